#include "refrast/command/command_state.h"

#include <bit>

#include "refrast/base/fail.h"
#include "refrast/command/required_state.h"
#include "refrast/state/dynamic_state.h"

namespace refrast {

CommandState::CommandState(const Scene& scene)
    : CommandState(scene, [&scene](Id buffer) { return bufferSize(scene, buffer); }) {}

CommandState::CommandState(const Scene& scene, std::function<VkDeviceSize(Id)> sizeOf)
    : scene_(scene), bufferSize_(std::move(sizeOf)) {}

void CommandState::beginPass(const Pass& pass) {
  pass_ = &pass;
  graphicsSnapshot_.reset();
}

bool CommandState::apply(const Command& command) {
  if (const auto* bind = command.as<cmd::BindPipeline>()) {
    bindPipeline(bind->pipeline);
  } else if (const auto* vertices = command.as<cmd::BindVertexBuffers>()) {
    bindVertexBuffers(*vertices);
  } else if (const auto* indices = command.as<cmd::BindIndexBuffer>()) {
    indexBuffer_ = *indices;
  } else if (const auto* descriptor = command.as<cmd::BindDescriptor>()) {
    descriptors_[{descriptor->set, descriptor->binding, descriptor->arrayElement}] = *descriptor;
    descriptorsSnapshot_.reset();
  } else if (const auto* push = command.as<cmd::PushConstants>()) {
    if (push->offset + push->values.size() > pushConstants_.size()) {
      failInvalid(
          "pushConstants: offset {} and {} bytes pass the limit of {} bytes "
          "(VUID-vkCmdPushConstants-size-00371)",
          push->offset, push->values.size(), pushConstants_.size());
    }
    std::copy(push->values.begin(), push->values.end(), pushConstants_.begin() + push->offset);
  } else if (const auto* set = command.as<cmd::SetState>()) {
    setState(*set);
  } else if (const auto* input = command.as<cmd::SetVertexInput>()) {
    setVertexInput(*input);
  } else {
    return false;
  }
  return true;
}

void CommandState::bindPipeline(Id id) {
  if (id >= scene_.pipelines.size()) failInvalid("the command names no pipeline of the scene");
  const Pipeline& pipeline = scene_.pipelines[id];
  if (pipeline.state->bindPoint == VK_PIPELINE_BIND_POINT_COMPUTE) {
    computePipeline_ = id;
    return;
  }
  if (id != graphicsPipeline_) graphicsSnapshot_.reset();
  graphicsPipeline_ = id;
  // pipelines-dynamic-state: static state in the new pipeline invalidates the dynamic value.
  std::erase_if(setElements_, [&](const auto& entry) {
    const bool setsStrides = entry.first == VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE &&
                             pipeline.state->isDynamic(VK_DYNAMIC_STATE_VERTEX_INPUT_EXT);
    return !pipeline.state->isDynamic(entry.first) && !setsStrides;
  });
}

void CommandState::bindVertexBuffers(const cmd::BindVertexBuffers& command) {
  const size_t count = command.buffers.size();
  if (command.firstBinding + count > vertexBuffers_.size()) {
    failInvalid(
        "bindVertexBuffers: firstBinding and buffers pass the limit of {} bindings "
        "(VUID-vkCmdBindVertexBuffers-firstBinding-00625)",
        vertexBuffers_.size());
  }
  for (const auto* list : {&command.offsets, &command.sizes, &command.strides}) {
    if (!list->empty() && list->size() != count) {
      failInvalid("bindVertexBuffers: offsets, sizes and strides need one entry for each buffer");
    }
  }
  for (size_t i = 0; i < count; ++i) {
    const uint32_t binding = command.firstBinding + i;
    vertexBuffers_[binding] = rangeWithin(command.buffers[i], bufferSize_(command.buffers[i]),
                                          command.offsets.empty() ? 0 : command.offsets[i],
                                          command.sizes.empty() ? VK_WHOLE_SIZE : command.sizes[i]);
    if (!command.strides.empty()) setStride(binding, command.strides[i]);
  }
  vertexBuffersSnapshot_.reset();
}

void CommandState::setStride(uint32_t binding, VkDeviceSize stride) {
  if (binding >= strides_.size()) {
    failInvalid("vertex binding {} passes the limit of {} bindings", binding, strides_.size());
  }
  strides_[binding] = std::min<VkDeviceSize>(stride, UINT32_MAX);
  setElements_[VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE] |= 1u << binding;
  graphicsSnapshot_.reset();
}

void CommandState::setVertexInput(const cmd::SetVertexInput& command) {
  dynamic_.vertexBindings = command.vertexBindingDescriptions;
  dynamic_.vertexAttributes = command.vertexAttributeDescriptions;
  for (const VertexBinding& each : dynamic_.vertexBindings) setStride(each.binding, each.stride);
  setElements_[VK_DYNAMIC_STATE_VERTEX_INPUT_EXT] = 1;
  graphicsSnapshot_.reset();
}

void CommandState::setState(const cmd::SetState& command) {
  applyState(command, dynamic_);
  uint32_t& elements = setElements_[command.state];
  if (findDynamicState(command.state)->shape == DynamicStateInfo::Shape::list) elements = 0;
  elements |= elementsSetBy(command);
  graphicsSnapshot_.reset();
}

uint32_t CommandState::elementsSet(VkDynamicState which) const {
  const auto found = setElements_.find(which);
  return found == setElements_.end() ? 0 : found->second;
}

void CommandState::mergeDynamicState(VkDynamicState which, GraphicsState& state) {
  const DynamicStateInfo* info = findDynamicState(which);
  uint32_t elements = elementsSet(which);
  if (info == nullptr || elements == 0) return;
  if (which == VK_DYNAMIC_STATE_VERTEX_INPUT_EXT) {
    state.vertexBindings = dynamic_.vertexBindings;
    state.vertexAttributes = dynamic_.vertexAttributes;
  }
  if (info->shape == DynamicStateInfo::Shape::other) {
    for (VertexBinding& each : state.vertexBindings) {
      if (each.binding < strides_.size()) each.stride = strides_[each.binding];
    }
    return;
  }
  if (info->shape == DynamicStateInfo::Shape::range) {
    elements &= lowBits(elementCount(which, state));
  }
  copyDynamicState(which, elements, dynamic_, state);
}

const std::shared_ptr<const GraphicsState>& CommandState::graphics() {
  if (graphicsSnapshot_) return graphicsSnapshot_;
  if (graphicsPipeline_ == noId) {
    failInvalid("draw with no pipeline bound: add a bindPipeline (VUID-vkCmdDraw-None-08606)");
  }
  const Pipeline& pipeline = scene_.pipelines[graphicsPipeline_];
  PipelineState resolved = resolveForPass(scene_, *pipeline.state, *pass_);
  GraphicsState& state = resolved.graphics;
  for (VkDynamicState which : resolved.dynamicStates) mergeDynamicState(which, state);
  for (VkDynamicState which : resolved.dynamicStates) {
    const uint32_t missing = requiredElements(scene_, resolved, which) & ~elementsSet(which);
    if (missing != 0) failStateNotSet(pipeline.name, which, std::countr_zero(missing));
  }
  state.colorWriteEnables.resize(state.blendAttachments.size(), VK_TRUE);
  graphicsSnapshot_ = std::make_shared<const GraphicsState>(std::move(state));
  return graphicsSnapshot_;
}

const std::shared_ptr<const Descriptors>& CommandState::descriptors() {
  if (!descriptorsSnapshot_) descriptorsSnapshot_ = std::make_shared<Descriptors>(descriptors_);
  return descriptorsSnapshot_;
}

const std::shared_ptr<const VertexBuffers>& CommandState::vertexBuffers() {
  if (!vertexBuffersSnapshot_) {
    vertexBuffersSnapshot_ = std::make_shared<VertexBuffers>(vertexBuffers_);
  }
  return vertexBuffersSnapshot_;
}

}  // namespace refrast
