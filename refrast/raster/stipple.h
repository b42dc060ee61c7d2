// Vulkan spec, primsrast-lines-stipple.
#pragma once

#include "refrast/raster/coverage.h"

namespace refrast {

// How far a line advances the stipple counter.
double stippleLength(const RasterRules& rules, const Arena& arena,
                     const std::array<uint32_t, 3>& vertices);

// Takes the samples that the pattern discards out of Stamps::covered.
void applyStipple(const RasterRules& rules, const TileView& view, const Interpolant* interpolants,
                  Stamps& stamps);

}  // namespace refrast
