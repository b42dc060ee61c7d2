// RUN, CLEAR, COPY and REPEAT.
#include <algorithm>

#include "compare/script/amber/parser.h"
#include "compare/script/scene_builder.h"
#include "refrast/format/format.h"

namespace refrast::script {
namespace {

// CLEAR_COLOR counts to 255, which is 1.0 for all but integer formats.
ClearValues clearValues(const Framebuffer& framebuffer, ClearValues values) {
  const bool integers =
      std::all_of(framebuffer.colors.begin(), framebuffer.colors.end(), [](const Target& target) {
        return !target.resource || formatInfo(target.resource->type.format).isInteger();
      });
  for (float& component : values.color) component /= integers ? 1.0f : 255.0f;
  return values;
}

}  // namespace

std::span<const Keyword<AmberParser::Action (AmberParser::*)()>> AmberParser::commands() {
  static constexpr Keyword<Action (AmberParser::*)()> all[] = {
      {"CLEAR", &AmberParser::readClear},
      {"CLEAR_COLOR", &AmberParser::readClearColor},
      {"CLEAR_DEPTH", &AmberParser::readClearDepth},
      {"CLEAR_STENCIL", &AmberParser::readClearStencil},
      {"COPY", &AmberParser::readCopy},
      {"EXPECT", &AmberParser::readExpect},
      {"REPEAT", &AmberParser::readRepeat},
      {"RUN", &AmberParser::readRun}};
  return all;
}

AmberParser::Action AmberParser::readRepeat() {
  const uint32_t count = tokens_.uint32("a count");
  std::vector<Step> steps;
  while (tokens_.nextInBlock("REPEAT")) {
    const int line = tokens_.line();
    if (tokens_.accept("REPEAT")) failInvalid("REPEAT blocks cannot be nested");
    steps.push_back({line, (this->*lookUp(commands(), tokens_.word("a command"), "command"))()});
    tokens_.endLine();
  }
  return [count, steps](SceneBuilder& builder) {
    for (uint32_t i = 0; i < count; ++i) builder.run(steps);
  };
}

AmberParser::AmberPipeline& AmberParser::readGraphicsPipeline() {
  AmberPipeline& pipeline = pipelines_.read(tokens_);
  if (pipeline.isCompute()) failInvalid("'{}' is not a graphics pipeline", pipeline.setup.name);
  return pipeline;
}

AmberParser::Action AmberParser::readClear() {
  return [&pipeline = readGraphicsPipeline()](SceneBuilder& builder) {
    const Framebuffer& framebuffer = pipeline.bindings.framebuffer;
    builder.clear(framebuffer, clearValues(framebuffer, pipeline.clear));
  };
}

AmberParser::Action AmberParser::readClearColor() {
  ClearValues& values = readGraphicsPipeline().clear;
  const std::array color = {tokens_.real("red"), tokens_.real("green"), tokens_.real("blue"),
                            tokens_.real("alpha")};
  return [&values, color](SceneBuilder&) { values.color = color; };
}

AmberParser::Action AmberParser::readClearDepth() {
  ClearValues& values = readGraphicsPipeline().clear;
  const float depth = tokens_.real("a depth");
  return [&values, depth](SceneBuilder&) { values.depthStencil.depth = depth; };
}

AmberParser::Action AmberParser::readClearStencil() {
  ClearValues& values = readGraphicsPipeline().clear;
  const uint32_t stencil = tokens_.uint32("a stencil value");
  return [&values, stencil](SceneBuilder&) { values.depthStencil.stencil = stencil; };
}

AmberParser::Action AmberParser::readCopy() {
  const Resource& from = readResource();
  tokens_.expect("TO");
  Resource& to = readResource();
  if (&from == &to) failInvalid("'{}' cannot be copied to itself", from.name);
  if (!to.extent && to.contents.empty()) {
    to.extent = from.extent;
    to.imageType = from.imageType;
    script_.grow(to, from.contents.size());
  }
  return [&from, &to](SceneBuilder& builder) { builder.copy(from, to); };
}

Rectangle AmberParser::readRectangle(const Framebuffer& framebuffer) {
  tokens_.expect("POS");
  const float x = tokens_.real("x"), y = tokens_.real("y");
  tokens_.expect("SIZE");
  return fromPixels({x, y, tokens_.real("a width"), tokens_.real("a height")}, framebuffer);
}

DrawCall AmberParser::readDrawArray(const Bindings& bindings) {
  static constexpr Keyword<uint32_t DrawCall::*> options[] = {
      {"START_IDX", &DrawCall::first},
      {"COUNT", &DrawCall::count},
      {"START_INSTANCE", &DrawCall::firstInstance},
      {"INSTANCE_COUNT", &DrawCall::instanceCount}};

  DrawCall call{.indexed = tokens_.accept("INDEXED")};
  tokens_.expect("AS");
  call.topology = tokens_.enumerant<VkPrimitiveTopology>();
  bool hasCount = false;
  while (tokens_.more()) {
    if (tokens_.accept("INDEXED")) {
      call.indexed = true;
      continue;
    }
    const auto member = lookUp(options, tokens_.word("an option"), "draw option");
    call.*member = tokens_.uint32("a number");
    hasCount |= member == &DrawCall::count;
  }
  if (hasCount) return call;

  const Resource* counted = call.indexed ? bindings.indices : nullptr;
  for (const auto& [location, data] : bindings.vertexData) {
    if (!call.indexed && !counted && data.rate == VK_VERTEX_INPUT_RATE_VERTEX)
      counted = data.resource;
  }
  if (!counted)
    failInvalid("the draw needs a COUNT, or {}", call.indexed ? "INDEX_DATA" : "VERTEX_DATA");
  if (call.first > counted->count())
    failInvalid("START_IDX is past the end of '{}'", counted->name);
  call.count = uint32_t(counted->count() - call.first);
  return call;
}

AmberParser::Action AmberParser::readRun() {
  const int line = tokens_.line();
  tokens_.accept("TIMED_EXECUTION");
  const AmberPipeline& pipeline = pipelines_.read(tokens_);
  if (pipeline.isCompute()) {
    const cmd::Dispatch groups = readGroupCounts(tokens_);
    return [&pipeline, groups](SceneBuilder& builder) {
      builder.dispatch(pipeline.setup, pipeline.bindings, groups);
    };
  }
  const std::string_view kind = tokens_.word("a kind of draw");
  DrawCall call;
  if (kind == "DRAW_RECT") {
    call = rectangleDraw(script_, line, readRectangle(pipeline.bindings.framebuffer), Tool::amber);
  } else if (kind == "DRAW_GRID") {
    const Rectangle area = readRectangle(pipeline.bindings.framebuffer);
    tokens_.expect("CELLS");
    const uint32_t columns = tokens_.uint32("columns"), rows = tokens_.uint32("rows");
    call = gridDraw(script_, line, area, columns, rows);
  } else if (kind == "DRAW_ARRAY") {
    call = readDrawArray(pipeline.bindings);
  } else {
    failUnknown("kind of draw", kind, {"DRAW_RECT", "DRAW_GRID", "DRAW_ARRAY"});
  }
  return [&pipeline, call](SceneBuilder& builder) {
    builder.draw(pipeline.setup, pipeline.bindings, call);
  };
}

}  // namespace refrast::script
