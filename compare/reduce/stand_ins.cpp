// Edits that put something plain in the place of what a scene draws.
#include <algorithm>
#include <bit>

#include "compare/reduce/edits.h"
#include "refrast/format/codec.h"

namespace refrast::reduce {
namespace {

constexpr VkShaderStageFlags plainStages =
    VK_SHADER_STAGE_VERTEX_BIT | VK_SHADER_STAGE_FRAGMENT_BIT;

bool hasFurtherStage(const ShaderStage& stage) { return !(stage.stage & plainStages); }

// The position is taken to be at location 0. Where it is not, the edit loses the fault.
bool isPosition(const VkVertexInputAttributeDescription& attribute) {
  return attribute.location == 0;
}

bool canBePlainer(const PipelineState& pipeline) {
  const GraphicsState& state = pipeline.graphics;
  if (std::none_of(state.vertexAttributes.begin(), state.vertexAttributes.end(), isPosition))
    return false;
  return state.topology != VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST ||
         state.polygonMode != VK_POLYGON_MODE_FILL ||
         std::any_of(pipeline.stages.begin(), pipeline.stages.end(), hasFurtherStage);
}

void makeConstant(VertexBinding& binding) { binding = {binding.binding, 0}; }

// Returns the new binding of the positions. The other attributes keep their first value.
uint32_t makePlain(PipelineState& pipeline) {
  std::erase_if(pipeline.stages, hasFurtherStage);
  GraphicsState& state = pipeline.graphics;
  state.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
  state.primitiveRestartEnable = state.negativeOneToOne = false;
  state.patchControlPoints = 0;
  state.polygonMode = VK_POLYGON_MODE_FILL;
  uint32_t unused = 0;
  for (VertexBinding& binding : state.vertexBindings) {
    makeConstant(binding);
    unused = std::max(unused, binding.binding + 1);
  }
  state.vertexBindings.push_back({unused, sizeof(Color)});
  *std::find_if(state.vertexAttributes.begin(), state.vertexAttributes.end(), isPosition) = {
      0, unused, VK_FORMAT_R32G32B32A32_SFLOAT, 0};
  return unused;
}

void drawTriangleWith(Scene& scene, Id pipeline, bool clockwise) {
  std::array<Color, 3> corners = {{{-1, -1, 0.5, 1}, {-1, 3, 0.5, 1}, {3, -1, 0.5, 1}}};
  if (clockwise) std::swap(corners[1], corners[2]);
  const auto bytes = std::bit_cast<std::array<uint8_t, sizeof corners>>(corners);
  const Id buffer =
      addUniqueBuffer(scene, {.name = "triangle", .contents = {bytes.begin(), bytes.end()}});
  const uint32_t binding = makePlain(changePipeline(scene, pipeline));
  Edits replacements;
  forEachCommand(scene, [&](CommandPosition position, const Command& command, CommandState& state) {
    if (!isDraw(command) || state.graphicsPipeline() != pipeline) return;
    replacements.push_back(
        replaceCommand(position, {cmd::BindVertexBuffers{binding, {buffer}}, cmd::Draw{3}}));
  });
  applyAll(replacements, scene);
}

}  // namespace

Edits drawOneTriangle(const Scene& scene, bool clockwise) {
  Edits edits;
  for (Id id = 0; id < scene.pipelines.size(); ++id) {
    if (canBePlainer(*scene.pipelines[id].state))
      edits.emplace_back([=](Scene& changed) { drawTriangleWith(changed, id, clockwise); });
  }
  return edits;
}

Edits dropInstanceRates(const Scene& scene) {
  Edits edits;
  for (Id id = 0; id < scene.pipelines.size(); ++id) {
    const std::vector<VertexBinding>& bindings = scene.pipelines[id].state->graphics.vertexBindings;
    for (size_t i = 0; i < bindings.size(); ++i) {
      if (bindings[i].inputRate != VK_VERTEX_INPUT_RATE_INSTANCE) continue;
      edits.emplace_back([=](Scene& changed) {
        makeConstant(changePipeline(changed, id).graphics.vertexBindings[i]);
      });
    }
  }
  return edits;
}

}  // namespace refrast::reduce
