// The parts of Vulkan 1.4 that have hooks, for headers from before it. A program brings its own
// headers, so it may use them whatever this build had.
#pragma once

#include <vulkan/vulkan_core.h>

#ifndef VK_VERSION_1_4
namespace refrast::front {

inline constexpr auto VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO =
                          VkStructureType(1000470005),
                      VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO =
                          VkStructureType(1000470006),
                      VK_STRUCTURE_TYPE_BIND_MEMORY_STATUS = VkStructureType(1000545002);
inline constexpr VkImageUsageFlags VK_IMAGE_USAGE_HOST_TRANSFER_BIT = 1 << 22;

struct VkPipelineCreateFlags2CreateInfo {
  VkStructureType sType;
  const void* pNext;
  VkFlags64 flags;
};

struct VkBufferUsageFlags2CreateInfo {
  VkStructureType sType;
  const void* pNext;
  VkFlags64 usage;
};

struct VkBindDescriptorSetsInfo {
  VkStructureType sType;
  const void* pNext;
  VkShaderStageFlags stageFlags;
  VkPipelineLayout layout;
  uint32_t firstSet, descriptorSetCount;
  const VkDescriptorSet* pDescriptorSets;
  uint32_t dynamicOffsetCount;
  const uint32_t* pDynamicOffsets;
};

struct VkPushConstantsInfo {
  VkStructureType sType;
  const void* pNext;
  VkPipelineLayout layout;
  VkShaderStageFlags stageFlags;
  uint32_t offset, size;
  const void* pValues;
};

struct VkPushDescriptorSetInfo {
  VkStructureType sType;
  const void* pNext;
  VkShaderStageFlags stageFlags;
  VkPipelineLayout layout;
  uint32_t set, descriptorWriteCount;
  const VkWriteDescriptorSet* pDescriptorWrites;
};

struct VkPushDescriptorSetWithTemplateInfo {
  VkStructureType sType;
  const void* pNext;
  VkDescriptorUpdateTemplate descriptorUpdateTemplate;
  VkPipelineLayout layout;
  uint32_t set;
  const void* pData;
};

struct VkHostImageLayoutTransitionInfo {
  VkStructureType sType;
  const void* pNext;
  VkImage image;
  VkImageLayout oldLayout, newLayout;
  VkImageSubresourceRange subresourceRange;
};

struct VkDeviceImageSubresourceInfo {
  VkStructureType sType;
  const void* pNext;
  const VkImageCreateInfo* pCreateInfo;
  const VkImageSubresource2EXT* pSubresource;
};

struct VkMemoryMapInfo {
  VkStructureType sType;
  const void* pNext;
  VkMemoryMapFlags flags;
  VkDeviceMemory memory;
  VkDeviceSize offset, size;
};

struct VkMemoryUnmapInfo {
  VkStructureType sType;
  const void* pNext;
  VkFlags flags;
  VkDeviceMemory memory;
};

using PFN_vkCmdBindDescriptorSets2 = void(VKAPI_PTR*)(VkCommandBuffer,
                                                      const VkBindDescriptorSetsInfo*);
using PFN_vkCmdBindIndexBuffer2 = void(VKAPI_PTR*)(VkCommandBuffer, VkBuffer, VkDeviceSize,
                                                   VkDeviceSize, VkIndexType);
using PFN_vkCmdPushConstants2 = void(VKAPI_PTR*)(VkCommandBuffer, const VkPushConstantsInfo*);
using PFN_vkCmdPushDescriptorSet2 = void(VKAPI_PTR*)(VkCommandBuffer,
                                                     const VkPushDescriptorSetInfo*);
using PFN_vkCmdPushDescriptorSetWithTemplate2 =
    void(VKAPI_PTR*)(VkCommandBuffer, const VkPushDescriptorSetWithTemplateInfo*);
using PFN_vkGetDeviceImageSubresourceLayout = void(VKAPI_PTR*)(VkDevice,
                                                               const VkDeviceImageSubresourceInfo*,
                                                               VkSubresourceLayout2EXT*);
using PFN_vkMapMemory2 = VkResult(VKAPI_PTR*)(VkDevice, const VkMemoryMapInfo*, void**);
using PFN_vkTransitionImageLayout = VkResult(VKAPI_PTR*)(VkDevice, uint32_t,
                                                         const VkHostImageLayoutTransitionInfo*);
using PFN_vkUnmapMemory2 = VkResult(VKAPI_PTR*)(VkDevice, const VkMemoryUnmapInfo*);

}  // namespace refrast::front
#endif
