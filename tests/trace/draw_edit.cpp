#include "tests/trace/draw_edit.h"

#include "compare/glsl/compiler.h"
#include "refrast/state/dynamic_state.h"
#include "refrast/state/scene_queries.h"

namespace refrast::trace {
namespace {

const cmd::BindDescriptor* textureDescriptor(CommandState& bound) {
  const Descriptors& descriptors = *bound.descriptors();
  return descriptors.empty() ? nullptr : &descriptors.begin()->second;
}

// The pipeline keeps the values that its dynamic states override.
Id addEditedPipeline(const Draw& draw) {
  Scene& scene = draw.scene;
  const PipelineState old = *scene.pipelines[draw.bound.graphicsPipeline()].state;
  PipelineState pipeline = old;
  pipeline.graphics = draw.state;
  std::vector<VkBool32>& enables = pipeline.graphics.colorWriteEnables;
  if (std::count(enables.begin(), enables.end(), VK_FALSE) == 0) enables.clear();
  pipeline.dynamicStates = draw.dynamicStates;
  for (VkDynamicState which : pipeline.dynamicStates) {
    for (const cmd::SetState& value : extractState(which, old.graphics))
      applyState(value, pipeline.graphics);
  }
  for (ShaderStage& stage : pipeline.stages) {
    const std::string& text = draw.glsl.at(stage.stage);
    if (text == scene.shaders[stage.shader].source) continue;
    stage.shader = static_cast<Id>(scene.shaders.size());
    scene.shaders.push_back(
        compileGlsl(stage.stage, text, "edited" + std::to_string(stage.shader)));
  }
  return addPipeline(scene, "edited" + std::to_string(scene.pipelines.size()), pipeline);
}

void setDynamicStates(const std::vector<VkDynamicState>& states, const GraphicsState& values,
                      std::vector<Command>& commands) {
  for (VkDynamicState which : states) {
    for (const cmd::SetState& command : extractState(which, values)) commands.emplace_back(command);
    if (which == VK_DYNAMIC_STATE_VERTEX_INPUT_EXT)
      commands.emplace_back(cmd::SetVertexInput{values.vertexBindings, values.vertexAttributes});
  }
}

// Runs the draw with a pipeline of its own, and then restores what was bound.
void addEditedDraw(const Draw& draw, std::vector<Command>& commands) {
  commands.emplace_back(cmd::BindPipeline{addEditedPipeline(draw)});
  setDynamicStates(draw.dynamicStates, draw.state, commands);
  commands.push_back(draw.command);
  const Id old = draw.bound.graphicsPipeline();
  commands.emplace_back(cmd::BindPipeline{old});
  setDynamicStates(draw.scene.pipelines[old].state->dynamicStates, *draw.bound.graphics(),
                   commands);
}

}  // namespace

Draw::Draw(Scene& owner, const Pass& inPass, const Command& drawCommand, CommandState& boundState)
    : scene(owner),
      pass(inPass),
      command(drawCommand),
      bound(boundState),
      state(*bound.graphics()) {
  const PipelineState& pipeline = *scene.pipelines[bound.graphicsPipeline()].state;
  dynamicStates = pipeline.dynamicStates;
  for (const ShaderStage& stage : pipeline.stages)
    glsl[stage.stage] = scene.shaders[stage.shader].source;
  const Id buffer = (*bound.vertexBuffers())[0].buffer;
  if (buffer == noId) return;
  Bytes& bytes = scene.buffers[buffer].contents;
  positions = {reinterpret_cast<Color*>(bytes.data()), bytes.size() / sizeof(Color)};
}

bool Draw::says(std::string_view text) const {
  return std::any_of(glsl.begin(), glsl.end(),
                     [&](const auto& each) { return each.second.find(text) != std::string::npos; });
}

bool Draw::replace(std::string_view text, std::string_view with) {
  const bool found = says(text);
  for (auto& [stage, source] : glsl) {
    for (size_t at = 0; (at = source.find(text, at)) != std::string::npos; at += with.size())
      source.replace(at, text.size(), with);
  }
  return found;
}

bool Draw::dropLines(std::string_view text) {
  const bool found = says(text);
  for (auto& [stage, source] : glsl) {
    for (size_t at = source.find(text); at != std::string::npos; at = source.find(text)) {
      const size_t start = source.rfind('\n', at);
      source.erase(start, source.find('\n', at) - start);
    }
  }
  return found;
}

bool Draw::makeStatic(VkDynamicState which) { return std::erase(dynamicStates, which) > 0; }

bool Draw::hasTriangles() const {
  if (glsl.contains(VK_SHADER_STAGE_GEOMETRY_BIT)) return says("triangle_strip");
  if (state.topology == VK_PRIMITIVE_TOPOLOGY_PATCH_LIST)
    return !says("isolines") && !says("point_mode");
  return Topology{state.topology}.mainSize() == 3;
}

bool Draw::hasLines() const {
  if (glsl.contains(VK_SHADER_STAGE_GEOMETRY_BIT)) return says("line_strip");
  if (state.topology == VK_PRIMITIVE_TOPOLOGY_PATCH_LIST)
    return says("isolines") && !says("point_mode");
  return Topology{state.topology}.mainSize() == 2;
}

bool Draw::rasterizesLines() const {
  return hasLines() || (hasTriangles() && state.polygonMode == VK_POLYGON_MODE_LINE);
}

bool Draw::rasterizesPoints() const {
  return hasPoints() || (hasTriangles() && state.polygonMode == VK_POLYGON_MODE_POINT);
}

const FormatInfo* Draw::depthFormat() const {
  return findFormat(attachmentFormat(scene, pass.depthAttachment));
}

const FormatInfo* Draw::stencilFormat() const {
  return findFormat(attachmentFormat(scene, pass.stencilAttachment));
}

Sampler* Draw::sampler() const {
  const cmd::BindDescriptor* descriptor = textureDescriptor(bound);
  return descriptor && says("(map") ? &scene.samplers[descriptor->sampler] : nullptr;
}

Image* Draw::texture() const {
  return sampler() ? &scene.images[textureDescriptor(bound)->view.image] : nullptr;
}

bool editDraws(Scene& scene, const std::function<bool(Draw&)>& edit) {
  bool changed = false;
  CommandState bound(scene);
  for (Pass& pass : scene.passes) {
    bound.beginPass(pass);
    std::vector<Command> commands;
    for (const Command& command : pass.commands) {
      bound.apply(command);
      if (isDraw(command.type())) {
        if (Draw draw(scene, pass, command, bound); edit(draw)) {
          addEditedDraw(draw, commands);
          changed = true;
          continue;
        }
      }
      commands.push_back(command);
    }
    pass.commands = std::move(commands);
  }
  return changed;
}

}  // namespace refrast::trace
