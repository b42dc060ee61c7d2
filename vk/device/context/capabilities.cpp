#include "vk/device/context/capabilities.h"

#include <algorithm>
#include <cfloat>
#include <cstring>
#include <vector>

#include "refrast/registry/limits.h"
#include "vk/common/availability.h"
#include "vk/common/profile_members.h"

namespace refrast {
namespace {

// Extensions that a version took over only as an option, with a feature to say so.
bool staysOptional(const std::string& extension) {
  return extension == VK_KHR_DRAW_INDIRECT_COUNT_EXTENSION_NAME ||
         extension == VK_KHR_SAMPLER_MIRROR_CLAMP_TO_EDGE_EXTENSION_NAME ||
         extension == VK_EXT_SAMPLER_FILTER_MINMAX_EXTENSION_NAME ||
         extension == VK_EXT_SHADER_VIEWPORT_INDEX_LAYER_EXTENSION_NAME ||
         extension == VK_EXT_DESCRIPTOR_INDEXING_EXTENSION_NAME;
}

// Raises each upper limit that is 0 as far as it goes.
void widenUnknownLimits(VkPhysicalDeviceLimits& limits) {
  for (const registry::Member& member : registry::structInfo<VkPhysicalDeviceLimits>().members) {
    const std::string_view name = member.name;
    uint32_t first = 0;
    std::memcpy(&first, reinterpret_cast<const char*>(&limits) + member.offset, sizeof first);
    if (first == 0 && (name.starts_with("max") || name.ends_with("SampleCounts")))
      setLimit(limits, member.name, std::vector<double>(member.count, UINT32_MAX));
  }
  if (limits.viewportBoundsRange[1] == 0) {
    limits.viewportBoundsRange[0] = -FLT_MAX;
    limits.viewportBoundsRange[1] = FLT_MAX;
  }
}

}  // namespace

bool Capabilities::has(const std::string& name) const {
  if (value(name) || booleanLimit(profile_.limits, name).value_or(false)) return true;
  if (name == "extendedDynamicState" || name == "extendedDynamicState2") {
    return version_ >= VK_API_VERSION_1_3;
  }
  if (name == VK_KHR_GET_PHYSICAL_DEVICE_PROPERTIES_2_EXTENSION_NAME) return true;
  const auto extensions = deviceExtensions();
  return std::any_of(extensions.begin(), extensions.end(), [&](const DeviceExtension& each) {
    return each.coreVersion <= version_ && each.name == name && !staysOptional(name);
  });
}

StatedCapabilities::StatedCapabilities(const DeviceProfile& profile) {
  profile_ = profile;
  widenUnknownLimits(profile_.limits);
  if (profile.value("strictLines", 1) != 0) profile_.limits.strictLines = VK_TRUE;
  version_ = static_cast<uint32_t>(profile.value("apiVersion", VK_MAKE_API_VERSION(0, 1, 4, 0)));
  unmentioned_ = INT64_MAX;
}

const FormatSupport& StatedCapabilities::formatSupport(VkFormat /*format*/) const {
  static constexpr FormatSupport all = {UINT64_MAX, UINT64_MAX, UINT32_MAX};
  return all;
}

std::optional<VkImageFormatProperties> StatedCapabilities::imageSupport(
    const Image& image, VkImageUsageFlags /*usage*/, VkImageCreateFlags /*flags*/) const {
  // A format may offer larger images than the
  // limits promise, and more sample counts, so these say nothing.
  return VkImageFormatProperties{image.extent, image.mipLevels, image.arrayLayers, image.samples};
}

}  // namespace refrast
