#include "refrast/state/state_structs.h"

namespace refrast {

std::vector<VkVertexInputBindingDescription> bindingsOf(const GraphicsState& state) {
  std::vector<VkVertexInputBindingDescription> bindings;
  bindings.reserve(state.vertexBindings.size());
  for (const VertexBinding& each : state.vertexBindings)
    bindings.push_back({each.binding, each.stride, each.inputRate});
  return bindings;
}

std::vector<VkVertexInputBindingDivisorDescriptionEXT> divisorsOf(const GraphicsState& state) {
  std::vector<VkVertexInputBindingDivisorDescriptionEXT> divisors;
  for (const VertexBinding& each : state.vertexBindings) {
    if (each.divisor != 1) divisors.push_back({each.binding, each.divisor});
  }
  return divisors;
}

VkPipelineInputAssemblyStateCreateInfo inputAssemblyInfo(const GraphicsState& state) {
  return {.sType = VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
          .topology = state.topology,
          .primitiveRestartEnable = state.primitiveRestartEnable};
}

VkPipelineRasterizationStateCreateInfo rasterizationInfo(const GraphicsState& state) {
  return {.sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
          .depthClampEnable = state.depthClampEnable,
          .rasterizerDiscardEnable = state.rasterizerDiscardEnable,
          .polygonMode = state.polygonMode,
          .cullMode = state.cullMode,
          .frontFace = state.frontFace,
          .depthBiasEnable = state.depthBiasEnable,
          .depthBiasConstantFactor = state.depthBiasConstantFactor,
          .depthBiasClamp = state.depthBiasClamp,
          .depthBiasSlopeFactor = state.depthBiasSlopeFactor,
          .lineWidth = state.lineWidth};
}

VkPipelineRasterizationLineStateCreateInfoEXT lineInfo(const GraphicsState& state) {
  return {.sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_LINE_STATE_CREATE_INFO_EXT,
          .lineRasterizationMode = state.lineRasterizationMode,
          .stippledLineEnable = state.stippledLineEnable,
          .lineStippleFactor = state.lineStippleFactor,
          .lineStipplePattern = static_cast<uint16_t>(state.lineStipplePattern)};
}

VkPipelineMultisampleStateCreateInfo multisampleInfo(const GraphicsState& state) {
  return {.sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
          .rasterizationSamples = state.rasterizationSamples,
          .sampleShadingEnable = state.sampleShadingEnable,
          .minSampleShading = state.minSampleShading,
          .alphaToCoverageEnable = state.alphaToCoverageEnable,
          .alphaToOneEnable = state.alphaToOneEnable};
}

VkPipelineDepthStencilStateCreateInfo depthStencilInfo(const GraphicsState& state) {
  return {.sType = VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
          .depthTestEnable = state.depthTestEnable,
          .depthWriteEnable = state.depthWriteEnable,
          .depthCompareOp = state.depthCompareOp,
          .depthBoundsTestEnable = state.depthBoundsTestEnable,
          .stencilTestEnable = state.stencilTestEnable,
          .front = state.front,
          .back = state.back,
          .minDepthBounds = state.minDepthBounds,
          .maxDepthBounds = state.maxDepthBounds};
}

VkPipelineColorBlendStateCreateInfo colorBlendInfo(const GraphicsState& state) {
  const auto [r, g, b, a] = state.blendConstants;
  return {.sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
          .logicOpEnable = state.logicOpEnable,
          .logicOp = state.logicOp,
          .blendConstants = {r, g, b, a}};
}

}  // namespace refrast
