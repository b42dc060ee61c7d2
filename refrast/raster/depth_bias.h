// Vulkan spec, primsrast-depthbias-computation.
#pragma once

#include <span>

#include "refrast/format/format.h"
#include "refrast/raster/raster_primitive.h"
#include "refrast/state/pipeline_state.h"

namespace refrast {

// The bias o of a convex polygon. `depthFormat` is null without a depth attachment.
float depthBias(const GraphicsState& state, const FormatInfo* depthFormat,
                std::span<const WindowVertex> polygon);

}  // namespace refrast
