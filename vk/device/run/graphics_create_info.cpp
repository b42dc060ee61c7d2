#include "vk/device/run/graphics_create_info.h"

#include <algorithm>

#include "refrast/state/dynamic_state.h"
#include "refrast/state/pipeline_library.h"
#include "refrast/state/state_structs.h"

namespace refrast {

GraphicsCreateInfo::GraphicsCreateInfo(const LogicalDevice& device, const PipelineState& pipeline)
    : device_(device), pipeline_(pipeline) {
  fillVertexInput(pipeline.graphics);
  fillViewports(pipeline.graphics);
  fillRasterization(pipeline.graphics);
  fillFragmentState(pipeline.graphics);
}

void GraphicsCreateInfo::fillVertexInput(const GraphicsState& state) {
  vertexInput_ = {VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO};
  if (!pipeline_.isDynamic(VK_DYNAMIC_STATE_VERTEX_INPUT_EXT)) {
    bindings_ = bindingsOf(state);
    divisors_ = divisorsOf(state);
    vertexInput_.vertexBindingDescriptionCount = countOf(bindings_);
    vertexInput_.pVertexBindingDescriptions = bindings_.data();
    vertexInput_.vertexAttributeDescriptionCount = countOf(state.vertexAttributes);
    vertexInput_.pVertexAttributeDescriptions = state.vertexAttributes.data();
  }
  divisorState_ = {VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_DIVISOR_STATE_CREATE_INFO_EXT, nullptr,
                   countOf(divisors_), divisors_.data()};
  if (!divisors_.empty()) chain(vertexInput_, divisorState_);
  inputAssembly_ = inputAssemblyInfo(state);
  tessellation_ = {VK_STRUCTURE_TYPE_PIPELINE_TESSELLATION_STATE_CREATE_INFO, nullptr, 0,
                   state.patchControlPoints};
  domainOrigin_ = {VK_STRUCTURE_TYPE_PIPELINE_TESSELLATION_DOMAIN_ORIGIN_STATE_CREATE_INFO, nullptr,
                   state.domainOrigin};
  if (state.domainOrigin != VK_TESSELLATION_DOMAIN_ORIGIN_UPPER_LEFT)
    chain(tessellation_, domainOrigin_);
}

void GraphicsCreateInfo::fillViewports(const GraphicsState& state) {
  viewport_ = {VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO};
  if (!pipeline_.isDynamic(VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT)) {
    viewport_.viewportCount = countOf(state.viewports);
    if (!pipeline_.isDynamic(VK_DYNAMIC_STATE_VIEWPORT))
      viewport_.pViewports = state.viewports.data();
  }
  if (!pipeline_.isDynamic(VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT)) {
    viewport_.scissorCount = countOf(state.scissors);
    if (!pipeline_.isDynamic(VK_DYNAMIC_STATE_SCISSOR)) viewport_.pScissors = state.scissors.data();
  }
  clipControl_ = {VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_DEPTH_CLIP_CONTROL_CREATE_INFO_EXT, nullptr,
                  VK_TRUE};
  if (state.negativeOneToOne) chain(viewport_, clipControl_);
}

void GraphicsCreateInfo::fillRasterization(const GraphicsState& state) {
  rasterization_ = rasterizationInfo(state);
  depthClip_ = {VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_DEPTH_CLIP_STATE_CREATE_INFO_EXT, nullptr,
                0, state.clipsDepth()};
  // Without the extension, a draw that got this far clips as Vulkan's default does.
  if (state.depthClipEnable && device_.enables(VK_EXT_DEPTH_CLIP_ENABLE_EXTENSION_NAME)) {
    chain(rasterization_, depthClip_);
  }
  lines_ = lineInfo(state);
  if (state.lineRasterizationMode != VK_LINE_RASTERIZATION_MODE_DEFAULT_EXT ||
      state.stippledLineEnable || pipeline_.isDynamic(VK_DYNAMIC_STATE_LINE_STIPPLE_ENABLE_EXT)) {
    chain(rasterization_, lines_);
  }
  provokingVertex_ = {
      VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_PROVOKING_VERTEX_STATE_CREATE_INFO_EXT, nullptr,
      state.provokingVertexMode};
  if (state.provokingVertexMode != VK_PROVOKING_VERTEX_MODE_FIRST_VERTEX_EXT) {
    chain(rasterization_, provokingVertex_);
  }
}

void GraphicsCreateInfo::fillFragmentState(const GraphicsState& state) {
  multisample_ = multisampleInfo(state);
  multisample_.pSampleMask = &state.sampleMask;
  depthStencil_ = depthStencilInfo(state);
  colorBlend_ = colorBlendInfo(state);
  colorBlend_.attachmentCount = countOf(state.blendAttachments);
  colorBlend_.pAttachments = state.blendAttachments.data();
  const std::vector<VkBool32>& enables = state.colorWriteEnables;
  colorWrite_ = {VK_STRUCTURE_TYPE_PIPELINE_COLOR_WRITE_CREATE_INFO_EXT, nullptr, countOf(enables),
                 enables.data()};
  if (std::count(enables.begin(), enables.end(), VK_FALSE) != 0) chain(colorBlend_, colorWrite_);
}

VkGraphicsPipelineCreateInfo GraphicsCreateInfo::info(VkGraphicsPipelineLibraryFlagsEXT parts) {
  dynamicStates_ = pipeline_.dynamicStates;
  std::erase_if(dynamicStates_,
                [&](VkDynamicState state) { return !(findDynamicState(state)->parts & parts); });
  dynamic_ = {VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO, nullptr, 0,
              countOf(dynamicStates_), dynamicStates_.data()};
  VkGraphicsPipelineCreateInfo info = {.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                       .pDynamicState = &dynamic_};
  if (parts & vertexInputPart) {
    info.pVertexInputState = &vertexInput_;
    info.pInputAssemblyState = &inputAssembly_;
  }
  if (parts & preRasterizationPart) {
    if (pipeline_.find(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT))
      info.pTessellationState = &tessellation_;
    info.pViewportState = &viewport_;
    info.pRasterizationState = &rasterization_;
  }
  if (parts & (fragmentShaderPart | fragmentOutputPart)) info.pMultisampleState = &multisample_;
  if (parts & fragmentShaderPart) info.pDepthStencilState = &depthStencil_;
  if (parts & fragmentOutputPart) info.pColorBlendState = &colorBlend_;
  return info;
}

}  // namespace refrast
