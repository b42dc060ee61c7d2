#include "vk/device/context/context.h"

#include "refrast/base/fail.h"
#include "refrast/format/format.h"
#include "vk/common/physical_device.h"
#include "vk/device/context/device_choice.h"

namespace refrast {
DeviceContext::DeviceContext(const std::string& name, const DeviceOptions& options,
                             uint32_t maxVersion)
    : instance_(options, maxVersion) {
  std::vector<DeviceProfile> profiles = instance_.profiles();
  const size_t index = chooseDevice(profiles, name);
  physicalDevice_ = instance_.devices()[index];
  profile_ = std::move(profiles[index]);
  version_ = usableVersion(profile_, instance_.version());
  if (version_ < VK_API_VERSION_1_1) failUnsupported("{} lacks Vulkan 1.1", profile_.name);
}

const FormatSupport& DeviceContext::formatSupport(VkFormat format) const {
  if (!formats_.contains(format)) formats_.emplace(format, queryFormat(format));
  return formats_[format];
}

std::optional<VkImageFormatProperties> DeviceContext::imageSupport(const Image& image,
                                                                   VkImageUsageFlags usage,
                                                                   VkImageCreateFlags flags) const {
  VkImageFormatProperties most;
  const VkResult result = vkGetPhysicalDeviceImageFormatProperties(
      physicalDevice_, image.format, image.imageType, VK_IMAGE_TILING_OPTIMAL, usage, flags, &most);
  return result == VK_SUCCESS ? std::optional(most) : std::nullopt;
}

FormatSupport DeviceContext::queryFormat(VkFormat format) const {
  const FormatInfo* info = findFormat(format);
  // The 4444 formats are the only ones in the table that Vulkan 1.1 does not know.
  const bool isNewer = format > VK_FORMAT_ASTC_12x12_SRGB_BLOCK;
  if (!info || (isNewer && !has(VK_EXT_4444_FORMATS_EXTENSION_NAME))) return {};
  VkFormatProperties2 narrow = {VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_2};
  VkFormatProperties3 wide = {VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_3};
  if (has(VK_KHR_FORMAT_FEATURE_FLAGS_2_EXTENSION_NAME)) chain(narrow, wide);
  vkGetPhysicalDeviceFormatProperties2(physicalDevice_, format, &narrow);
  FormatSupport support = {
      narrow.formatProperties.optimalTilingFeatures | wide.optimalTilingFeatures,
      narrow.formatProperties.bufferFeatures | wide.bufferFeatures};

  constexpr VkFormatFeatureFlags2 attachment =
      VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT | VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT;
  const VkImageUsageFlags usage = info->isColor() ? VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT
                                                  : VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
  VkImageFormatProperties image = {};
  if (support.imageFeatures & attachment &&
      vkGetPhysicalDeviceImageFormatProperties(physicalDevice_, format, VK_IMAGE_TYPE_2D,
                                               VK_IMAGE_TILING_OPTIMAL, usage, 0,
                                               &image) == VK_SUCCESS) {
    support.attachmentSamples = image.sampleCounts;
  }
  return support;
}

const LogicalDevice& DeviceContext::open(const std::set<std::string>& needs) {
  DeviceConfiguration wanted = configurationFor(profile_, version_, needs);
  if (!device_ || device_->configuration() != wanted) {
    device_.reset();
    device_ = std::make_unique<LogicalDevice>(physicalDevice_, version_, std::move(wanted));
  }
  return *device_;
}

}  // namespace refrast
