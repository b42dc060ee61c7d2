// Vulkan spec, primsrast-polygons-basic and primsrast-lines-basic: the data of a batch's fragments.
// Rows have a float for each lane.
#pragma once

#include "refrast/fragment/fragment_batch.h"

namespace refrast {

// Four words of a vertex that are interpolated alike.
struct VaryingGroup {
  uint32_t firstWord;  // A multiple of 4.
  bool perspective;
  std::array<uint32_t*, 4> rows = {};  // Null for a word that is not wanted.
};

struct InterpolationJob {
  // Where to evaluate, from each pixel's corner. Null for the centre.
  const uint32_t *offsetX = nullptr, *offsetY = nullptr;
  std::span<const VaryingGroup> varyings;
  // Each may be null.
  std::array<uint32_t*, 4> fragCoord = {};
  std::array<uint32_t*, 2> pointCoord = {};
};

void interpolate(const InterpolationJob& job, const FragmentBatch& batch, const TileView& view,
                 const Interpolant* interpolants);

}  // namespace refrast
