#include "vk/device/plan/needs.h"

#include <cmath>

#include "refrast/base/fail.h"
#include "refrast/format/format.h"
#include "refrast/registry/enums.h"

namespace refrast {
namespace {

void needFormatFeatures(VkFormat format, VkFormatFeatureFlags2 wanted,
                        VkFormatFeatureFlags2 offered) {
  const VkFormatFeatureFlags2 missing = wanted & ~offered;
  if (missing == 0) return;
  if (offered == 0) failUnsupported("the device lacks {}", formatName(format));
  std::string name = fmt::format("the format feature {:#x}", missing & -missing);
  for (const registry::EnumInfo& each : registry::enums()) {
    if (each.name != std::string_view("VkFormatFeatureFlagBits2")) continue;
    name = each.shortText(static_cast<int64_t>(missing & -missing));
  }
  failUnsupported("the device lacks {} for {}", name, formatName(format));
}

}  // namespace

void Needs::feature(const char* name) {
  if (!context_.has(name)) failUnsupported("the device lacks {}", name);
  names_.insert(name);
}

void Needs::featureOrExtension(const char* name, const char* extension) {
  feature(context_.profile().value(extension) != 0 ? extension : name);
}

void Needs::atMost(double wanted, double limit, const char* name) const {
  if (wanted > limit) {
    failUnsupported("the device's {} is {}, and the scene needs {}", name, limit, wanted);
  }
}

void Needs::aligned(VkDeviceSize offset, VkDeviceSize alignment, const char* name) const {
  if (alignment > 1 && offset % alignment != 0) {
    failUnsupported("the device's {} is {}, and the scene uses offset {}", name, alignment, offset);
  }
}

void Needs::depthInRange(float depth) {
  featureIf(!(depth >= 0 && depth <= 1), VK_EXT_DEPTH_RANGE_UNRESTRICTED_EXTENSION_NAME);
}

void Needs::imageFormat(VkFormat format, VkFormatFeatureFlags2 features) const {
  needFormatFeatures(format, features, context_.formatSupport(format).imageFeatures);
}

void Needs::bufferFormat(VkFormat format, VkFormatFeatureFlags2 features) const {
  const FormatSupport& support = context_.formatSupport(format);
  // A format that only images may have is not missing as a whole.
  const VkFormatFeatureFlags2 known =
      support.imageFeatures ? VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT : 0;
  needFormatFeatures(format, features, support.bufferFeatures | known);
}

void needSampler(Needs& needs, const Sampler& sampler) {
  const VkSamplerCreateInfo& info = sampler.info;
  needs.atMost(std::fabs(info.mipLodBias), needs.limits().maxSamplerLodBias, "maxSamplerLodBias");
  if (info.anisotropyEnable) {
    needs.feature("samplerAnisotropy");
    needs.atMost(info.maxAnisotropy, needs.limits().maxSamplerAnisotropy, "maxSamplerAnisotropy");
  }
  for (VkSamplerAddressMode mode : {info.addressModeU, info.addressModeV, info.addressModeW}) {
    if (mode != VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE) continue;
    needs.featureOrExtension("samplerMirrorClampToEdge",
                             VK_KHR_SAMPLER_MIRROR_CLAMP_TO_EDGE_EXTENSION_NAME);
  }
  if (sampler.reductionMode != VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE) {
    needs.featureOrExtension("samplerFilterMinmax", VK_EXT_SAMPLER_FILTER_MINMAX_EXTENSION_NAME);
  }
  if (info.borderColor > VK_BORDER_COLOR_INT_OPAQUE_WHITE) {
    needs.feature("customBorderColors");
    needs.feature("customBorderColorWithoutFormat");
  }
  needs.featureIf(info.flags & VK_SAMPLER_CREATE_NON_SEAMLESS_CUBE_MAP_BIT_EXT,
                  "nonSeamlessCubeMap");
  needs.featureIf(info.magFilter == VK_FILTER_CUBIC_EXT || info.minFilter == VK_FILTER_CUBIC_EXT,
                  VK_EXT_FILTER_CUBIC_EXTENSION_NAME);
}

}  // namespace refrast
