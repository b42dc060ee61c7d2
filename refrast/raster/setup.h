// Turns a tile's primitives into edge functions and interpolation planes, many at a time.
#pragma once

#include <span>

#include "refrast/base/limits.h"
#include "refrast/raster/arena.h"
#include "refrast/raster/raster_primitive.h"

namespace refrast {

// A primitive's planes. At (x, y) pixels from (x0, y0), its second vertex weighs
// x * b1x + y * b1y, its third x * b2x + y * b2y, and depth is z0 + (x * zx + y * zy). For a point
// those weights are PointCoord less one half. Kernels load each group of four words at once.
struct alignas(64) Interpolant {
  float x0, y0, oneOverW0, oneOverW1;  // The first vertex, from the tile's corner.
  float b1x, b1y, b2x, b2y;
  std::array<uint32_t, 3> vertices;
  float oneOverW2;
  float z0, zx, zy;
  uint32_t info;  // As in BinnedPrimitive.

  bool backFacing() const { return info & BinnedPrimitive::backFacing; }
  uint32_t infoOffset() const { return info & ~BinnedPrimitive::backFacing; }
};

inline constexpr uint32_t setupLanes = 64;

// Exact coverage, with a column for each primitive. Sample s of the tile's pixel (x, y) is covered
// when a[e] * x + b[e] * y + c[s][e] >= 0 for every edge e, which cannot overflow (see grid.h).
struct alignas(64) EdgeFunctions {
  static constexpr int32_t limit = 1 << 30;  // Of c. Beyond it the sign holds for the whole tile.

  int32_t a[4][setupLanes], b[4][setupLanes];
  // The blocks that may be covered, ends included. None when an end precedes its start.
  int32_t firstX[setupLanes], lastX[setupLanes], firstY[setupLanes], lastY[setupLanes];
  int32_t c[limits::samples][4][setupLanes];
};

// Where primitives are being drawn.
struct TileView {
  const Arena* vertices = nullptr;
  int32_t x = 0, y = 0;  // The tile's corner in the framebuffer.
  Rect scissor;          // From that corner, and inside the tile.
};

// Takes up to setupLanes primitives. `primitives` must be padded with valid ones to a multiple of
// blockLanes, and `interpolants` must have room for as many.
void setUpPrimitives(const RasterRules& rules, const TileView& view,
                     const BinnedPrimitive* primitives, uint32_t count, EdgeFunctions& edges,
                     Interpolant* interpolants);

// The pixels that have a sample in a box of subpixels are found by adding these to the box's ends
// and dropping the fraction. By the top-left rule a box does not hold its right and bottom sides.
struct SampleReach {
  int32_t low, high;  // `high` gives the last pixel.
};
SampleReach sampleReach(uint32_t samples);

// Vulkan spec, primsrast-points: half the side of a point's square, in subpixels.
int32_t pointRadius(const RasterRules& rules, const uint32_t* vertex);

}  // namespace refrast
