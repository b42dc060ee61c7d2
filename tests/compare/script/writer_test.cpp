#include "compare/script/writer.h"

#include "compare/scene/scene_reader.h"
#include "tests/compare/script/run_script.h"

namespace refrast::test {
namespace {

using testing::ContainsRegex;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

struct Variant {
  std::string format = "R8G8B8A8_UNORM", clear = "[0, 0.2, 0, 1]", state, commands;
};

// Two overlapping triangles from one indexed draw, the second behind the first.
SceneFile sceneOf(const Variant& variant) {
  return readTomlScene("a.toml", R"(version = 1
images.color = { format = ")" + variant.format +
                                     R"(", extent = [16, 16] }
images.depth = { format = "D16_UNORM", extent = [16, 16] }
buffers.corners.f32 = [9, 9, 9, -1, -1, 0.25, 1, -1, 0.25, -1, 0.9, 0.25, 1, 1, 0.5]
buffers.order.u16 = [7, 0, 1, 2, 0, 1, 3]
[shaders.vs]
stage = "VERTEX"
glsl = """#version 450
layout(location = 0) in vec4 position;
void main() { gl_Position = position; }"""
[shaders.fs]
stage = "FRAGMENT"
glsl = """#version 450
layout(push_constant) uniform P { vec4 BLENDED; };
layout(location = 0) out vec4 color;
void main() { color = BLENDED; }"""
[pipelines.main]
stages = ["vs", "fs"]
vertexInputState.vertexBindingDescriptions = [{ stride = 12 }]
vertexInputState.vertexAttributeDescriptions = [{ format = "R32G32B32_SFLOAT" }]
depthStencilState = { depthTestEnable = true, depthWriteEnable = true, depthCompareOp = "LESS" }
)" + variant.state + R"(
[[passes]]
colorAttachments = [{ image = "color", clearValue = )" +
                                     variant.clear + R"( }]
depthAttachment = { image = "depth", clearValue = { depth = 1 } }
commands = [
  { cmd = "bindPipeline", pipeline = "main" },
  { cmd = "bindVertexBuffers", buffers = ["corners"] },
  { cmd = "bindIndexBuffer", buffer = "order", indexType = "UINT16" },
  { cmd = "pushConstants", offset = 0, f32 = [1, 0.4, 0, 0.6] },
  { cmd = "drawIndexed", indexCount = 6, firstIndex = 1, vertexOffset = 1 },
)" + variant.commands + "]");
}

ImageData rendered(const Scene& scene, const std::string& name) {
  const Frame frame = render(scene);
  for (Id id = 0; id < scene.images.size(); ++id) {
    if (scene.images[id].name == name) return frame.images[id];
  }
  return {};
}

TEST(AmberWriter, TheScriptRendersTheSameAndMeetsItsExpectations) {
  const Variant variants[] = {
      {},
      {.format = "R32G32B32A32_SFLOAT", .clear = "[-3.5, 0.123, 700, 1]"},
      {.format = "B8G8R8A8_SRGB"},
      {.state =
           R"(colorBlendState.attachments = [{ blendEnable = true, dstColorBlendFactor = "SRC_ALPHA", colorBlendOp = "SUBTRACT" }])"},
      {.state =
           "viewportState.viewports = [{ x = 2, y = 1, width = 9, height = 12, minDepth = 0.5 }]"},
      {.commands =
           R"({ cmd = "pushConstants", offset = 0, f32 = [0, 0, 1, 1] }, { cmd = "draw", vertexCount = 3, firstVertex = 2 })"}};
  for (const Variant& variant : variants) {
    const SceneFile original = sceneOf(variant);
    const std::string script = amberScriptOf(original), expectations = pinnedExpectations(script);
    SCOPED_TRACE(script);
    for (const char* image : {"color", "depth"}) {
      EXPECT_EQ(rendered(readScript("a.amber", script).scene, image),
                rendered(original.scene, image));
      EXPECT_THAT(expectations, HasSubstr(std::string("EXPECT ") + image));
    }
    EXPECT_THAT(failuresOf("a.amber", script + expectations), IsEmpty());
    const std::string undrawn = script.substr(0, script.find("RUN main"));
    EXPECT_THAT(failuresOf("a.amber", undrawn + expectations), Not(IsEmpty()));
  }
}

TEST(AmberWriter, ChecksOnlyTheComponentsThatCannotGoEitherWay) {
  // The outer edge of the second triangle runs through the centres of the diagonal's pixels. The
  // triangle and the background differ in all but blue.
  const std::string script = amberScriptOf(sceneOf({}));
  const std::string expectations = pinnedExpectations(script);
  EXPECT_THAT(expectations,
              HasSubstr("IDX 12 12 SIZE 1 1 EQ_RGBA 0 0 0 0 TOLERANCE 1 1 0.001 1\n"));
  // As floats, 0.4 and 0.6 lie just above 102 and 153 steps, so the next step is legal too.
  EXPECT_THAT(expectations, ContainsRegex("IDX 13 12 SIZE 3 1 EQ_RGBA 255 10[23] 0 15[34] "));
}

TEST(AmberWriter, NamesTheStateThatIsInTheWay) {
  const std::pair<const char*, const char*> states[] = {
      {R"(rasterizationState.cullMode = "BACK")", "cullMode"},
      {"rasterizationState.lineWidth = 2", "lineWidth"},
      {"colorBlendState.logicOpEnable = true", "logicOpEnable"},
      {R"(colorBlendState.attachments = [{ colorWriteMask = "R" }])", "colorWriteMask"},
      {"viewportState.scissors = [{ offset = [1, 1], extent = [4, 4] }]", "scissors"},
      {"multisampleState.alphaToCoverageEnable = true", "alphaToCoverageEnable"}};
  for (const auto& [state, name] : states) {
    const Error error = errorFrom([state = state] { amberScriptOf(sceneOf({.state = state})); });
    EXPECT_EQ(error.kind(), Error::Kind::unsupported) << error.what();
    EXPECT_THAT(error.what(), HasSubstr(name));
    EXPECT_EQ(error.file(), "a.toml");
  }
}

}  // namespace
}  // namespace refrast::test
