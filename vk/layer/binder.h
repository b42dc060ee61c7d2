// Turns the bound state into the commands that one draw or dispatch of the scene needs: what its
// pipeline uses, less what the scene has bound already.
#pragma once

#include <optional>

#include "vk/common/pipeline_interface.h"
#include "vk/front/bound_state.h"
#include "vk/layer/buffer_uses.h"
#include "vk/layer/image_uses.h"

namespace refrast::capture {

// Which vertices a draw reads. With neither member it is indirect, and may read any.
struct VertexDemand {
  std::optional<cmd::Draw> direct;  // For an indexed draw, only its instances count.
  std::optional<IndexedReach> indexed;
};

// Calls throw Error for what a scene cannot hold. They append to the scene's last pass.
class Binder {
 public:
  Binder(const TrackedDevice& device, Scene& scene, FrameNotes& notes, ImageUses& images,
         BufferUses& buffers)
      : device_(device), scene_(scene), notes_(notes), images_(images), buffers_(buffers) {}

  // The pipeline, its descriptors and its push constants.
  void bindPipeline(const BoundState& state, VkPipelineBindPoint point);
  // These follow bindPipeline.
  void bindDynamicState(const BoundState& state);
  void bindVertexBuffers(const BoundState& state, VertexDemand demand);
  void bindIndexBuffer(Id use, VkIndexType type);

  const PipelineInterface& interfaceAt(const BoundState& state, VkPipelineBindPoint point) {
    return scenePipeline(shaderObjects_.pipelineAt(state, point)).interface;
  }

 private:
  struct ScenePipeline {
    Id id = noId;
    PipelineInterface interface;
  };

  // A command's kind and, for example, its set, binding and element.
  using Slot = std::tuple<CommandType, uint32_t, uint32_t, uint32_t>;

  template <class T>
  void emit(const T& command, const Bytes& value, uint32_t a = 0, uint32_t b = 0, uint32_t c = 0) {
    if (changes({T::type, a, b, c}, value)) scene_.passes.back().commands.emplace_back(command);
  }
  bool changes(const Slot& slot, const Bytes& value);

  const ScenePipeline& scenePipeline(const PipelinePtr& pipeline);
  Id shaderOf(const ModulePtr& module, VkShaderStageFlagBits stage);
  Id samplerOf(const SamplerPtr& sampler, bool onCube);
  void bindDescriptors(const BoundSet& bound, const DescriptorInfo& info, bool onCube);
  void emitDescriptor(cmd::BindDescriptor command, const DescriptorInfo& info, uint32_t element);
  void describeBuffer(const TrackedDescriptor& descriptor, const DescriptorInfo& info,
                      uint32_t dynamicOffset, cmd::BindDescriptor& command);
  ImageView describeView(const ViewPtr& view, const DescriptorInfo& info);
  cmd::BindVertexBuffers useVertices(const BoundBuffer& bound, const VertexBinding& binding,
                                     VkDeviceSize elementBytes, const VertexDemand& demand);

  const TrackedDevice& device_;
  Scene& scene_;
  FrameNotes& notes_;
  ImageUses& images_;
  BufferUses& buffers_;
  ShaderObjectPipelines shaderObjects_;
  std::map<PipelinePtr, ScenePipeline> pipelines_;
  std::map<std::pair<std::vector<uint32_t>, VkShaderStageFlagBits>, Id> shaders_;
  std::map<std::pair<SamplerPtr, bool>, Id> samplers_;
  std::map<Slot, Bytes> emitted_;
  std::shared_ptr<const PipelineState> graphics_;
};

}  // namespace refrast::capture
