// Stands in for a driver that is newer than refrast: it has the made-up parts of future.h, a
// present that needs no swapchain, and as much of Vulkan 1.4 as modern_program uses where the
// driver lacks that. It turns all this into older calls, so it lies above the validation layer.
#include <cstring>
#include <functional>

#include "tests/compare/capture/mock/future.h"
#include "tests/compare/capture/mock/mock_layer.h"

namespace mock {
namespace {

using namespace refrast::front;

constexpr VkImageSubresourceRange color = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};
constexpr VkPipelineBindPoint graphics = VK_PIPELINE_BIND_POINT_GRAPHICS;

// Records after a full barrier, submits and waits.
void runNow(VkDevice device, VkImage image, VkImageLayout from, VkImageLayout to,
            const std::function<void(VkCommandBuffer)>& record = nullptr) {
  const VkCommandPoolCreateInfo poolInfo = {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
  VkCommandBufferAllocateInfo info = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                      .commandBufferCount = 1};
  NEXT(device, vkCreateCommandPool)(device, &poolInfo, nullptr, &info.commandPool);
  VkCommandBuffer commands = VK_NULL_HANDLE;
  NEXT(device, vkAllocateCommandBuffers)(device, &info, &commands);
  deviceOf(device).setLoaderData(device, commands);
  const VkCommandBufferBeginInfo begin = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
  NEXT(device, vkBeginCommandBuffer)(commands, &begin);
  constexpr VkFlags any = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
                    all = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
  const VkImageMemoryBarrier barrier = {
      VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER, nullptr, any, any, from, to, 0, 0, image, color};
  NEXT(device, vkCmdPipelineBarrier)(commands, all, all, 0, 0, nullptr, 0, nullptr, 1, &barrier);
  if (record) record(commands);
  NEXT(device, vkEndCommandBuffer)(commands);
  VkQueue queue = VK_NULL_HANDLE;
  NEXT(device, vkGetDeviceQueue)(device, 0, 0, &queue);
  deviceOf(device).setLoaderData(device, queue);
  const VkSubmitInfo submit = {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
                               .commandBufferCount = 1,
                               .pCommandBuffers = &commands};
  NEXT(device, vkQueueSubmit)(queue, 1, &submit, VK_NULL_HANDLE);
  NEXT(device, vkQueueWaitIdle)(queue);
  NEXT(device, vkDestroyCommandPool)(device, info.commandPool, nullptr);
}

bool hasVersion14(VkDevice device) { return next(device, "vkCmdPushConstants2"); }

// modern_program chains at most one struct to each of these.
template <class T>
const T* firstChained(const void* chain, VkStructureType type) {
  const auto* first = static_cast<const T*>(chain);
  return first && first->sType == type ? first : nullptr;
}

VkResult createBuffer(VkDevice device, const VkBufferCreateInfo* given,
                      const VkAllocationCallbacks* allocator, VkBuffer* buffer) {
  VkBufferCreateInfo info = *given;
  if (const auto* wider = firstChained<VkBufferUsageFlags2CreateInfo>(
          info.pNext, VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO)) {
    info.pNext = nullptr;
    info.usage = static_cast<VkFlags>(wider->usage);
  }
  return NEXT(device, vkCreateBuffer)(device, &info, allocator, buffer);
}

VkResult createImage(VkDevice device, const VkImageCreateInfo* given,
                     const VkAllocationCallbacks* allocator, VkImage* image) {
  VkImageCreateInfo info = *given;
  if (info.usage & VK_IMAGE_USAGE_HOST_TRANSFER_BIT) {
    info.usage = (info.usage & ~VK_IMAGE_USAGE_HOST_TRANSFER_BIT) | VK_IMAGE_USAGE_TRANSFER_DST_BIT;
  }
  return NEXT(device, vkCreateImage)(device, &info, allocator, image);
}

VkResult getFormatProperties(VkPhysicalDevice device, VkFormat format, VkImageType type,
                             VkImageTiling tiling, VkImageUsageFlags usage,
                             VkImageCreateFlags flags, VkImageFormatProperties* properties) {
  return NEXT_OF_INSTANCE(vkGetPhysicalDeviceImageFormatProperties)(
      device, format, type, tiling, usage & ~VK_IMAGE_USAGE_HOST_TRANSFER_BIT, flags, properties);
}

VkResult createView(VkDevice device, const VkImageViewCreateInfo* given,
                    const VkAllocationCallbacks* allocator, VkImageView* view) {
  VkImageViewCreateInfo info = *given;
  info.pNext = nullptr;  // A usage that may name host transfers.
  return NEXT(device, vkCreateImageView)(device, &info, allocator, view);
}

VkResult createSampler(VkDevice device, const VkSamplerCreateInfo* given,
                       const VkAllocationCallbacks* allocator, VkSampler* sampler) {
  VkSamplerCreateInfo info = *given;
  if (firstChained<VkBaseInStructure>(info.pNext, whiteSamplerType)) {
    info.pNext = nullptr;
    info.addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER;
    info.borderColor = VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE;
  }
  return NEXT(device, vkCreateSampler)(device, &info, allocator, sampler);
}

VkResult createPipeline(VkDevice device, VkPipelineCache cache, uint32_t,
                        const VkGraphicsPipelineCreateInfo* given,
                        const VkAllocationCallbacks* allocator, VkPipeline* pipeline) {
  VkGraphicsPipelineCreateInfo info = *given;
  VkPipelineRasterizationStateCreateInfo rasterization = *info.pRasterizationState;
  const auto* wider = firstChained<VkPipelineCreateFlags2CreateInfo>(
      info.pNext, VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO);
  const bool discards = wider && wider->flags & discardingPipelineFlag;
  if (discards) rasterization.cullMode = VK_CULL_MODE_FRONT_AND_BACK;
  if (discards || (wider && !hasVersion14(device))) info.pNext = wider->pNext;
  info.pRasterizationState = &rasterization;
  return NEXT(device, vkCreateGraphicsPipelines)(device, cache, 1, &info, allocator, pipeline);
}

void paint(VkCommandBuffer commands, uint32_t i1, float f1, uint32_t i2, float f2, uint32_t i3,
           float f3, uint32_t i4, float f4, uint32_t i5, float f5, uint32_t i6, float f6,
           uint32_t i7, float f7, uint32_t i8, float f8, uint32_t i9, float f9, uint32_t i10,
           float f10, VkImage image) {
  const uint32_t integers[] = {i1, i2, i3, i4, i5, i6, i7, i8, i9, i10};
  const float floats[] = {f1, f2, f3, f4, f5, f6, f7, f8, f9, f10};
  VkClearColorValue value = {};
  for (int i = 0; i < 10; ++i) {
    value.float32[0] += static_cast<float>(integers[i] * (i + 1));
    value.float32[1] += floats[i] * static_cast<float>(i + 1);
  }
  NEXT(commands, vkCmdClearColorImage)(commands, image, VK_IMAGE_LAYOUT_GENERAL, &value, 1, &color);
}

const std::map<std::string_view, PFN_vkVoidFunction> madeUp = {
    {"vkCreateSampler", erased(createSampler)},
    {"vkCreateGraphicsPipelines", erased(createPipeline)},
    {"vkQueuePresentKHR", erased(+[](VkQueue, const VkPresentInfoKHR*) { return VK_SUCCESS; })},
    {"vkCmdPaintMOCK", erased(paint)},
    {"vkCmdSetRedMOCK", erased(+[](VkCommandBuffer commands, VkPipelineLayout layout, float red) {
       NEXT(commands, vkCmdPushConstants)
       (commands, layout, VK_SHADER_STAGE_FRAGMENT_BIT, 0, 4, &red);
     })},
    {"vkMoveImageMOCK",
     erased(+[](VkDevice device, VkImage image, VkImageLayout from, VkImageLayout to) {
       runNow(device, image, from, to);
       return VK_INCOMPLETE;
     })}};

const std::map<std::string_view, PFN_vkVoidFunction> version14 = {
    {"vkCreateBuffer", erased(createBuffer)},
    {"vkCreateImage", erased(createImage)},
    {"vkCreateImageView", erased(createView)},
    {"vkCmdPushConstants2", erased(+[](VkCommandBuffer commands, const VkPushConstantsInfo* i) {
       NEXT(commands, vkCmdPushConstants)
       (commands, i->layout, i->stageFlags, i->offset, i->size, i->pValues);
     })},
    {"vkCmdBindDescriptorSets2",
     erased(+[](VkCommandBuffer commands, const VkBindDescriptorSetsInfo* i) {
       NEXT(commands, vkCmdBindDescriptorSets)
       (commands, graphics, i->layout, i->firstSet, i->descriptorSetCount, i->pDescriptorSets,
        i->dynamicOffsetCount, i->pDynamicOffsets);
     })},
    {"vkCmdPushDescriptorSet2",
     erased(+[](VkCommandBuffer commands, const VkPushDescriptorSetInfo* i) {
       NEXT(commands, vkCmdPushDescriptorSetKHR)
       (commands, graphics, i->layout, i->set, i->descriptorWriteCount, i->pDescriptorWrites);
     })},
    {"vkCmdBindIndexBuffer2", erased(+[](VkCommandBuffer commands, VkBuffer buffer,
                                         VkDeviceSize offset, VkDeviceSize, VkIndexType type) {
       NEXT(commands, vkCmdBindIndexBuffer)(commands, buffer, offset, type);
     })},
    {"vkTransitionImageLayout",
     erased(+[](VkDevice device, uint32_t, const VkHostImageLayoutTransitionInfo* i) {
       runNow(device, i->image, i->oldLayout, i->newLayout);
       return VK_SUCCESS;
     })},
    // For an image of one texel, with four floats.
    {"vkCopyMemoryToImage", erased(+[](VkDevice device, const VkCopyMemoryToImageInfo* i) {
       VkClearColorValue texel;
       std::memcpy(&texel, i->pRegions->pHostPointer, sizeof texel);
       runNow(device, i->dstImage, i->dstImageLayout, i->dstImageLayout,
              [&](VkCommandBuffer commands) {
                NEXT(device, vkCmdClearColorImage)
                (commands, i->dstImage, i->dstImageLayout, &texel, 1, &color);
              });
       return VK_SUCCESS;
     })}};

}  // namespace

PFN_vkVoidFunction findInstanceHook(std::string_view name) {
  return name == "vkGetPhysicalDeviceImageFormatProperties" ? erased(getFormatProperties) : nullptr;
}

void changeDevice(VkDeviceCreateInfo&) {}

PFN_vkVoidFunction findDeviceHook(VkDevice device, std::string_view name) {
  if (madeUp.contains(name)) return madeUp.at(name);
  return version14.contains(name) && !hasVersion14(device) ? version14.at(name) : nullptr;
}

}  // namespace mock
