// What a command buffer has bound and set, as Vulkan keeps it.
#pragma once

#include <map>

#include "vk/front/recording.h"

namespace refrast::front {

// Those of graphics and compute that the stages belong to.
std::vector<VkPipelineBindPoint> bindPointsOf(VkShaderStageFlags stages);

struct BoundState {
  std::map<VkPipelineBindPoint, PipelinePtr> pipelines;
  std::map<std::pair<VkPipelineBindPoint, uint32_t>, BoundSet> sets;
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
};

}  // namespace refrast::front
