#include "refrast/pipeline.h"

#include "refrast/registry/enums.h"
#include "refrast/state/chain.h"
#include "refrast/state/dynamic_state.h"
#include "refrast/state/pipeline_library.h"
#include "refrast/state/state_copy.h"

namespace refrast {
namespace {

constexpr auto feedbackType = VK_STRUCTURE_TYPE_PIPELINE_CREATION_FEEDBACK_CREATE_INFO;
constexpr auto renderingType = VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO;
constexpr auto partsType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT;
constexpr auto librariesType = VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR;
constexpr auto moduleType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO;

Id findShader(Scene& scene, const std::string& pipeline,
              const VkPipelineShaderStageCreateInfo& info, const Handles& handles) {
  const auto found = handles.shaders.find(info.module);
  if (found != handles.shaders.end() && found->second < scene.shaders.size()) return found->second;
  const auto* module = findChained<VkShaderModuleCreateInfo>(info.pNext, moduleType);
  if (info.module != VK_NULL_HANDLE || module == nullptr) {
    failInvalid("stages: the module of the {} stage is not in Handles::shaders",
                enumName(info.stage));
  }
  scene.shaders.push_back({.name = fmt::format("{}_{}", pipeline, scene.shaders.size()),
                           .stage = info.stage,
                           .spirv = copyArray(module->pCode, module->codeSize / 4, "pCode")});
  return scene.shaders.size() - 1;
}

ShaderStage copyStage(Scene& scene, const std::string& pipeline,
                      const VkPipelineShaderStageCreateInfo& info, const Handles& handles) {
  requireKnownChain("stages", info.pNext,
                    {moduleType, VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT});
  if (info.flags != 0) failUnsupported("stages.flags = {:#x}", info.flags);
  ShaderStage stage{.stage = info.stage, .shader = findShader(scene, pipeline, info, handles)};
  if (info.pName != nullptr) stage.entryPoint = info.pName;
  if (const VkSpecializationInfo* values = info.pSpecializationInfo) {
    stage.mapEntries = copyArray(values->pMapEntries, values->mapEntryCount, "mapEntries");
    stage.specializationData = copyArray(static_cast<const uint8_t*>(values->pData),
                                         values->dataSize, "specializationInfo.data");
  }
  return stage;
}

void copyDynamicStates(const VkPipelineDynamicStateCreateInfo& info, PipelineState& pipeline) {
  requireKnownChain("dynamicState", info.pNext);
  for (VkDynamicState state :
       copyArray(info.pDynamicStates, info.dynamicStateCount, "dynamicStates")) {
    const DynamicStateInfo* known = findDynamicState(state);
    if (known == nullptr) failUnsupported("{}", enumName(state));
    if (known->parts & pipeline.parts) pipeline.dynamicStates.push_back(state);
  }
}

// A struct that is left out keeps the defaults of scene files.
template <class Info>
void copyIfGiven(const Info* info, PipelineState& pipeline) {
  if (info != nullptr) copyState(*info, pipeline);
}

bool discardsEverything(const PipelineState& pipeline) {
  return (pipeline.parts & preRasterizationPart) && pipeline.graphics.rasterizerDiscardEnable &&
         !pipeline.isDynamic(VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE);
}

void copyPreRasterization(const VkGraphicsPipelineCreateInfo& info, PipelineState& pipeline) {
  if (pipeline.find(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT) != nullptr) {
    copyIfGiven(info.pTessellationState, pipeline);
  }
  copyIfGiven(info.pRasterizationState, pipeline);
  if (!discardsEverything(pipeline)) copyIfGiven(info.pViewportState, pipeline);
}

void copyFragmentState(const VkGraphicsPipelineCreateInfo& info, const Handles& handles,
                       PipelineState& pipeline) {
  const bool hasOutput = pipeline.parts & fragmentOutputPart;
  Handles::Subpass uses = info.renderPass != VK_NULL_HANDLE ? handles.subpass : Handles::Subpass{};
  const auto* rendering = findChained<VkPipelineRenderingCreateInfo>(info.pNext, renderingType);
  if (info.renderPass == VK_NULL_HANDLE && rendering != nullptr && hasOutput) {
    const AttachmentFormats& formats = pipeline.formats.emplace(
        AttachmentFormats{copyArray(rendering->pColorAttachmentFormats,
                                    rendering->colorAttachmentCount, "colorAttachmentFormats"),
                          rendering->depthAttachmentFormat, rendering->stencilAttachmentFormat});
    uses = {!formats.color.empty(),
            formats.depth != VK_FORMAT_UNDEFINED || formats.stencil != VK_FORMAT_UNDEFINED};
  }
  copyIfGiven(info.pMultisampleState, pipeline);
  if ((pipeline.parts & fragmentShaderPart) && uses.hasDepthStencil) {
    copyIfGiven(info.pDepthStencilState, pipeline);
  }
  if (hasOutput && uses.hasColor) copyIfGiven(info.pColorBlendState, pipeline);
}

// The parts that the struct itself describes, as against those that it links.
VkGraphicsPipelineLibraryFlagsEXT ownParts(const VkGraphicsPipelineCreateInfo& info, bool links) {
  if (const auto* parts =
          findChained<VkGraphicsPipelineLibraryCreateInfoEXT>(info.pNext, partsType)) {
    return parts->flags & allPipelineParts;
  }
  return links || (info.flags & VK_PIPELINE_CREATE_LIBRARY_BIT_KHR) ? 0 : allPipelineParts;
}

const PipelineState& findLibrary(const Scene& scene, VkPipeline handle, const Handles& handles) {
  const auto found = handles.libraries.find(handle);
  if (found == handles.libraries.end() || found->second >= scene.pipelines.size()) {
    failInvalid("libraries: a handle is not in Handles::libraries");
  }
  const Pipeline& library = scene.pipelines[found->second];
  if ((library.state->flags & VK_PIPELINE_CREATE_LIBRARY_BIT_KHR) == 0) {
    failInvalid(
        "libraries: pipeline '{}' lacks LIBRARY in its flags "
        "(VUID-VkPipelineLibraryCreateInfoKHR-pLibraries-03381)",
        library.name);
  }
  return *library.state;
}

}  // namespace

Id addPipeline(Scene& scene, const std::string& name, const VkGraphicsPipelineCreateInfo& info,
               const Handles& handles) {
  requireKnownChain("the pipeline", info.pNext,
                    {renderingType, partsType, librariesType, feedbackType});
  std::vector<VkPipeline> libraries;
  if (const auto* link = findChained<VkPipelineLibraryCreateInfoKHR>(info.pNext, librariesType)) {
    libraries = copyArray(link->pLibraries, link->libraryCount, "libraries");
  }
  PipelineState linked{.parts = 0};
  for (VkPipeline handle : libraries) linkLibrary(findLibrary(scene, handle, handles), linked);

  PipelineState pipeline{.flags = info.flags, .parts = ownParts(info, !libraries.empty())};
  if (pipeline.parts != 0 && info.pDynamicState != nullptr) {
    copyDynamicStates(*info.pDynamicState, pipeline);
  }
  if (pipeline.parts & (preRasterizationPart | fragmentShaderPart)) {
    for (const auto& stage : copyArray(info.pStages, info.stageCount, "stages")) {
      pipeline.stages.push_back(copyStage(scene, name, stage, handles));
    }
  }
  if (pipeline.parts & vertexInputPart) {
    if (!pipeline.isDynamic(VK_DYNAMIC_STATE_VERTEX_INPUT_EXT)) {
      copyIfGiven(info.pVertexInputState, pipeline);
    }
    copyIfGiven(info.pInputAssemblyState, pipeline);
  }
  if (pipeline.parts & preRasterizationPart) copyPreRasterization(info, pipeline);
  if ((pipeline.parts & (fragmentShaderPart | fragmentOutputPart)) &&
      !discardsEverything(pipeline) && !discardsEverything(linked)) {
    copyFragmentState(info, handles, pipeline);
  }
  linkLibrary(linked, pipeline);
  // pipelines-graphics-subsets-complete: with rasterization off, no fragment part is needed.
  if (discardsEverything(pipeline) && (info.flags & VK_PIPELINE_CREATE_LIBRARY_BIT_KHR) == 0) {
    pipeline.parts |= fragmentShaderPart | fragmentOutputPart;
  }
  return addPipeline(scene, name, std::move(pipeline));
}

Id addPipeline(Scene& scene, const std::string& name, const VkComputePipelineCreateInfo& info,
               const Handles& handles) {
  requireKnownChain("the pipeline", info.pNext, {feedbackType});
  return addPipeline(scene, name,
                     PipelineState{.bindPoint = VK_PIPELINE_BIND_POINT_COMPUTE,
                                   .flags = info.flags,
                                   .stages = {copyStage(scene, name, info.stage, handles)}});
}

}  // namespace refrast
