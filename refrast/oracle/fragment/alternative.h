// The states that one sample may be in.
#pragma once

#include "refrast/oracle/fragment/depth.h"
#include "refrast/oracle/fragment/stencil_set.h"

namespace refrast::oracle {

// Depth, stencil and one colour attachment. Each writer is a primitive's index in its Framebuffer.
struct Alternative {
  static constexpr int32_t known = -1, initial = -2;

  // The colour is `color` only when `deferred` is `known`. Else it is the attachment's initial
  // one, or that of the opaque fragment with this index, which is not shaded unless it survives.
  int32_t deferred = initial;
  uint32_t colorWriter = noId, depthWriter = noId, stencilWriter = noId;
  // A bit for each shared edge: whether the sample's side of it is chosen, and which side.
  uint64_t chosenEdges = 0, sides = 0;
  uint16_t kept = 0, dropped = 0;  // As in Possibility.
  FragmentDepth depth;
  StencilSet stencil;
  const Cause* stencilCause = nullptr;
  Interval passed;  // How many fragments an occlusion query has counted.
  TexelCodes color;
};

// Joins those that differ in nothing but stencil values and counts, which loses nothing.
void mergeEqual(std::vector<Alternative>& alternatives);

// Halves their number by joining neighbours. Their colours must be known.
void widenPairs(std::vector<Alternative>& alternatives);

}  // namespace refrast::oracle
