#include "refrast/command/required_state.h"

#include "refrast/base/fail.h"
#include "refrast/command/primitive_class.h"
#include "refrast/registry/enums.h"
#include "refrast/state/dynamic_state.h"

namespace refrast {
namespace {

bool usesBlendConstants(const GraphicsState& state) {
  for (const VkPipelineColorBlendAttachmentState& blend : state.blendAttachments) {
    for (VkBlendFactor factor : {blend.srcColorBlendFactor, blend.dstColorBlendFactor,
                                 blend.srcAlphaBlendFactor, blend.dstAlphaBlendFactor}) {
      if (blend.blendEnable && factor >= VK_BLEND_FACTOR_CONSTANT_COLOR &&
          factor <= VK_BLEND_FACTOR_ONE_MINUS_CONSTANT_ALPHA) {
        return true;
      }
    }
  }
  return false;
}

bool drawsLines(const Scene& scene, const PipelineState& pipeline) {
  return rasterizedClass(scene, pipeline, pipeline.graphics) == PrimitiveClass::line;
}

// The conditions of vkCmdDraw's valid-usage rules for each dynamic state.
bool isRead(const Scene& scene, const PipelineState& pipeline, VkDynamicState which) {
  const GraphicsState& state = pipeline.graphics;
  const bool rasterizes = !state.rasterizerDiscardEnable;
  switch (which) {
    case VK_DYNAMIC_STATE_PRIMITIVE_TOPOLOGY:
    case VK_DYNAMIC_STATE_PRIMITIVE_RESTART_ENABLE:
    case VK_DYNAMIC_STATE_VERTEX_INPUT_EXT:
    case VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE:
    case VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE: return true;
    case VK_DYNAMIC_STATE_PATCH_CONTROL_POINTS_EXT:
    case VK_DYNAMIC_STATE_TESSELLATION_DOMAIN_ORIGIN_EXT:
      return pipeline.find(VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT) != nullptr;
    case VK_DYNAMIC_STATE_LINE_WIDTH:
    case VK_DYNAMIC_STATE_LINE_RASTERIZATION_MODE_EXT:
    case VK_DYNAMIC_STATE_LINE_STIPPLE_ENABLE_EXT: return rasterizes && drawsLines(scene, pipeline);
    case VK_DYNAMIC_STATE_LINE_STIPPLE_EXT: return rasterizes && state.stippledLineEnable;
    case VK_DYNAMIC_STATE_DEPTH_BIAS: return rasterizes && state.depthBiasEnable;
    case VK_DYNAMIC_STATE_DEPTH_BOUNDS: return rasterizes && state.depthBoundsTestEnable;
    case VK_DYNAMIC_STATE_DEPTH_WRITE_ENABLE:
    case VK_DYNAMIC_STATE_DEPTH_COMPARE_OP: return rasterizes && state.depthTestEnable;
    case VK_DYNAMIC_STATE_STENCIL_COMPARE_MASK:
    case VK_DYNAMIC_STATE_STENCIL_WRITE_MASK:
    case VK_DYNAMIC_STATE_STENCIL_REFERENCE:
    case VK_DYNAMIC_STATE_STENCIL_OP: return rasterizes && state.stencilTestEnable;
    case VK_DYNAMIC_STATE_LOGIC_OP_EXT: return rasterizes && state.logicOpEnable;
    case VK_DYNAMIC_STATE_BLEND_CONSTANTS: return rasterizes && usesBlendConstants(state);
    default: return rasterizes;
  }
}

}  // namespace

uint32_t requiredElements(const Scene& scene, const PipelineState& pipeline, VkDynamicState which) {
  if (findDynamicState(which) == nullptr || !isRead(scene, pipeline, which)) return 0;
  const GraphicsState& state = pipeline.graphics;
  uint32_t elements = 0;
  switch (which) {
    case VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE:
      for (const auto& attribute : state.vertexAttributes) elements |= 1u << attribute.binding % 32;
      return elements;
    case VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT:
      for (size_t i = 0; i < state.blendAttachments.size(); ++i) {
        if (state.blendAttachments[i].blendEnable) elements |= 1u << i % 32;
      }
      return elements;
    case VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT: return lowBits(state.blendAttachments.size());
    default: return lowBits(elementCount(which, state));
  }
}

void failStateNotSet(const std::string& pipeline, VkDynamicState which, uint32_t element) {
  using enum DynamicStateInfo::Shape;
  const DynamicStateInfo& info = *findDynamicState(which);
  std::string part;
  if (info.shape == faces) part = element == 0 ? " for the front face" : " for the back face";
  if (info.shape != faces && element > 0) part = fmt::format(" for index {}", element);
  failInvalid("pipeline '{}' has {} in dynamicStates, but no {} has set it{} (VUID-vkCmdDraw-{})",
              pipeline, enumName(which), info.command, part, info.notSetRule);
}

}  // namespace refrast
