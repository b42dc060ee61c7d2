#pragma once

#include "refrast/oracle/raster/raster_primitive.h"

namespace refrast::oracle {

struct Coverage {
  bool possible = false;
  bool optional = false;  // It is in doubt for a reason that no other shape shares.
  uint32_t doubts = 0;    // A bit for each boundary with a key that the sample may lie beyond.

  Truth truth() const { return truthOf(possible, optional || doubts != 0); }
};

// Where a sample lies in its pixel. Vulkan spec, primsrast-multisampling.
Box sampleLocation(const Latitude& latitude, uint32_t samples, uint32_t sample);

// `at` is in framebuffer coordinates. The shape's bounds are not tested.
Coverage coverSample(const Shape& shape, std::span<const Boundary> boundaries, const Box& at);

// Whether a boundary lets in the samples of these pixels: all, some or none.
Truth admits(const Boundary& boundary, const Rect& pixels);

}  // namespace refrast::oracle
