// What the mock of a newer Vulkan offers beyond the headers.
#pragma once

#include "vk/front/vulkan_1_4.h"

namespace refrast::front {

#ifndef VK_VERSION_1_4
struct VkMemoryToImageCopy {
  VkStructureType sType;
  const void* pNext;
  const void* pHostPointer;
  uint32_t memoryRowLength, memoryImageHeight;
  VkImageSubresourceLayers imageSubresource;
  VkOffset3D imageOffset;
  VkExtent3D imageExtent;
};

struct VkCopyMemoryToImageInfo {
  VkStructureType sType;
  const void* pNext;
  VkFlags flags;
  VkImage dstImage;
  VkImageLayout dstImageLayout;
  uint32_t regionCount;
  const VkMemoryToImageCopy* pRegions;
};

using PFN_vkCopyMemoryToImage = VkResult (*)(VkDevice, const VkCopyMemoryToImageInfo*);
#endif

// No Vulkan has the rest.

// In a sampler's chain, this makes it give opaque white.
inline constexpr auto whiteSamplerType = VkStructureType(1999999000);
// In a present's chain, this does nothing, but nobody can know that.
inline constexpr auto unknownPresentType = VkStructureType(1999999001);
// A pipeline with this flag draws nothing.
inline constexpr VkFlags64 discardingPipelineFlag = VkFlags64{1} << 62;

// Clears an image in the GENERAL layout. Its parameters overflow the registers of both kinds. Red
// is the sum of the integers and green that of the floats, each times its place from 1 on.
using PFN_vkCmdPaintMOCK = void (*)(VkCommandBuffer, uint32_t, float, uint32_t, float, uint32_t,
                                    float, uint32_t, float, uint32_t, float, uint32_t, float,
                                    uint32_t, float, uint32_t, float, uint32_t, float, uint32_t,
                                    float, VkImage);
// Sets the fragment shader's first push constant.
using PFN_vkCmdSetRedMOCK = void (*)(VkCommandBuffer, VkPipelineLayout, float);
// Moves an image to another layout, from the host. Returns VK_INCOMPLETE.
using PFN_vkMoveImageMOCK = VkResult (*)(VkDevice, VkImage, VkImageLayout, VkImageLayout);

}  // namespace refrast::front
