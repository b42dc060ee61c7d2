// The [test] section's draws, clears and pixel probes.
#include <algorithm>

#include "compare/script/expectations.h"
#include "compare/script/scene_builder.h"
#include "compare/script/vkscript/parser.h"

namespace refrast::script {
namespace {

// Both tools scale in single precision and round down.
uint32_t readPixelCount(Tokens& tokens, std::string_view what, uint32_t scale) {
  const float pixels = tokens.real(what) * float(scale);
  if (!(pixels >= 0 && pixels < 0x1p31f)) failInvalid("{} of a probe cannot be {}", what, pixels);
  return uint32_t(pixels);
}

DrawCall readDrawArrays(Tokens& tokens) {
  DrawCall call;
  bool instanced = false;
  while (tokens.peek() == "indexed" || tokens.peek() == "instanced") {
    (tokens.word("an option") == "indexed" ? call.indexed : instanced) = true;
  }
  call.topology = readTopology(tokens);
  call.first = tokens.uint32("the first vertex");
  call.count = tokens.uint32("a vertex count");
  if (instanced && tokens.more()) call.instanceCount = tokens.uint32("an instance count");
  return call;
}

}  // namespace

void VkScriptParser::addStep(Action action) {
  script_.steps.push_back({commandLine_, std::move(action)});
}

void VkScriptParser::addCheck(Action action) {
  firstBlockUse_ = std::min(firstBlockUse_, script_.steps.size());
  addStep(std::move(action));
  firstUnflushedStep_ = script_.steps.size();
}

PipelineSetup& VkScriptParser::changedPipeline() {
  if (pipelineUsed_) pipelines_.push_back(pipelines_.back());
  pipelineUsed_ = false;
  return pipelines_.back();
}

const PipelineSetup& VkScriptParser::usedPipeline() {
  if (!pipelineUsed_) pipelines_.back().line = commandLine_;
  firstBlockUse_ = std::min(firstBlockUse_, script_.steps.size());
  pipelineUsed_ = true;
  return pipelines_.back();
}

void VkScriptParser::readCommand() {
  if (const std::optional<VkShaderStageFlagBits> stage = acceptStage(tokens_)) {
    return readStageCommand(*stage);
  }
  const std::string_view name = tokens_.word("a command");
  if (name == "draw") {
    readDraw();
  } else if (name == "clear") {
    readClear();
  } else if (name == "probe") {
    tokens_.accept("ssbo") ? readBlockProbe() : readProbe(false);
  } else if (name == "relative") {
    tokens_.expect("probe");
    readProbe(true);
  } else if (name == "tolerance") {
    tolerances_ = readTolerances(tokens_);
  } else if (name == "ssbo" || name == "ubo") {
    readBlockCommand(name == "ssbo");
  } else if (name == "uniform" && tokens_.accept("ubo")) {
    readSubdata(readBlock(false), false);
  } else if (name == "uniform" || name == "push") {
    readPush();
  } else if (name == "patch") {
    tokens_.expect("parameter");
    tokens_.expect("vertices");
    readProperty(tokens_, "patchControlPoints", changedPipeline());
  } else {
    readProperty(tokens_, name, changedPipeline());
  }
}

void VkScriptParser::readStageCommand(VkShaderStageFlagBits stage) {
  if (stage == VK_SHADER_STAGE_COMPUTE_BIT && tokens_.peek() != "entrypoint") {
    return addStep([this, &pipeline = usedPipeline(), groups = readGroupCounts(tokens_)](
                       SceneBuilder& builder) { builder.dispatch(pipeline, bindings_, groups); });
  }
  tokens_.expect("entrypoint");
  std::vector<ShaderStage>& stages = changedPipeline().state.stages;
  std::erase_if(stages, [&](const ShaderStage& each) { return each.stage == stage; });
  stages.push_back({stage, noId, std::string(tokens_.word("an entry point"))});
}

DrawCall VkScriptParser::readDrawRect() {
  bool ortho = false, patch = false;
  while (tokens_.peek() == "ortho" || tokens_.peek() == "patch") {
    (tokens_.word("an option") == "ortho" ? ortho : patch) = true;
  }
  Rectangle rectangle{tokens_.real("x"), tokens_.real("y"), tokens_.real("a width"),
                      tokens_.real("a height")};
  if (ortho) rectangle = fromPixels(rectangle, bindings_.framebuffer);
  DrawCall call = rectangleDraw(script_, commandLine_, rectangle, tool_);
  if (patch) call.topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST;
  return call;
}

void VkScriptParser::readDraw() {
  const std::string_view kind = tokens_.word("rect or arrays");
  if (kind != "rect" && kind != "arrays") failUnknown("kind of draw", kind, {"rect", "arrays"});
  const DrawCall call = kind == "rect" ? readDrawRect() : readDrawArrays(tokens_);
  addStep([this, &pipeline = usedPipeline(), call](SceneBuilder& builder) {
    builder.draw(pipeline, bindings_, call);
  });
}

void VkScriptParser::readClear() {
  if (tokens_.accept("color")) {
    for (float& component : clear_.color) component = tokens_.real("a colour component");
  } else if (tokens_.accept("depth")) {
    clear_.depthStencil.depth = tokens_.real("a depth");
  } else if (tokens_.accept("stencil")) {
    clear_.depthStencil.stencil = tokens_.uint32("a stencil value");
  } else {
    addStep([this, values = clear_](SceneBuilder& builder) {
      builder.clear(bindings_.framebuffer, values);
    });
  }
}

void VkScriptParser::readProbe(bool relative) {
  static constexpr Keyword<size_t> componentCounts[] = {{"rgb", 3}, {"rgba", 4}};
  const bool all = tokens_.accept("all"), rect = !all && tokens_.accept("rect");
  std::vector<double> color(lookUp(componentCounts, tokens_.word("rgb or rgba"), "kind of probe"));

  VkExtent2D extent = {bindings_.framebuffer.width, bindings_.framebuffer.height};
  const VkExtent2D scale = relative ? extent : VkExtent2D{1, 1};
  uint32_t x = 0, y = 0;
  if (!all) {
    x = readPixelCount(tokens_, "x", scale.width);
    y = readPixelCount(tokens_, "y", scale.height);
    extent = {rect ? readPixelCount(tokens_, "the width", scale.width) : 1,
              rect ? readPixelCount(tokens_, "the height", scale.height) : 1};
  }
  for (double& component : color) component = parseReal(tokens_.word("a colour component"));
  addCheck([this, pixels = pixelExpectation(x, y, extent, color, tolerances_, tool_)](
               SceneBuilder& builder) { builder.expect(*color_, pixels); });
}

}  // namespace refrast::script
