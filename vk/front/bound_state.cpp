#include "vk/front/bound_state.h"

#include "refrast/state/dynamic_state.h"

namespace refrast::front {
namespace {

struct StateChanger {
  BoundState& state;

  void operator()(const op::BindPipeline& c) const { state.pipelines[c.point] = c.pipeline; }
  void operator()(const op::BindSet& c) const { state.sets[{c.point, c.index}] = c.bound; }

  void operator()(const op::PushSet& c) const {
    BoundSet& bound = state.sets[{c.point, c.index}];
    auto merged = std::make_shared<TrackedSet>(*c.pushed);
    // A push may update only some of the descriptors.
    if (bound.set)
      merged->descriptors.insert(bound.set->descriptors.begin(), bound.set->descriptors.end());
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

}  // namespace refrast::front
