// What a command buffer has bound and set, as Vulkan keeps it.
#pragma once

#include <map>

#include "vk/front/descriptor_set.h"
#include "vk/layer/buffer_uses.h"

namespace refrast::capture {

struct BoundSet {
  SetPtr set;
  std::vector<uint32_t> dynamicOffsets;
};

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

  void set(const cmd::SetState& command);
  void pushDescriptors(VkPipelineBindPoint point, uint32_t index, const TrackedSet& pushed);
  void pushConstants(VkShaderStageFlags stages, uint32_t offset, const Bytes& bytes);
};

}  // namespace refrast::capture
