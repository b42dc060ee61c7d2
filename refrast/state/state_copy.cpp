#include "refrast/state/state_copy.h"

#include "refrast/base/limits.h"
#include "refrast/state/chain.h"

namespace refrast {
namespace {

// Viewports or scissors. When they are dynamic their pointer is ignored and the count remains.
template <class T>
std::vector<T> copyPerViewport(const T* values, uint32_t count, bool dynamic, const char* member) {
  if (count > limits::viewports) {
    failInvalid(
        "{} has {} entries; the limit is {} (VUID-VkPipelineViewportStateCreateInfo-"
        "viewportCount-01218)",
        member, count, limits::viewports);
  }
  if (dynamic) return std::vector<T>(count);
  if (values == nullptr && count <= 1) return {};
  return copyArray(values, count, member);
}

void requireNoFlags(VkFlags flags, const char* member) {
  if (flags != 0) failUnsupported("{} = {:#x}", member, flags);
}

}  // namespace

void copyState(const VkPipelineVertexInputStateCreateInfo& info, PipelineState& pipeline) {
  constexpr auto divisorType =
      VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_DIVISOR_STATE_CREATE_INFO_EXT;
  requireKnownChain("vertexInputState", info.pNext, {divisorType});
  GraphicsState& state = pipeline.graphics;
  for (const auto& each :
       copyArray(info.pVertexBindingDescriptions, info.vertexBindingDescriptionCount,
                 "vertexBindingDescriptions")) {
    state.vertexBindings.push_back({each.binding, each.stride, each.inputRate});
  }
  state.vertexAttributes =
      copyArray(info.pVertexAttributeDescriptions, info.vertexAttributeDescriptionCount,
                "vertexAttributeDescriptions");
  const auto* divisors =
      findChained<VkPipelineVertexInputDivisorStateCreateInfoEXT>(info.pNext, divisorType);
  if (divisors == nullptr) return;
  for (const auto& each : copyArray(divisors->pVertexBindingDivisors,
                                    divisors->vertexBindingDivisorCount, "vertexBindingDivisors")) {
    const auto found =
        std::find_if(state.vertexBindings.begin(), state.vertexBindings.end(),
                     [&](const VertexBinding& binding) { return binding.binding == each.binding; });
    if (found == state.vertexBindings.end() || found->inputRate != VK_VERTEX_INPUT_RATE_INSTANCE) {
      failInvalid(
          "vertexBindingDivisors: binding {} must have inputRate INSTANCE "
          "(VUID-VkVertexInputBindingDivisorDescription-inputRate-01871)",
          each.binding);
    }
    found->divisor = each.divisor;
  }
}

void copyState(const VkPipelineInputAssemblyStateCreateInfo& info, PipelineState& pipeline) {
  requireKnownChain("inputAssemblyState", info.pNext);
  pipeline.graphics.topology = info.topology;
  pipeline.graphics.primitiveRestartEnable = info.primitiveRestartEnable;
}

void copyState(const VkPipelineTessellationStateCreateInfo& info, PipelineState& pipeline) {
  constexpr auto originType =
      VK_STRUCTURE_TYPE_PIPELINE_TESSELLATION_DOMAIN_ORIGIN_STATE_CREATE_INFO;
  requireKnownChain("tessellationState", info.pNext, {originType});
  pipeline.graphics.patchControlPoints = info.patchControlPoints;
  if (const auto* origin =
          findChained<VkPipelineTessellationDomainOriginStateCreateInfo>(info.pNext, originType)) {
    pipeline.graphics.domainOrigin = origin->domainOrigin;
  }
}

void copyState(const VkPipelineViewportStateCreateInfo& info, PipelineState& pipeline) {
  constexpr auto clipType = VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_DEPTH_CLIP_CONTROL_CREATE_INFO_EXT;
  requireKnownChain("viewportState", info.pNext, {clipType});
  GraphicsState& state = pipeline.graphics;
  if (!pipeline.isDynamic(VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT)) {
    state.viewports = copyPerViewport(info.pViewports, info.viewportCount,
                                      pipeline.isDynamic(VK_DYNAMIC_STATE_VIEWPORT), "viewports");
  }
  if (!pipeline.isDynamic(VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT)) {
    state.scissors = copyPerViewport(info.pScissors, info.scissorCount,
                                     pipeline.isDynamic(VK_DYNAMIC_STATE_SCISSOR), "scissors");
  }
  if (const auto* clip =
          findChained<VkPipelineViewportDepthClipControlCreateInfoEXT>(info.pNext, clipType)) {
    state.negativeOneToOne = clip->negativeOneToOne;
  }
}

void copyState(const VkPipelineRasterizationStateCreateInfo& info, PipelineState& pipeline) {
  constexpr auto clipType =
      VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_DEPTH_CLIP_STATE_CREATE_INFO_EXT;
  constexpr auto lineType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_LINE_STATE_CREATE_INFO_EXT;
  constexpr auto provokingType =
      VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_PROVOKING_VERTEX_STATE_CREATE_INFO_EXT;
  requireKnownChain("rasterizationState", info.pNext, {clipType, lineType, provokingType});
  GraphicsState& state = pipeline.graphics;
  state.depthClampEnable = info.depthClampEnable;
  state.rasterizerDiscardEnable = info.rasterizerDiscardEnable;
  state.polygonMode = info.polygonMode;
  state.cullMode = info.cullMode;
  state.frontFace = info.frontFace;
  state.depthBiasEnable = info.depthBiasEnable;
  state.depthBiasConstantFactor = info.depthBiasConstantFactor;
  state.depthBiasClamp = info.depthBiasClamp;
  state.depthBiasSlopeFactor = info.depthBiasSlopeFactor;
  state.lineWidth = info.lineWidth;
  if (const auto* clip =
          findChained<VkPipelineRasterizationDepthClipStateCreateInfoEXT>(info.pNext, clipType)) {
    state.depthClipEnable = clip->depthClipEnable;
  }
  if (const auto* line =
          findChained<VkPipelineRasterizationLineStateCreateInfoEXT>(info.pNext, lineType)) {
    state.lineRasterizationMode = line->lineRasterizationMode;
    state.stippledLineEnable = line->stippledLineEnable;
    state.lineStippleFactor = line->lineStippleFactor;
    state.lineStipplePattern = line->lineStipplePattern;
  }
  if (const auto* provoking = findChained<VkPipelineRasterizationProvokingVertexStateCreateInfoEXT>(
          info.pNext, provokingType)) {
    state.provokingVertexMode = provoking->provokingVertexMode;
  }
}

void copyState(const VkPipelineMultisampleStateCreateInfo& info, PipelineState& pipeline) {
  requireKnownChain("multisampleState", info.pNext);
  GraphicsState& state = pipeline.graphics;
  state.rasterizationSamples = info.rasterizationSamples;
  state.sampleShadingEnable = info.sampleShadingEnable;
  state.minSampleShading = info.minSampleShading;
  if (!pipeline.isDynamic(VK_DYNAMIC_STATE_SAMPLE_MASK_EXT) && info.pSampleMask != nullptr) {
    state.sampleMask = info.pSampleMask[0];
  }
  state.alphaToCoverageEnable = info.alphaToCoverageEnable;
  state.alphaToOneEnable = info.alphaToOneEnable;
}

void copyState(const VkPipelineDepthStencilStateCreateInfo& info, PipelineState& pipeline) {
  requireKnownChain("depthStencilState", info.pNext);
  requireNoFlags(info.flags, "depthStencilState.flags");
  GraphicsState& state = pipeline.graphics;
  state.depthTestEnable = info.depthTestEnable;
  state.depthWriteEnable = info.depthWriteEnable;
  state.depthCompareOp = info.depthCompareOp;
  state.depthBoundsTestEnable = info.depthBoundsTestEnable;
  state.stencilTestEnable = info.stencilTestEnable;
  state.front = info.front;
  state.back = info.back;
  state.minDepthBounds = info.minDepthBounds;
  state.maxDepthBounds = info.maxDepthBounds;
}

void copyState(const VkPipelineColorBlendStateCreateInfo& info, PipelineState& pipeline) {
  constexpr auto writeType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_WRITE_CREATE_INFO_EXT;
  requireKnownChain("colorBlendState", info.pNext, {writeType});
  requireNoFlags(info.flags, "colorBlendState.flags");
  GraphicsState& state = pipeline.graphics;
  state.logicOpEnable = info.logicOpEnable;
  state.logicOp = info.logicOp;
  std::copy_n(info.blendConstants, 4, state.blendConstants.begin());
  const bool attachmentsIgnored = pipeline.isDynamic(VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT) &&
                                  pipeline.isDynamic(VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT) &&
                                  pipeline.isDynamic(VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT);
  if (!attachmentsIgnored) {
    state.blendAttachments =
        copyArray(info.pAttachments, info.attachmentCount, "colorBlendState.attachments");
  }
  const auto* write = findChained<VkPipelineColorWriteCreateInfoEXT>(info.pNext, writeType);
  if (write != nullptr && !pipeline.isDynamic(VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT)) {
    state.colorWriteEnables =
        copyArray(write->pColorWriteEnables, write->attachmentCount, "colorWriteEnables");
  }
}

}  // namespace refrast
