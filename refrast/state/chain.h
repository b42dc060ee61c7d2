// Reading pNext chains.
#pragma once

#include <vulkan/vulkan_core.h>

#include <initializer_list>

namespace refrast {

// Null when the chain has no such struct.
template <class T>
const T* findChained(const void* next, VkStructureType type) {
  for (const auto* each = static_cast<const VkBaseInStructure*>(next); each != nullptr;
       each = each->pNext) {
    if (each->sType == type) return reinterpret_cast<const T*>(each);
  }
  return nullptr;
}

// Throws Error (unsupported) for a chained struct that is not among `known`.
void requireKnownChain(const char* owner, const void* next,
                       std::initializer_list<VkStructureType> known = {});

}  // namespace refrast
