// Memory, buffers, images, views, swapchains and samplers. Buffers and images are made with
// TRANSFER_SRC on top of the program's usage, so that the layer can copy them.
#include "refrast/format/format.h"
#include "refrast/state/chain.h"
#include "vk/common/handles.h"
#include "vk/layer/layer.h"

namespace refrast::capture {
namespace {

VkBufferCreateInfo madeCopyable(const LayerDevice&, VkBufferCreateInfo info) {
  info.usage |= VK_BUFFER_USAGE_TRANSFER_SRC_BIT;
  return info;
}

VkImageCreateInfo madeCopyable(const LayerDevice& device, VkImageCreateInfo info) {
  const VkImageUsageFlags usage = info.usage | VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
  VkImageFormatProperties properties;
  if (info.samples == VK_SAMPLE_COUNT_1_BIT && info.tiling <= VK_IMAGE_TILING_LINEAR &&
      !(usage & VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT) &&
      device.nextOfInstance(REFRAST_CALL(vkGetPhysicalDeviceImageFormatProperties))(
          device.physicalDevice, info.format, info.imageType, info.tiling, usage, info.flags,
          &properties) == VK_SUCCESS) {
    info.usage = usage;
  }
  return info;
}

TrackedImage& addImage(LayerDevice& device, VkImage handle, const VkImageCreateInfo& info) {
  TrackedImage& image = device.images.add(handle);
  image.isImage = true;
  image.handle = handle;
  image.description = {
      {}, info.format, info.extent, info.imageType, info.mipLevels, info.arrayLayers, info.samples};
  image.usage = info.usage;
  image.linear = info.tiling == VK_IMAGE_TILING_LINEAR;
  image.layouts.assign(image.subresourceCount(), info.initialLayout);
  if (!findFormat(info.format)) image.problem = formatName(info.format);
  if (info.flags & (VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_PROTECTED_BIT)) {
    image.problem = "sparse or protected memory";
  }
  return image;
}

void addBufferHooks(Hooks& hooks) {
  hooks.around(REFRAST_CALL(vkCreateBuffer), [](LayerDevice& device, auto next, VkDevice parent,
                                                auto* info, auto* allocator, VkBuffer* handle) {
    const VkBufferCreateInfo changed = madeCopyable(device, *info);
    const VkResult result = next(parent, &changed, allocator, handle);
    if (result != VK_SUCCESS) return result;
    track(device, [&] {
      TrackedBuffer& buffer = device.buffers.add(*handle);
      buffer.handle = *handle;
      buffer.size = info->size;
      if (info->flags & (VK_BUFFER_CREATE_SPARSE_BINDING_BIT | VK_BUFFER_CREATE_PROTECTED_BIT)) {
        buffer.problem = "sparse or protected memory";
      }
    });
    return result;
  });
  hooks.after(REFRAST_CALL(vkCreateBufferView),
              [](LayerDevice& device, auto* info, auto*, auto* handle) {
                device.bufferViews.add(*handle) = {
                    {}, device.buffers[info->buffer], info->format, info->offset, info->range};
              });
  hooks.destroys<&LayerDevice::buffers>(REFRAST_CALL(vkDestroyBuffer));
  hooks.destroys<&LayerDevice::bufferViews>(REFRAST_CALL(vkDestroyBufferView));
}

VkResult createImage(LayerDevice& device, PFN_vkCreateImage next, const VkImageCreateInfo& info,
                     const VkAllocationCallbacks* allocator, VkImage* handle) {
  const VkImageCreateInfo changed = madeCopyable(device, info);
  const VkResult result = next(device.handle, &changed, allocator, handle);
  if (result != VK_SUCCESS) return result;
  const auto* stencil = findChained<VkImageStencilUsageCreateInfo>(
      info.pNext, VK_STRUCTURE_TYPE_IMAGE_STENCIL_USAGE_CREATE_INFO);
  track(device, [&] {
    TrackedImage& image = addImage(device, *handle, info);
    image.copyable =
        changed.usage & (stencil ? stencil->stencilUsage : ~0u) & VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
    if (stencil) image.usage = 0;  // Its views are left as they are.
  });
  return result;
}

VkResult createView(LayerDevice& device, PFN_vkCreateImageView next,
                    const VkImageViewCreateInfo& info, const VkAllocationCallbacks* allocator,
                    VkImageView* handle) {
  // The view keeps the program's usage, which an imageless framebuffer has to match.
  VkImageViewCreateInfo changed = info;
  VkImageViewUsageCreateInfo usage = {VK_STRUCTURE_TYPE_IMAGE_VIEW_USAGE_CREATE_INFO};
  {
    const std::lock_guard lock(trackingMutex);
    if (const ImagePtr image = device.images[info.image]) usage.usage = image->usage;
  }
  if (device.hasViewUsage && usage.usage != 0 &&
      !findChained<VkImageViewUsageCreateInfo>(info.pNext, usage.sType)) {
    chain(changed, usage);
  }
  const VkResult result = next(device.handle, &changed, allocator, handle);
  if (result != VK_SUCCESS) return result;
  track(device, [&] {
    device.views.add(*handle) = {
        {.problem = unknownInChain(info.pNext, {usage.sType})},
        device.images[info.image],
        {noId, info.viewType, info.format, info.components, info.subresourceRange}};
  });
  return result;
}

void addImageHooks(Hooks& hooks) {
  hooks.around(REFRAST_CALL(vkCreateImage),
               [](LayerDevice& device, auto next, VkDevice, auto* info, auto... rest) {
                 return createImage(device, next, *info, rest...);
               });
  hooks.around(REFRAST_CALL(vkCreateImageView),
               [](LayerDevice& device, auto next, VkDevice, auto* info, auto... rest) {
                 return createView(device, next, *info, rest...);
               });
  hooks.destroys<&LayerDevice::images>(REFRAST_CALL(vkDestroyImage));
  hooks.destroys<&LayerDevice::views>(REFRAST_CALL(vkDestroyImageView));
}

void bindImage(LayerDevice& device, VkImage handle, VkDeviceMemory memory, VkDeviceSize offset) {
  const ImagePtr image = device.images[handle];
  if (!image || !image->problem.empty() || !memory) return;
  VkMemoryRequirements needed;
  device.next(REFRAST_CALL(vkGetImageMemoryRequirements))(device.handle, handle, &needed);
  image->size = needed.size;
  bindMemory(image, device.memories[memory], offset);
}

void addMemoryHooks(Hooks& hooks) {
  hooks.after(
      REFRAST_CALL(vkAllocateMemory), [](LayerDevice& device, auto* info, auto*, auto* handle) {
        const VkMemoryType& type = device.memoryProperties.memoryTypes[info->memoryTypeIndex];
        device.memories.add(*handle).hostVisible =
            type.propertyFlags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT;
      });
  hooks.destroys<&LayerDevice::memories>(REFRAST_CALL(vkFreeMemory));
  hooks.after(REFRAST_CALL(vkBindBufferMemory),
              [](LayerDevice& device, auto buffer, auto memory, auto offset) {
                bindMemory(device.buffers[buffer], device.memories[memory], offset);
              });
  hooks.after(
      REFRAST_CALL(vkBindBufferMemory2), [](LayerDevice& device, uint32_t count, auto* infos) {
        for (const auto& each : std::span(infos, count)) {
          bindMemory(device.buffers[each.buffer], device.memories[each.memory], each.memoryOffset);
        }
      });
  hooks.after(REFRAST_CALL(vkBindImageMemory), [](auto&&... args) { bindImage(args...); });
  hooks.after(REFRAST_CALL(vkBindImageMemory2),
              [](LayerDevice& device, uint32_t count, auto* infos) {
                for (const auto& each : std::span(infos, count))
                  bindImage(device, each.image, each.memory, each.memoryOffset);
              });
  const auto withLayersUsage = [](LayerDevice& device, auto next, VkDevice parent, auto* query,
                                  auto* result) {
    auto changed = *query;
    const auto info = madeCopyable(device, *query->pCreateInfo);
    changed.pCreateInfo = &info;
    next(parent, &changed, result);
  };
  hooks.around(REFRAST_CALL(vkGetDeviceBufferMemoryRequirements), withLayersUsage);
  hooks.around(REFRAST_CALL(vkGetDeviceImageMemoryRequirements), withLayersUsage);
}

VkResult createSwapchain(LayerDevice& device, PFN_vkCreateSwapchainKHR next,
                         const VkSwapchainCreateInfoKHR& info,
                         const VkAllocationCallbacks* allocator, VkSwapchainKHR* handle) {
  VkSurfaceCapabilitiesKHR surface = {};
  device.nextOfInstance(REFRAST_CALL(vkGetPhysicalDeviceSurfaceCapabilitiesKHR))(
      device.physicalDevice, info.surface, &surface);
  VkSwapchainCreateInfoKHR changed = info;
  changed.imageUsage |= surface.supportedUsageFlags & VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
  const VkResult result = next(device.handle, &changed, allocator, handle);
  if (result != VK_SUCCESS) return result;
  track(device, [&] {
    TrackedSwapchain& swapchain = device.swapchains.add(*handle);
    swapchain.copyable = changed.imageUsage & VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
    swapchain.imageInfo = {.imageType = VK_IMAGE_TYPE_2D,
                           .format = info.imageFormat,
                           .extent = {info.imageExtent.width, info.imageExtent.height, 1},
                           .mipLevels = 1,
                           .arrayLayers = info.imageArrayLayers,
                           .samples = VK_SAMPLE_COUNT_1_BIT,
                           .usage = info.imageUsage};
  });
  return result;
}

void addSwapchainHooks(Hooks& hooks) {
  hooks.around(REFRAST_CALL(vkCreateSwapchainKHR),
               [](LayerDevice& device, auto next, VkDevice, auto* info, auto... rest) {
                 return createSwapchain(device, next, *info, rest...);
               });
  hooks.after(REFRAST_CALL(vkGetSwapchainImagesKHR), [](LayerDevice& device, auto handle,
                                                        uint32_t* count, VkImage* images) {
    const auto swapchain = device.swapchains[handle];
    while (swapchain && images && swapchain->images.size() < *count) {
      const VkImage next = swapchain->images.emplace_back(images[swapchain->images.size()]);
      TrackedImage& image = addImage(device, next, swapchain->imageInfo);
      image.copyable = swapchain->copyable;
      image.inSwapchain = true;
    }
  });
  hooks.before(REFRAST_CALL(vkDestroySwapchainKHR), [](LayerDevice& device, auto handle, auto*) {
    if (const auto swapchain = device.swapchains[handle]) {
      for (VkImage image : swapchain->images) device.images.remove(image);
    }
    device.swapchains.remove(handle);
  });
}

void addSampler(LayerDevice& device, const VkSamplerCreateInfo& info, VkSampler handle) {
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
              [](LayerDevice& device, auto* info, auto*, auto* handle) {
                addSampler(device, *info, *handle);
              });
  hooks.destroys<&LayerDevice::samplers>(REFRAST_CALL(vkDestroySampler));
}

}  // namespace refrast::capture
