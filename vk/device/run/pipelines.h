// Builds a scene's pipelines, once for each kind of pass that they are used in.
#pragma once

#include <map>

#include "vk/device/run/scene_objects.h"

namespace refrast {

// Where a graphics pipeline will draw.
struct PipelineTarget {
  const Pass* pass = nullptr;
  VkRenderPass renderPass = VK_NULL_HANDLE;  // Null for dynamic rendering.
  uint32_t subpass = 0;
};

// The state with values that Vulkan accepts wherever the scene's do not count.
GraphicsState stateForDevice(GraphicsState state, const PipelineTarget& target);

struct DevicePipeline {
  VkPipeline handle = VK_NULL_HANDLE;
  PipelineState state;  // As it was built.
};

class Pipelines {
 public:
  Pipelines(const DeviceContext& context, SceneObjects& objects, PipelineBuild build)
      : context_(context), objects_(objects), build_(build) {}

  const DevicePipeline& graphics(Id id, VkPipelineLayout layout, const PipelineTarget& target);
  VkPipeline compute(Id id, VkPipelineLayout layout);

 private:
  // `specialization` receives what the result points to.
  VkPipelineShaderStageCreateInfo stageInfo(const ShaderStage& stage,
                                            VkSpecializationInfo& specialization);
  VkPipeline buildParts(const PipelineState& state, VkGraphicsPipelineLibraryFlagsEXT parts,
                        VkPipelineLayout layout, const PipelineTarget& target);
  VkPipeline buildFromLibraries(const PipelineState& state, VkPipelineLayout layout,
                                const PipelineTarget& target);
  template <class Info, class Create>
  VkPipeline create(Create function, const Info& info);

  const DeviceContext& context_;
  SceneObjects& objects_;
  PipelineBuild build_;
  std::map<Id, VkShaderModule> modules_;
  std::map<Bytes, DevicePipeline> graphics_;
  std::map<std::pair<Id, VkPipelineLayout>, VkPipeline> compute_;
};

}  // namespace refrast
