#include "refrast/oracle/base/latitude.h"

#include "refrast/base/limits.h"
#include "refrast/oracle.h"
#include "refrast/oracle/base/bounds.h"

namespace refrast {
namespace oracle {
namespace {

double gridStep(int64_t bits) {
  return std::ldexp(1.0, -static_cast<int>(std::min<int64_t>(bits, 32)));
}

// Vulkan spec, limits-minmax: a profile that gives no range may have the least one, in steps of 1.
Latitude::Sizes sizesOf(const float (&range)[2], float granularity, double leastLimit) {
  if (range[1] < 1) return {Interval::none(), 1, leastLimit};
  return {{range[0], range[1]}, granularity};
}

Truth pointClipping(const DeviceProfile& profile) {
  switch (profile.value("pointClippingBehavior", -1)) {
    case VK_POINT_CLIPPING_BEHAVIOR_ALL_CLIP_PLANES: return Truth::yes;
    case VK_POINT_CLIPPING_BEHAVIOR_USER_CLIP_PLANES_ONLY: return Truth::no;
    default: return Truth::maybe;
  }
}

}  // namespace

Interval Latitude::Sizes::nearest(Interval asked) const {
  if (asked == Interval(1)) return asked;
  if (range.isEmpty()) {
    const Interval near = widen(asked, granularity / 2);
    return {std::min(asked.lo >= 1 ? std::max(near.lo, 1.0) : near.lo, leastLimit),
            std::max(near.hi, 1.0)};
  }
  const Interval clamped = clamp(asked, range.lo, range.hi);
  if (granularity <= 0) return clamped;
  // A size between two gradations may be supported itself.
  const auto gradation = [&](double size, double bias) {
    return range.lo + granularity * std::floor((size - range.lo) / granularity + 0.5 + bias);
  };
  const Interval rounded(gradation(clamped.lo, -1e-4), gradation(clamped.hi, 1e-4));
  return hull(clamped, clamp(rounded, range.lo, range.hi));
}

double Latitude::lineStep(VkLineRasterizationModeEXT mode) const {
  // Only a device with lineSubPixelPrecisionBits has other modes than the default.
  const double unknown = mode == VK_LINE_RASTERIZATION_MODE_DEFAULT_EXT ? subpixel : gridStep(4);
  return std::max(subpixel, lineSubpixel.value_or(unknown));
}

Latitude::Latitude(const DeviceProfile& profile, Assumptions under) : assumptions(under) {
  const VkPhysicalDeviceLimits& limits = profile.limits;
  subpixel = gridStep(std::max(limits.subPixelPrecisionBits, 4u));
  if (const int64_t bits = profile.value("lineSubPixelPrecisionBits"))
    lineSubpixel = gridStep(std::max<int64_t>(bits, 4));
  viewportStep = gridStep(limits.viewportSubPixelBits);
  offsetStep = gridStep(std::max(limits.subPixelInterpolationOffsetBits, 4u));
  pointSizes = sizesOf(limits.pointSizeRange, limits.pointSizeGranularity, 63);
  lineWidths = sizesOf(limits.lineWidthRange, limits.lineWidthGranularity, 7);
  const uint32_t level = limits.maxTessellationGenerationLevel;
  maxTessellationLevel = level > 0 ? Interval(std::max(level, 64u)) : Interval(64, UINT32_MAX);
  maxIndex = std::max(limits.maxDrawIndexedIndexValue, (1u << 24) - 1);
  if (profile.value("fullDrawIndexUint32") != 0) maxIndex = UINT32_MAX;
  strictLines = limits.strictLines;
  standardSampleLocations = limits.standardSampleLocations;
  thinParallelograms = profile.value("nonStrictSinglePixelWideLinesUseParallelogram") != 0;
  wideParallelograms = profile.value("nonStrictWideLinesUseParallelogram") != 0;
  discardsPointsOutsideView = pointClipping(profile);
  masksBeforeEarlyTests = profile.value("earlyFragmentSampleMaskTestBeforeSampleCounting") != 0;
  keepsUndeclaredOutputs =
      VK_API_VERSION_PATCH(profile.value("apiVersion")) >= bounds::undeclaredOutput.value;
}

}  // namespace oracle

// Vulkan spec, limits-minmax. Fewer bits allow all that more bits do. That is not so for ranges of
// sizes, maxSamplerLodBias and maxTessellationGenerationLevel, so they stay 0, which means unknown.
DeviceProfile weakestProfile() {
  DeviceProfile profile{.name = "any conformant device"};
  VkPhysicalDeviceLimits& limits = profile.limits;
  limits.subPixelPrecisionBits = limits.subTexelPrecisionBits = limits.mipmapPrecisionBits = 4;
  limits.subPixelInterpolationOffsetBits = 4;
  limits.maxSamplerAnisotropy = 16;
  return profile;
}

DeviceProfile referenceProfile() {
  DeviceProfile profile = weakestProfile();
  profile.name = "reference";
  VkPhysicalDeviceLimits& limits = profile.limits;
  limits.subPixelPrecisionBits = limits.subTexelPrecisionBits = limits.mipmapPrecisionBits = 8;
  limits.viewportSubPixelBits = 8;
  limits.maxSamplerLodBias = 16;
  limits.maxTessellationGenerationLevel = 64;
  limits.maxDrawIndexedIndexValue = UINT32_MAX;
  limits.minTexelOffset = limits.minTexelGatherOffset = -64;
  limits.maxTexelOffset = limits.maxTexelGatherOffset = 63;
  limits.pointSizeRange[0] = limits.lineWidthRange[0] = 1;
  limits.pointSizeRange[1] = limits.lineWidthRange[1] = 1024;
  limits.strictLines = limits.standardSampleLocations = VK_TRUE;
  profile.values["pointClippingBehavior"] = VK_POINT_CLIPPING_BEHAVIOR_ALL_CLIP_PLANES;
  profile.values["apiVersion"] = VK_MAKE_API_VERSION(0, 1, 4, 360);  // The spec that it follows.
  profile.values["lineSubPixelPrecisionBits"] = 8;
  for (const char* property : {"earlyFragmentSampleMaskTestBeforeSampleCounting",
                               "depthStencilSwizzleOneSupport", "rgba4OpaqueBlackSwizzled"}) {
    profile.values[property] = 1;
  }
  return profile;
}

}  // namespace refrast
