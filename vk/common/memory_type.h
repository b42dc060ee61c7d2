#pragma once

#include <vulkan/vulkan_core.h>

#include <initializer_list>

namespace refrast {

// The first memory type among `allowed` with all of `required`, and `preferred` too if one has.
// All ones when there is none.
inline uint32_t chooseMemoryType(const VkPhysicalDeviceMemoryProperties& memory, uint32_t allowed,
                                 VkMemoryPropertyFlags required, VkMemoryPropertyFlags preferred) {
  for (VkMemoryPropertyFlags wanted : {required | preferred, required}) {
    for (uint32_t i = 0; i < memory.memoryTypeCount; ++i) {
      if (allowed >> i & 1 && (memory.memoryTypes[i].propertyFlags & wanted) == wanted) return i;
    }
  }
  return ~0u;
}

}  // namespace refrast
