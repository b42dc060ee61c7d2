// Memory, buffers, images, views, swapchains and samplers.
#include "refrast/format/format.h"
#include "refrast/state/chain.h"
#include "vk/front/hooks.h"

namespace refrast::front {
namespace {

TrackedImage& addImage(TrackedDevice& device, VkImage handle, const VkImageCreateInfo& info) {
  TrackedImage& image = device.images.add(handle);
  image.isImage = true;
  image.handle = handle;
  image.description = {
      {}, info.format, info.extent, info.imageType, info.mipLevels, info.arrayLayers, info.samples};
  const auto* stencil = findChained<VkImageStencilUsageCreateInfo>(
      info.pNext, VK_STRUCTURE_TYPE_IMAGE_STENCIL_USAGE_CREATE_INFO);
  image.usage = info.usage;
  image.stencilUsage = stencil ? stencil->stencilUsage : info.usage;
  image.linear = info.tiling == VK_IMAGE_TILING_LINEAR;
  image.layouts.assign(image.subresourceCount(), info.initialLayout);
  if (!findFormat(info.format)) image.problem = formatName(info.format);
  if (info.flags & (VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_PROTECTED_BIT)) {
    image.problem = "sparse or protected memory";
  }
  return image;
}

void addBuffer(TrackedDevice& device, VkBuffer handle, const VkBufferCreateInfo& info) {
  TrackedBuffer& buffer = device.buffers.add(handle);
  buffer.handle = handle;
  buffer.size = info.size;
  if (info.flags & (VK_BUFFER_CREATE_SPARSE_BINDING_BIT | VK_BUFFER_CREATE_PROTECTED_BIT)) {
    buffer.problem = "sparse or protected memory";
  }
}

void addBufferHooks(Hooks& hooks) {
  hooks.after(REFRAST_CALL(vkCreateBuffer),
              [](TrackedDevice& device, auto* info, auto*, auto* handle) {
                addBuffer(device, *handle, *info);
              });
  hooks.after(REFRAST_CALL(vkCreateBufferView),
              [](TrackedDevice& device, auto* info, auto*, auto* handle) {
                device.bufferViews.add(*handle) = {
                    {}, device.buffers[info->buffer], info->format, info->offset, info->range};
              });
  hooks.destroys<&TrackedDevice::buffers>(REFRAST_CALL(vkDestroyBuffer));
  hooks.destroys<&TrackedDevice::bufferViews>(REFRAST_CALL(vkDestroyBufferView));
}

void addView(TrackedDevice& device, VkImageView handle, const VkImageViewCreateInfo& info) {
  device.views.add(handle) = {
      {.problem = unknownInChain(info.pNext, {VK_STRUCTURE_TYPE_IMAGE_VIEW_USAGE_CREATE_INFO})},
      device.images[info.image],
      {noId, info.viewType, info.format, info.components, info.subresourceRange}};
}

void addImageHooks(Hooks& hooks) {
  hooks.after(REFRAST_CALL(vkCreateImage), [](TrackedDevice& device, auto* info, auto*,
                                              auto* handle) { addImage(device, *handle, *info); });
  hooks.after(REFRAST_CALL(vkCreateImageView),
              [](TrackedDevice& device, auto* info, auto*, auto* handle) {
                addView(device, *handle, *info);
              });
  hooks.destroys<&TrackedDevice::images>(REFRAST_CALL(vkDestroyImage));
  hooks.destroys<&TrackedDevice::views>(REFRAST_CALL(vkDestroyImageView));
}

void bindImage(TrackedDevice& device, VkImage handle, VkDeviceMemory memory, VkDeviceSize offset) {
  const ImagePtr image = device.images[handle];
  if (!image || !image->problem.empty() || !memory) return;
  VkMemoryRequirements needed;
  device.next(REFRAST_CALL(vkGetImageMemoryRequirements))(device.handle, handle, &needed);
  image->size = needed.size;
  bindMemory(image, device.memories[memory], offset);
}

void addMemoryHooks(Hooks& hooks) {
  hooks.after(
      REFRAST_CALL(vkAllocateMemory), [](TrackedDevice& device, auto* info, auto*, auto* handle) {
        const VkMemoryType& type = device.memoryProperties.memoryTypes[info->memoryTypeIndex];
        device.memories.add(*handle).hostVisible =
            type.propertyFlags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT;
      });
  hooks.destroys<&TrackedDevice::memories>(REFRAST_CALL(vkFreeMemory));
  hooks.after(REFRAST_CALL(vkBindBufferMemory),
              [](TrackedDevice& device, auto buffer, auto memory, auto offset) {
                bindMemory(device.buffers[buffer], device.memories[memory], offset);
              });
  hooks.after(
      REFRAST_CALL(vkBindBufferMemory2), [](TrackedDevice& device, uint32_t count, auto* infos) {
        for (const auto& each : std::span(infos, count)) {
          bindMemory(device.buffers[each.buffer], device.memories[each.memory], each.memoryOffset);
        }
      });
  hooks.after(REFRAST_CALL(vkBindImageMemory), [](auto&&... args) { bindImage(args...); });
  hooks.after(REFRAST_CALL(vkBindImageMemory2),
              [](TrackedDevice& device, uint32_t count, auto* infos) {
                for (const auto& each : std::span(infos, count))
                  bindImage(device, each.image, each.memory, each.memoryOffset);
              });
}

void addSwapchain(TrackedDevice& device, VkSwapchainKHR handle,
                  const VkSwapchainCreateInfoKHR& info) {
  device.swapchains.add(handle).imageInfo = {
      .imageType = VK_IMAGE_TYPE_2D,
      .format = info.imageFormat,
      .extent = {info.imageExtent.width, info.imageExtent.height, 1},
      .mipLevels = 1,
      .arrayLayers = info.imageArrayLayers,
      .samples = VK_SAMPLE_COUNT_1_BIT,
      .usage = info.imageUsage};
}

void addSwapchainHooks(Hooks& hooks) {
  hooks.after(REFRAST_CALL(vkCreateSwapchainKHR),
              [](TrackedDevice& device, auto* info, auto*, auto* handle) {
                addSwapchain(device, *handle, *info);
              });
  hooks.after(REFRAST_CALL(vkGetSwapchainImagesKHR), [](TrackedDevice& device, auto handle,
                                                        uint32_t* count, VkImage* images) {
    const auto swapchain = device.swapchains[handle];
    while (swapchain && images && swapchain->images.size() < *count) {
      const VkImage next = swapchain->images.emplace_back(images[swapchain->images.size()]);
      addImage(device, next, swapchain->imageInfo).inSwapchain = true;
    }
  });
  hooks.before(REFRAST_CALL(vkDestroySwapchainKHR), [](TrackedDevice& device, auto handle, auto*) {
    if (const auto swapchain = device.swapchains[handle]) {
      for (VkImage image : swapchain->images) device.images.remove(image);
    }
    device.swapchains.remove(handle);
  });
}

void addSampler(TrackedDevice& device, const VkSamplerCreateInfo& info, VkSampler handle) {
  constexpr auto reductionType = VK_STRUCTURE_TYPE_SAMPLER_REDUCTION_MODE_CREATE_INFO,
                 borderType = VK_STRUCTURE_TYPE_SAMPLER_CUSTOM_BORDER_COLOR_CREATE_INFO_EXT,
                 swizzleHint =
                     VK_STRUCTURE_TYPE_SAMPLER_BORDER_COLOR_COMPONENT_MAPPING_CREATE_INFO_EXT;
  TrackedSampler& sampler = device.samplers.add(handle);
  sampler.problem = unknownInChain(info.pNext, {reductionType, borderType, swizzleHint});
  sampler.description.info = info;
  sampler.description.info.pNext = nullptr;
  if (const auto* reduction =
          findChained<VkSamplerReductionModeCreateInfo>(info.pNext, reductionType)) {
    sampler.description.reductionMode = reduction->reductionMode;
  }
  if (const auto* border =
          findChained<VkSamplerCustomBorderColorCreateInfoEXT>(info.pNext, borderType)) {
    sampler.description.customBorderColor = border->customBorderColor;
  }
}

}  // namespace

void addResourceHooks(Hooks& hooks) {
  addMemoryHooks(hooks);
  addBufferHooks(hooks);
  addImageHooks(hooks);
  addSwapchainHooks(hooks);
  hooks.after(REFRAST_CALL(vkCreateSampler),
              [](TrackedDevice& device, auto* info, auto*, auto* handle) {
                addSampler(device, *info, *handle);
              });
  hooks.destroys<&TrackedDevice::samplers>(REFRAST_CALL(vkDestroySampler));
}

}  // namespace refrast::front
