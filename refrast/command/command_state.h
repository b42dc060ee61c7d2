// Follows a scene's binding and state commands, so that each draw's state can be read off.
#pragma once

#include <array>
#include <functional>
#include <map>
#include <memory>

#include "refrast/state/bound_resources.h"
#include "refrast/state/pipeline_state.h"

namespace refrast {

// The shared pointers are snapshots: one keeps its value, and stays the same pointer until a
// command changes what it holds. So they are cheap to keep for each draw, and to compare.
class CommandState {
 public:
  explicit CommandState(const Scene& scene);
  // For a scene whose buffers' bytes are elsewhere. `sizeOf` throws Error for an unknown Id.
  CommandState(const Scene& scene, std::function<VkDeviceSize(Id)> sizeOf);

  void beginPass(const Pass& pass);
  // Takes in a bind*, set* or pushConstants command. Returns false for any other.
  bool apply(const Command& command);

  // noId while none is bound.
  Id graphicsPipeline() const { return graphicsPipeline_; }
  Id computePipeline() const { return computePipeline_; }

  // The bound pipeline's state for this pass, with dynamic values in place. Throws Error when no
  // pipeline is bound, or when a dynamic state that the draw needs was not set.
  const std::shared_ptr<const GraphicsState>& graphics();
  const std::shared_ptr<const Descriptors>& descriptors();
  const std::shared_ptr<const VertexBuffers>& vertexBuffers();
  const cmd::BindIndexBuffer& indexBuffer() const { return indexBuffer_; }
  const PushConstantBlock& pushConstants() const { return pushConstants_; }

 private:
  void bindPipeline(Id id);
  void bindVertexBuffers(const cmd::BindVertexBuffers& command);
  void setState(const cmd::SetState& command);
  uint32_t elementsSet(VkDynamicState which) const;
  void mergeDynamicState(VkDynamicState which, GraphicsState& state);
  void setStride(uint32_t binding, VkDeviceSize stride);
  void setVertexInput(const cmd::SetVertexInput& command);

  const Scene& scene_;
  std::function<VkDeviceSize(Id)> bufferSize_;
  const Pass* pass_ = nullptr;
  Id graphicsPipeline_ = noId, computePipeline_ = noId;
  GraphicsState dynamic_;
  std::map<VkDynamicState, uint32_t> setElements_;  // A bit for each index or face that is set.
  std::array<uint32_t, limits::vertexBindings> strides_ = {};
  Descriptors descriptors_;
  VertexBuffers vertexBuffers_;
  cmd::BindIndexBuffer indexBuffer_;
  PushConstantBlock pushConstants_ = {};
  std::shared_ptr<const GraphicsState> graphicsSnapshot_;
  std::shared_ptr<const Descriptors> descriptorsSnapshot_;
  std::shared_ptr<const VertexBuffers> vertexBuffersSnapshot_;
};

}  // namespace refrast
