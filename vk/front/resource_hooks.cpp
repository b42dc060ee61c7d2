// Memory, buffers, images, views, swapchains and samplers.
#include "refrast/format/format.h"
#include "vk/front/hooks.h"

namespace refrast::front {
namespace {

constexpr auto captureDataType = VK_STRUCTURE_TYPE_OPAQUE_CAPTURE_DESCRIPTOR_DATA_CREATE_INFO_EXT;

std::string problemOf(const VkImageCreateInfo& info) {
  if (info.flags & (VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_PROTECTED_BIT)) {
    return "sparse or protected memory";
  }
  if (!findFormat(info.format)) return formatName(info.format);
  return unknownIn(info,
                   {VK_STRUCTURE_TYPE_IMAGE_FORMAT_LIST_CREATE_INFO,
                    VK_STRUCTURE_TYPE_IMAGE_STENCIL_USAGE_CREATE_INFO,
                    VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO,
                    VK_STRUCTURE_TYPE_DEDICATED_ALLOCATION_IMAGE_CREATE_INFO_NV,
                    VK_STRUCTURE_TYPE_IMAGE_DRM_FORMAT_MODIFIER_LIST_CREATE_INFO_EXT,
                    VK_STRUCTURE_TYPE_IMAGE_DRM_FORMAT_MODIFIER_EXPLICIT_CREATE_INFO_EXT,
                    captureDataType, imageAlignmentType},
                   VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT | VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT |
                       VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT |
                       VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT |
                       VK_IMAGE_CREATE_EXTENDED_USAGE_BIT | VK_IMAGE_CREATE_ALIAS_BIT |
                       VK_IMAGE_CREATE_SAMPLE_LOCATIONS_COMPATIBLE_DEPTH_BIT_EXT |
                       VK_IMAGE_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT |
                       VK_IMAGE_CREATE_2D_VIEW_COMPATIBLE_BIT_EXT |
                       VK_IMAGE_CREATE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_BIT_EXT);
}

std::string problemOf(const VkBufferCreateInfo& info) {
  if (info.flags & (VK_BUFFER_CREATE_SPARSE_BINDING_BIT | VK_BUFFER_CREATE_PROTECTED_BIT)) {
    return "sparse or protected memory";
  }
  return unknownIn(info,
                   {VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO,
                    VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO,
                    VK_STRUCTURE_TYPE_DEDICATED_ALLOCATION_BUFFER_CREATE_INFO_NV,
                    VK_STRUCTURE_TYPE_BUFFER_OPAQUE_CAPTURE_ADDRESS_CREATE_INFO,
                    VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_CREATE_INFO_EXT, captureDataType},
                   VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT |
                       VK_BUFFER_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT);
}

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
  image.disjoint = info.flags & VK_IMAGE_CREATE_DISJOINT_BIT;
  image.problem = problemOf(info);
  return image;
}

void addBuffer(TrackedDevice& device, VkBuffer handle, const VkBufferCreateInfo& info) {
  TrackedBuffer& buffer = device.buffers.add(handle);
  buffer.handle = handle;
  buffer.size = info.size;
  buffer.problem = problemOf(info);
}

void addBufferHooks(Hooks& hooks) {
  hooks.after(REFRAST_CALL(vkCreateBuffer),
              [](TrackedDevice& device, auto* info, auto*, auto* handle) {
                addBuffer(device, *handle, *info);
              });
  hooks.after(
      REFRAST_CALL(vkCreateBufferView), [](TrackedDevice& device, auto* info, auto*, auto* handle) {
        device.bufferViews.add(*handle) = {
            {.problem = unknownIn(*info, {VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO})},
            device.buffers.use(info->buffer),
            info->format,
            info->offset,
            info->range};
      });
  hooks.destroys<&TrackedDevice::buffers>(REFRAST_CALL(vkDestroyBuffer));
  hooks.destroys<&TrackedDevice::bufferViews>(REFRAST_CALL(vkDestroyBufferView));
}

void addView(TrackedDevice& device, VkImageView handle, const VkImageViewCreateInfo& info) {
  device.views.add(handle) = {
      {.problem = unknownIn(info, {VK_STRUCTURE_TYPE_IMAGE_VIEW_USAGE_CREATE_INFO, captureDataType},
                            VK_IMAGE_VIEW_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT)},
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
  // The planes of a disjoint image lie apart. It is left with no memory, like a sparse one.
  if (!image || image->disjoint || !memory) return;
  VkMemoryRequirements needed;
  device.next(REFRAST_CALL(vkGetImageMemoryRequirements))(device.handle, handle, &needed);
  image->size = needed.size;
  bindMemory(image, device.memories[memory], offset);
}

void checkBinding(const std::shared_ptr<Resource>& resource, const void* next) {
  if (!resource || !resource->problem.empty()) return;
  resource->problem = unknownInChain(next, {VK_STRUCTURE_TYPE_BIND_MEMORY_STATUS,
                                            VK_STRUCTURE_TYPE_BIND_BUFFER_MEMORY_DEVICE_GROUP_INFO,
                                            VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_DEVICE_GROUP_INFO});
}

void addMemory(TrackedDevice& device, VkDeviceMemory handle, const VkMemoryAllocateInfo& info) {
  TrackedMemory& memory = device.memories.add(handle);
  const VkMemoryType& type = device.memoryProperties.memoryTypes[info.memoryTypeIndex];
  memory.size = info.allocationSize;
  memory.hostVisible = type.propertyFlags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT;
  const ChainCopy rest(info.pNext, {VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO,
                                    VK_STRUCTURE_TYPE_DEDICATED_ALLOCATION_MEMORY_ALLOCATE_INFO_NV,
                                    VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
                                    VK_STRUCTURE_TYPE_MEMORY_PRIORITY_ALLOCATE_INFO_EXT,
                                    VK_STRUCTURE_TYPE_MEMORY_OPAQUE_CAPTURE_ADDRESS_ALLOCATE_INFO});
  memory.external = rest.head() != nullptr;
  memory.problem =
      unknownInChain(rest.head(), {VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO,
                                   VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR,
                                   VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT});
}

void addMemoryHooks(Hooks& hooks) {
  hooks.after(REFRAST_CALL(vkAllocateMemory),
              [](TrackedDevice& device, auto* info, auto*, auto* handle) {
                addMemory(device, *handle, *info);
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
          checkBinding(device.buffers[each.buffer], each.pNext);
        }
      });
  hooks.after(REFRAST_CALL(vkBindImageMemory), [](auto&&... args) { bindImage(args...); });
  hooks.after(REFRAST_CALL(vkBindImageMemory2),
              [](TrackedDevice& device, uint32_t count, auto* infos) {
                for (const auto& each : std::span(infos, count)) {
                  bindImage(device, each.image, each.memory, each.memoryOffset);
                  checkBinding(device.images[each.image], each.pNext);
                }
              });
}

void addSwapchain(TrackedDevice& device, VkSwapchainKHR handle,
                  const VkSwapchainCreateInfoKHR& info) {
  constexpr VkFlags presentIdAndWait = 0xC0;
  TrackedSwapchain& swapchain = device.swapchains.add(handle);
  swapchain.problem = unknownIn(
      info,
      {VK_STRUCTURE_TYPE_IMAGE_FORMAT_LIST_CREATE_INFO,
       VK_STRUCTURE_TYPE_SWAPCHAIN_COUNTER_CREATE_INFO_EXT,
       VK_STRUCTURE_TYPE_DEVICE_GROUP_SWAPCHAIN_CREATE_INFO_KHR,
       VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_MODES_CREATE_INFO_EXT,
       VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_SCALING_CREATE_INFO_EXT,
       VK_STRUCTURE_TYPE_SWAPCHAIN_DISPLAY_NATIVE_HDR_CREATE_INFO_AMD, swapchainLatencyType},
      VK_SWAPCHAIN_CREATE_MUTABLE_FORMAT_BIT_KHR |
          VK_SWAPCHAIN_CREATE_DEFERRED_MEMORY_ALLOCATION_BIT_EXT | presentIdAndWait);
  swapchain.imageInfo = {.imageType = VK_IMAGE_TYPE_2D,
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
      TrackedImage& image = addImage(device, next, swapchain->imageInfo);
      image.inSwapchain = true;
      if (image.problem.empty()) image.problem = swapchain->problem;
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
  sampler.problem = unknownIn(
      info,
      {reductionType, borderType, swizzleHint, VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT},
      VK_SAMPLER_CREATE_NON_SEAMLESS_CUBE_MAP_BIT_EXT);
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
