#pragma once

#include "refrast/state/pipeline_state.h"

namespace refrast {

// drawing-primitive-topology-class.
enum class PrimitiveClass { point, line, triangle, patch };

PrimitiveClass topologyClass(VkPrimitiveTopology topology);

// What the tessellator of a pipeline that has one emits.
PrimitiveClass tessellatedClass(const Scene& scene, const PipelineState& pipeline);

// What the last stage before rasterization emits.
PrimitiveClass emittedClass(const Scene& scene, const PipelineState& pipeline,
                            const GraphicsState& state);

// The same after polygon mode: drawing-rasterization-input-topology.
PrimitiveClass rasterizedClass(const Scene& scene, const PipelineState& pipeline,
                               const GraphicsState& state);

}  // namespace refrast
