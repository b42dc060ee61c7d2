// What a device's limits and properties leave open in sampling.
#pragma once

#include "refrast/interval/bound.h"
#include "refrast/interval/interval.h"
#include "refrast/profile.h"

namespace refrast {

// A limit of 0 is unknown: it may be anything that the Vulkan spec's limits-minmax permits.
struct SamplingLatitude {
  SamplingLatitude(const DeviceProfile& profile, Assumptions under)
      : assumptions(under),
        subTexelBits(profile.limits.subTexelPrecisionBits),
        mipmapBits(profile.limits.mipmapPrecisionBits),
        maxLodBias(profile.limits.maxSamplerLodBias > 0 ? Interval(profile.limits.maxSamplerLodBias)
                                                        : Interval(2, Interval::whole().hi)),
        offsets(
            hull({-8, 7}, Interval(profile.limits.minTexelOffset, profile.limits.maxTexelOffset))),
        gatherOffsets(hull({-8, 7}, Interval(profile.limits.minTexelGatherOffset,
                                             profile.limits.maxTexelGatherOffset))),
        swizzlesDepthToOne(profile.value("depthStencilSwizzleOneSupport") != 0),
        keepsBorderOf4444(profile.value("rgba4OpaqueBlackSwizzled") != 0) {}

  bool isLifted() const { return assumptions == Assumptions::lifted; }

  Assumptions assumptions;
  uint32_t subTexelBits, mipmapBits;
  Interval maxLodBias;
  Interval offsets, gatherOffsets;  // Those that are sure to work.
  bool swizzlesDepthToOne, keepsBorderOf4444;
  bool takesPlainPaths = false;  // For tests, which hold the quick paths to the plain ones.
};

}  // namespace refrast
