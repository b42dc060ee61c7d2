#include "vk/device/run/pipelines.h"

#include <algorithm>
#include <deque>

#include "refrast/state/pipeline_library.h"
#include "vk/common/wire.h"
#include "vk/device/plan/dynamic_commands.h"
#include "vk/device/run/graphics_create_info.h"

namespace refrast {

GraphicsState stateForDevice(GraphicsState state, const PipelineTarget& target) {
  state.lineStippleFactor = std::clamp(state.lineStippleFactor, 1u, 256u);
  state.patchControlPoints = std::max(state.patchControlPoints, 1u);
  for (VkViewport& viewport : state.viewports) {
    if (viewport.width == 0) viewport.width = 1;
  }
  // A subpass always has both aspects of its attachment, though the scene may use only one.
  const Pass& pass = *target.pass;
  if (target.renderPass && pass.depthAttachment.used() != pass.stencilAttachment.used()) {
    if (pass.depthAttachment.used()) {
      state.stencilTestEnable = false;
    } else {
      state.depthTestEnable = state.depthBoundsTestEnable = false;
    }
  }
  return state;
}

template <class Info, class Create>
VkPipeline Pipelines::create(Create function, const Info& info) {
  const VkDevice device = objects_.device().handle();
  VkPipeline pipeline = VK_NULL_HANDLE;
  check(function(device, VK_NULL_HANDLE, 1, &info, nullptr, &pipeline), "creating a pipeline");
  objects_.owner().defer([=] { vkDestroyPipeline(device, pipeline, nullptr); });
  return pipeline;
}

VkPipelineShaderStageCreateInfo Pipelines::stageInfo(const ShaderStage& stage,
                                                     VkSpecializationInfo& specialization) {
  VkShaderModule& module = modules_[stage.shader];
  if (!module) {
    const std::vector<uint32_t>& words = objects_.scene().shaders[stage.shader].spirv;
    const VkShaderModuleCreateInfo info = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, nullptr, 0,
                                           words.size() * sizeof(uint32_t), words.data()};
    module = objects_.owner().make(objects_.device().handle(), vkCreateShaderModule,
                                   vkDestroyShaderModule, info, "creating a shader module");
  }
  specialization = {countOf(stage.mapEntries), stage.mapEntries.data(),
                    stage.specializationData.size(), stage.specializationData.data()};
  return {.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
          .stage = stage.stage,
          .module = module,
          .pName = stage.entryPoint.c_str(),
          .pSpecializationInfo = stage.mapEntries.empty() ? nullptr : &specialization};
}

VkPipeline Pipelines::buildParts(const PipelineState& state,
                                 VkGraphicsPipelineLibraryFlagsEXT parts, VkPipelineLayout layout,
                                 const PipelineTarget& target) {
  std::deque<VkSpecializationInfo> specializations;
  std::vector<VkPipelineShaderStageCreateInfo> stages;
  // A pipeline that always discards has no fragment shader state, and so may not have that stage
  // (VUID-VkGraphicsPipelineCreateInfo-pStages-06894).
  const bool alwaysDiscards = state.graphics.rasterizerDiscardEnable &&
                              !state.isDynamic(VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE);
  for (const ShaderStage& stage : state.stages) {
    const bool isFragment = stage.stage == VK_SHADER_STAGE_FRAGMENT_BIT;
    if (isFragment && alwaysDiscards && (parts & preRasterizationPart)) continue;
    if (!(parts & (isFragment ? fragmentShaderPart : preRasterizationPart))) continue;
    stages.push_back(stageInfo(stage, specializations.emplace_back()));
  }
  GraphicsCreateInfo fixedFunction(objects_.device(), state);
  VkGraphicsPipelineCreateInfo info = fixedFunction.info(parts);
  info.flags = state.flags & VK_PIPELINE_CREATE_DISABLE_OPTIMIZATION_BIT;
  info.stageCount = countOf(stages);
  info.pStages = stages.data();
  if (parts & (preRasterizationPart | fragmentShaderPart)) info.layout = layout;
  info.renderPass = target.renderPass;
  info.subpass = target.subpass;

  // Validation layers object to formats in a part that has none of the state that goes with them.
  AttachmentFormats formats;
  if (parts & (fragmentShaderPart | fragmentOutputPart)) formats = *state.formats;
  if (!(parts & fragmentOutputPart)) formats.color.clear();
  VkPipelineRenderingCreateInfo rendering = {
      .sType = VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
      .colorAttachmentCount = countOf(formats.color),
      .pColorAttachmentFormats = formats.color.data(),
      .depthAttachmentFormat = formats.depth,
      .stencilAttachmentFormat = formats.stencil};
  if (!target.renderPass) chain(info, rendering);
  VkGraphicsPipelineLibraryCreateInfoEXT library = {
      VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT, nullptr, parts};
  if (parts != allPipelineParts) {
    info.flags |= VK_PIPELINE_CREATE_LIBRARY_BIT_KHR;
    chain(info, library);
  }
  return create(vkCreateGraphicsPipelines, info);
}

VkPipeline Pipelines::buildFromLibraries(const PipelineState& state, VkPipelineLayout layout,
                                         const PipelineTarget& target) {
  std::vector<VkPipeline> libraries;
  for (auto part :
       {vertexInputPart, preRasterizationPart, fragmentShaderPart, fragmentOutputPart}) {
    libraries.push_back(buildParts(state, part, layout, target));
  }
  const VkPipelineLibraryCreateInfoKHR link = {VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR,
                                               nullptr, countOf(libraries), libraries.data()};
  // Vulkan ignores the multisample state here, but validation layers look for it.
  GraphicsCreateInfo fixedFunction(objects_.device(), state);
  const VkGraphicsPipelineCreateInfo info = {
      .sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
      .pNext = &link,
      .pMultisampleState = fixedFunction.info(fragmentOutputPart).pMultisampleState,
      .layout = layout,
      .renderPass = target.renderPass,
      .subpass = target.subpass};
  return create(vkCreateGraphicsPipelines, info);
}

const DevicePipeline& Pipelines::graphics(Id id, VkPipelineLayout layout,
                                          const PipelineTarget& target) {
  const Scene& scene = objects_.scene();
  PipelineState state = resolveForPass(scene, *scene.pipelines[id].state, *target.pass);
  state.formats = attachmentFormats(scene, *target.pass);
  DevicePipeline& pipeline = graphics_[Wire()
                                           .put(id, layout, target.renderPass, target.subpass,
                                                state.graphics, state.formats)
                                           .bytes()];
  if (pipeline.handle) return pipeline;
  if (build_ == PipelineBuild::dynamic) addAllDynamicState(context_, state);
  state.graphics = stateForDevice(std::move(state.graphics), target);
  pipeline.state = std::move(state);
  pipeline.handle = build_ == PipelineBuild::library
                        ? buildFromLibraries(pipeline.state, layout, target)
                        : buildParts(pipeline.state, allPipelineParts, layout, target);
  return pipeline;
}

VkPipeline Pipelines::compute(Id id, VkPipelineLayout layout) {
  VkPipeline& pipeline = compute_[{id, layout}];
  if (pipeline) return pipeline;
  VkSpecializationInfo specialization;
  const VkComputePipelineCreateInfo info = {
      .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
      .stage = stageInfo(objects_.scene().pipelines[id].state->stages.at(0), specialization),
      .layout = layout};
  pipeline = create(vkCreateComputePipelines, info);
  return pipeline;
}

}  // namespace refrast
