#include "refrast/command/primitive_class.h"

#include "refrast/shader/spirv/reflection.h"

namespace refrast {

PrimitiveClass topologyClass(VkPrimitiveTopology topology) {
  switch (topology) {
    case VK_PRIMITIVE_TOPOLOGY_POINT_LIST: return PrimitiveClass::point;
    case VK_PRIMITIVE_TOPOLOGY_LINE_LIST:
    case VK_PRIMITIVE_TOPOLOGY_LINE_STRIP:
    case VK_PRIMITIVE_TOPOLOGY_LINE_LIST_WITH_ADJACENCY:
    case VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY: return PrimitiveClass::line;
    case VK_PRIMITIVE_TOPOLOGY_PATCH_LIST: return PrimitiveClass::patch;
    default: return PrimitiveClass::triangle;
  }
}

PrimitiveClass tessellatedClass(const Scene& scene, const PipelineState& pipeline) {
  PrimitiveClass result = PrimitiveClass::triangle;
  for (const ShaderStage& stage : pipeline.stages) {
    if (stage.stage != VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT &&
        stage.stage != VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT) {
      continue;
    }
    const auto shader = reflect(scene, stage);
    if (shader->findMode(SpvExecutionModePointMode)) return PrimitiveClass::point;
    if (shader->findMode(SpvExecutionModeIsolines)) result = PrimitiveClass::line;
  }
  return result;
}

PrimitiveClass emittedClass(const Scene& scene, const PipelineState& pipeline,
                            const GraphicsState& state) {
  if (const ShaderStage* stage = pipeline.find(VK_SHADER_STAGE_GEOMETRY_BIT)) {
    const auto shader = reflect(scene, *stage);
    if (shader->findMode(SpvExecutionModeOutputPoints)) return PrimitiveClass::point;
    if (shader->findMode(SpvExecutionModeOutputLineStrip)) return PrimitiveClass::line;
    return PrimitiveClass::triangle;
  }
  const PrimitiveClass input = topologyClass(state.topology);
  return input == PrimitiveClass::patch ? tessellatedClass(scene, pipeline) : input;
}

PrimitiveClass rasterizedClass(const Scene& scene, const PipelineState& pipeline,
                               const GraphicsState& state) {
  const PrimitiveClass emitted = emittedClass(scene, pipeline, state);
  if (emitted != PrimitiveClass::triangle) return emitted;
  if (state.polygonMode == VK_POLYGON_MODE_POINT) return PrimitiveClass::point;
  return state.polygonMode == VK_POLYGON_MODE_LINE ? PrimitiveClass::line : emitted;
}

}  // namespace refrast
