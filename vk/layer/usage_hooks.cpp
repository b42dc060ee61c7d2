// Buffers and images are made with TRANSFER_SRC on top of the program's usage, so that the layer
// can copy them.
#include "vk/common/handles.h"
#include "vk/common/physical_device.h"
#include "vk/layer/layer.h"

namespace refrast::capture {
namespace {

// A chained usage replaces the plain one. Where the chain cannot be copied that far, the buffer has
// a problem anyway.
struct CopyableBuffer {
  explicit CopyableBuffer(const VkBufferCreateInfo& given) : chain(given.pNext), info(given) {
    info.pNext = chain.head();
    info.usage |= VK_BUFFER_USAGE_TRANSFER_SRC_BIT;
    if (void* wider = chain.find(VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO)) {
      static_cast<VkBufferUsageFlags2CreateInfo*>(wider)->usage |= VK_BUFFER_USAGE_TRANSFER_SRC_BIT;
    }
  }

  ChainCopy chain;
  VkBufferCreateInfo info;
};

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

// This goes on after the capture, since the program may make views at any time.
void noteUsage(LayerDevice& device, VkImage image, VkImageUsageFlags usage) {
  const std::lock_guard lock(trackingMutex);
  device.programsUsage[image] = usage;
}

VkResult createImage(LayerDevice& device, PFN_vkCreateImage next, const VkImageCreateInfo& info,
                     const VkAllocationCallbacks* allocator, VkImage* handle) {
  const VkImageCreateInfo changed = madeCopyable(device, info);
  const VkResult result = next(device.handle, &changed, allocator, handle);
  if (result != VK_SUCCESS) return result;
  const auto* stencil = findChained<VkImageStencilUsageCreateInfo>(
      info.pNext, VK_STRUCTURE_TYPE_IMAGE_STENCIL_USAGE_CREATE_INFO);
  noteUsage(device, *handle, stencil ? 0 : info.usage);  // With 0, its views are left as they are.
  return result;
}

// The view keeps the program's usage, which an imageless framebuffer has to match.
VkResult createView(LayerDevice& device, PFN_vkCreateImageView next, VkImageViewCreateInfo info,
                    const VkAllocationCallbacks* allocator, VkImageView* handle) {
  VkImageViewUsageCreateInfo usage = {VK_STRUCTURE_TYPE_IMAGE_VIEW_USAGE_CREATE_INFO};
  {
    const std::lock_guard lock(trackingMutex);
    const auto found = device.programsUsage.find(info.image);
    if (found != device.programsUsage.end()) usage.usage = found->second;
  }
  // Any chained struct may give a usage of its own.
  if (device.hasViewUsage && usage.usage != 0 && !info.pNext) chain(info, usage);
  return next(device.handle, &info, allocator, handle);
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
  const auto getImages = device.next(REFRAST_CALL(vkGetSwapchainImagesKHR));
  for (VkImage image : enumerate<VkImage>(getImages, device.handle, *handle)) {
    noteUsage(device, image, info.imageUsage);
  }
  return result;
}

}  // namespace

void addUsageHooks(LayerHooks& hooks) {
  hooks.around(REFRAST_CALL(vkCreateBuffer),
               [](LayerDevice&, auto next, VkDevice parent, auto* info, auto... rest) {
                 const CopyableBuffer changed(*info);
                 return next(parent, &changed.info, rest...);
               });
  hooks.around(REFRAST_CALL(vkCreateImage),
               [](LayerDevice& device, auto next, VkDevice, auto* info, auto... rest) {
                 return createImage(device, next, *info, rest...);
               });
  hooks.before(REFRAST_CALL(vkDestroyImage),
               [](LayerDevice& device, VkImage image, auto) { device.programsUsage.erase(image); });
  hooks.around(REFRAST_CALL(vkCreateImageView),
               [](LayerDevice& device, auto next, VkDevice, auto* info, auto... rest) {
                 return createView(device, next, *info, rest...);
               });
  hooks.around(REFRAST_CALL(vkCreateSwapchainKHR),
               [](LayerDevice& device, auto next, VkDevice, auto* info, auto... rest) {
                 return createSwapchain(device, next, *info, rest...);
               });
  const auto withLayersUsage = [](LayerDevice& device, auto next, VkDevice parent, auto* query,
                                  auto* result) {
    auto changed = *query;
    const auto info = madeCopyable(device, *query->pCreateInfo);
    changed.pCreateInfo = &info;
    next(parent, &changed, result);
  };
  hooks.around(REFRAST_CALL(vkGetDeviceImageSubresourceLayout), withLayersUsage);
  hooks.around(REFRAST_CALL(vkGetDeviceBufferMemoryRequirements),
               [](LayerDevice&, auto next, VkDevice parent, auto* query, auto* result) {
                 auto changed = *query;
                 const CopyableBuffer buffer(*query->pCreateInfo);
                 changed.pCreateInfo = &buffer.info;
                 next(parent, &changed, result);
               });
  hooks.around(REFRAST_CALL(vkGetDeviceImageMemoryRequirements), withLayersUsage);
}

}  // namespace refrast::capture
