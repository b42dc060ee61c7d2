#include "vk/front/bound_state.h"

#include "refrast/state/dynamic_state.h"

namespace refrast::front {
namespace {

bool isAt(VkShaderStageFlagBits stage, VkPipelineBindPoint point) {
  return std::ranges::count(bindPointsOf(stage), point) != 0;
}

struct StateChanger {
  BoundState& state;

  void operator()(const op::BindPipeline& c) const {
    state.pipelines[c.point] = c.pipeline;
    std::erase_if(state.shaders, [&](const auto& entry) { return isAt(entry.first, c.point); });
  }

  void operator()(const op::BindShader& c) const {
    for (VkPipelineBindPoint point : bindPointsOf(c.stage)) state.pipelines.erase(point);
    state.shaders[c.stage] = c.shader;
  }

  void operator()(const op::BindDescriptorBuffer& c) const {
    state.descriptorBuffers[c.index] = c.bound;
  }

  void operator()(const op::BindSetInBuffer& c) const {
    BoundBuffer place = state.descriptorBuffers[c.buffer];
    place.offset += c.offset;
    state.sets[{c.point, c.index}] = {
        .set = std::make_shared<TrackedSet>(TrackedSet{{.problem = c.layout->problem}, c.layout}),
        .inBuffer = place};
  }

  void operator()(const op::BindFeedbackBuffer& c) const {
    state.feedbackBuffers[c.binding] = c.bound;
  }

  void operator()(const op::SetSwitch& c) const {
    state.switchedOn.erase(c.state);
    if (c.on) state.switchedOn.insert(c.state);
  }

  void operator()(const op::BindSet& c) const { state.sets[{c.point, c.index}] = c.bound; }

  void operator()(const op::PushSet& c) const {
    BoundSet& bound = state.sets[{c.point, c.index}];
    auto merged = std::make_shared<TrackedSet>(*c.pushed);
    // A push may update only some of the descriptors.
    if (bound.set) {
      merged->descriptors.insert(bound.set->descriptors.begin(), bound.set->descriptors.end());
      if (merged->problem.empty()) merged->problem = bound.set->problem;
    }
    bound = {merged};
  }

  void operator()(const op::PushConstants& c) const {
    for (VkPipelineBindPoint point : bindPointsOf(c.stages)) {
      Bytes& block = state.constants[point];
      block.resize(std::max(block.size(), c.offset + c.values.size()));
      std::copy(c.values.begin(), c.values.end(), block.begin() + c.offset);
    }
  }

  void operator()(const op::BindVertexBuffer& c) const {
    state.vertexBuffers[c.binding] = c.bound;
    if (c.stride) state.strides[c.binding] = static_cast<uint32_t>(*c.stride);
  }

  void operator()(const op::BindIndexBuffer& c) const {
    state.indexBuffer = c.bound;
    state.indexType = c.type;
  }

  void operator()(const cmd::SetState& c) const {
    // These set the same values as the older commands, which are then no longer in force.
    if (c.state == VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT)
      state.dynamic.erase(VK_DYNAMIC_STATE_VIEWPORT);
    if (c.state == VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT)
      state.dynamic.erase(VK_DYNAMIC_STATE_SCISSOR);
    std::vector<cmd::SetState>& commands = state.dynamic[c.state];
    const bool replacesAll = findDynamicState(c.state)->shape == DynamicStateInfo::Shape::list;
    const uint32_t elements = elementsSetBy(c);
    std::erase_if(commands, [&](const cmd::SetState& earlier) {
      return replacesAll || (elementsSetBy(earlier) & ~elements) == 0;
    });
    if (!c.words.empty()) commands.push_back(c);
  }

  void operator()(const cmd::SetVertexInput& c) const {
    state.vertexInput = c;
    for (const VertexBinding& each : c.vertexBindingDescriptions)
      state.strides[each.binding] = each.stride;
  }
};

}  // namespace

std::vector<VkPipelineBindPoint> bindPointsOf(VkShaderStageFlags stages) {
  constexpr VkShaderStageFlags graphics =
      VK_SHADER_STAGE_ALL_GRAPHICS | VK_SHADER_STAGE_TASK_BIT_EXT | VK_SHADER_STAGE_MESH_BIT_EXT;
  std::vector<VkPipelineBindPoint> points;
  if (stages & graphics) points.push_back(VK_PIPELINE_BIND_POINT_GRAPHICS);
  if (stages & VK_SHADER_STAGE_COMPUTE_BIT) points.push_back(VK_PIPELINE_BIND_POINT_COMPUTE);
  return points;
}

void BoundState::apply(const StateChange& change) { std::visit(StateChanger{*this}, change); }

std::vector<ShaderPtr> BoundState::shadersAt(VkPipelineBindPoint point) const {
  std::vector<ShaderPtr> found;
  for (const auto& [stage, shader] : shaders) {
    if (shader && isAt(stage, point)) found.push_back(shader);
  }
  return found;
}

std::vector<ModulePtr> BoundState::modulesAt(VkPipelineBindPoint point) const {
  if (const auto bound = pipelines.find(point); bound != pipelines.end() && bound->second) {
    return bound->second->modules;
  }
  const std::vector<ShaderPtr> objects = shadersAt(point);
  return {objects.begin(), objects.end()};
}

PipelinePtr ShaderObjectPipelines::pipelineAt(const BoundState& state, VkPipelineBindPoint point) {
  if (state.pipelines.contains(point)) return state.pipelines.at(point);
  const std::vector<ShaderPtr> shaders = state.shadersAt(point);
  if (shaders.empty()) return nullptr;
  TrackedPipeline made = {.state = {.bindPoint = point}};
  if (point == VK_PIPELINE_BIND_POINT_GRAPHICS) {
    made.switches = {std::begin(allSwitches), std::end(allSwitches)};
    made.state.dynamicStates = {VK_DYNAMIC_STATE_VERTEX_INPUT_EXT};
    for (const auto& [which, commands] : state.dynamic) {
      if (commands.empty()) continue;
      made.state.dynamicStates.push_back(which);
      // A pipeline fixes the class of its topology.
      if (which == VK_DYNAMIC_STATE_PRIMITIVE_TOPOLOGY)
        applyState(commands.back(), made.state.graphics);
      if (which == VK_DYNAMIC_STATE_VIEWPORT || which == VK_DYNAMIC_STATE_SCISSOR) {
        made.problem = "shader objects, with viewports or scissors that were set without a count";
      }
    }
  }
  PipelinePtr& pipeline = made_[{shaders, made.state.dynamicStates, made.state.graphics.topology}];
  if (pipeline) return pipeline;
  for (const ShaderPtr& shader : shaders) {
    if (!shader->problem.empty()) made.problem = shader->problem;
    made.state.stages.push_back(shader->stage);
    made.state.stages.back().shader = static_cast<Id>(made.modules.size());
    made.modules.push_back(shader);
  }
  return pipeline = std::make_shared<TrackedPipeline>(std::move(made));
}

}  // namespace refrast::front
