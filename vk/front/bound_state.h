// What a command buffer has bound and set, as Vulkan keeps it.
#pragma once

#include <map>

#include "vk/front/recording.h"

namespace refrast::front {

// Those of graphics and compute that the stages belong to.
std::vector<VkPipelineBindPoint> bindPointsOf(VkShaderStageFlags stages);

struct BoundState {
  std::map<VkPipelineBindPoint, PipelinePtr> pipelines;
  std::map<VkShaderStageFlagBits, ShaderPtr> shaders;  // Only where no pipeline is bound.
  std::map<std::pair<VkPipelineBindPoint, uint32_t>, BoundSet> sets;
  std::map<uint32_t, BoundBuffer> descriptorBuffers, feedbackBuffers;
  std::set<VkDynamicState> switchedOn;
  std::map<uint32_t, BoundBuffer> vertexBuffers;
  std::map<uint32_t, uint32_t> strides;
  cmd::SetVertexInput vertexInput;
  BoundBuffer indexBuffer;
  VkIndexType indexType = VK_INDEX_TYPE_UINT16;
  // For each dynamic state, the commands that give it its values, in order.
  std::map<VkDynamicState, std::vector<cmd::SetState>> dynamic;
  // Graphics stages whose ranges overlap are always updated together, so they share one block.
  std::map<VkPipelineBindPoint, Bytes> constants;

  void apply(const StateChange& change);

  std::vector<ShaderPtr> shadersAt(VkPipelineBindPoint point) const;
  // The code of the pipeline or of the shader objects.
  std::vector<ModulePtr> modulesAt(VkPipelineBindPoint point) const;
};

// Gives shader objects a pipeline, in which all that the command buffer has set is dynamic.
class ShaderObjectPipelines {
 public:
  // The bound pipeline, else one for the bound shader objects, else null.
  PipelinePtr pipelineAt(const BoundState& state, VkPipelineBindPoint point);

 private:
  using Key = std::tuple<std::vector<ShaderPtr>, std::vector<VkDynamicState>, VkPrimitiveTopology>;

  std::map<Key, PipelinePtr> made_;
};

}  // namespace refrast::front
