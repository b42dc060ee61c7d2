// Each step is judged from what the device really had.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include "refrast/command/checkpoints.h"
#include "refrast/error.h"
#include "refrast/model/model.h"
#include "refrast/oracle.h"
#include "tests/support/scene_text.h"

namespace refrast {
namespace {

using testing::HasSubstr;
using testing::SizeIs;

constexpr uint32_t chainPixels = 16 * 16;

// Images a, b, c and depth. The pipelines draw `gain` times their input: a gradient, or a
// sharpened image, which doubles any doubt about it.
Scene chainOf(const std::string& passes) {
  return test::sceneOfText(R"toml(version = 1
[images]
a = { format = "R8G8B8A8_UNORM", extent = [16, 16] }
b = { format = "R8G8B8A8_UNORM", extent = [16, 16] }
c = { format = "R8G8B8A8_UNORM", extent = [16, 16] }
depth = { format = "D32_SFLOAT", extent = [16, 16] }
[samplers.linear]
magFilter = "LINEAR"
minFilter = "LINEAR"
[shaders.screen]
stage = "VERTEX"
glsl = """#version 450
layout(location = 0) out vec2 uv;
void main() {
  uv = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 2.0;
  gl_Position = vec4(uv * 2.0 - 1.0, 0.1 + 0.13 * uv.x, 1);
}"""
[shaders.gradient]
stage = "FRAGMENT"
glsl = """#version 450
layout(push_constant) uniform P { float gain; };
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;
void main() { color = gain * vec4(0.3 + 0.1 * uv, 0.3, 0.3); }"""
[shaders.sharpen]
stage = "FRAGMENT"
glsl = """#version 450
layout(push_constant) uniform P { float gain; };
layout(binding = 0) uniform sampler2D map;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;
void main() { color = gain * (1.5 * texture(map, uv) - 0.5 * texture(map, uv + 0.01)); }"""
[pipelines]
gradient.stages = ["screen", "gradient"]
sharpen.stages = ["screen", "sharpen"]
[pipelines.add]
stages = ["screen", "gradient"]
colorBlendState.attachments = [{ blendEnable = true, dstColorBlendFactor = "ONE" }]
[pipelines.near]
stages = ["screen", "gradient"]
depthStencilState = { depthTestEnable = true, depthWriteEnable = true, depthCompareOp = "LESS" }
[pipelines.equal]
stages = ["screen", "gradient"]
depthStencilState = { depthTestEnable = true, depthCompareOp = "EQUAL" }
)toml" + passes);
}

// With a `source` it samples that.
std::string passTo(const char* target, const char* pipeline, double gain = 1,
                   const char* source = nullptr, const char* more = "") {
  return fmt::format(
      "[[passes]]\ncolorAttachments = [{{ image = '{}' }}]\n{}\ncommands = [{{ cmd = "
      "'bindPipeline', pipeline = '{}' }}, {{ cmd = 'pushConstants', f32 = [{:f}] }}, {}{{ cmd = "
      "'draw', vertexCount = 3 }}]\n",
      target, more, pipeline, gain,
      source ? fmt::format("{{ cmd = 'bindDescriptor', binding = 0, image = '{}', sampler = "
                           "'linear' }}, ",
                           source)
             : "");
}

// A gradient that goes back and forth between a and b, and ends in c. Pass `wrong` is too bright.
Scene pingPong(int wrong = -1) {
  const auto gain = [&](int pass) { return pass == wrong ? 1.1 : 1; };
  std::string passes = passTo("a", "gradient", gain(0));
  for (int i = 1; i < 6; ++i)
    passes += passTo(i % 2 ? "b" : "a", "sharpen", gain(i), i % 2 ? "a" : "b");
  return chainOf(passes + passTo("c", "sharpen", gain(6), "b"));
}

const model::Model roundsDown("model:plain+normalized-rounding=toward-zero");

Judgement judgeFrame(const Scene& scene, const Frame& frame, const OracleOptions& options = {}) {
  return Oracle(scene, roundsDown.profile(), options).judge(frame);
}

TEST(Evidence, WantsASnapshotOfWhatIsReadAndThenWrittenAgain) {
  std::vector<std::pair<Id, Id>> wanted;
  for (const Frame::Snapshot& each : wantedSnapshots(pingPong()))
    wanted.emplace_back(each.pass, each.image);
  EXPECT_EQ(wanted, (std::vector<std::pair<Id, Id>>{{0, 0}, {1, 1}, {2, 0}, {3, 1}}));
  EXPECT_THAT(wantedSnapshots(pingPong(), 4 * chainPixels), SizeIs(1));
}

TEST(Evidence, BlamesAFaultOnItsOwnPassAlone) {
  const Scene scene = pingPong();
  EXPECT_EQ(judgeFrame(scene, roundsDown.render(scene)).worst(), Verdict::allowed);
  for (int wrong = 0; wrong < 7; ++wrong) {
    const Judgement judgement = judgeFrame(scene, roundsDown.render(pingPong(wrong)));
    ASSERT_THAT(judgement.findings, SizeIs(1)) << wrong;
    EXPECT_EQ(judgement.findings[0].place.pass, Id(wrong));
    EXPECT_EQ(judgement.pixels.violation, chainPixels);
  }
}

TEST(Evidence, IsWhatCatchesAFaultLateInAChain) {
  Frame frame = roundsDown.render(pingPong(6));
  frame.snapshots.clear();
  EXPECT_EQ(judgeFrame(pingPong(), frame).pixels.violation, chainPixels);
  frame.images[0] = frame.images[1] = {};
  EXPECT_EQ(judgeFrame(pingPong(), frame).pixels.violation, 0u);
}

TEST(Evidence, ServesAsAnInputOfTheImagesThatAreChosen) {
  const Judgement judgement =
      judgeFrame(pingPong(), roundsDown.render(pingPong(6)), {.onlyImages = {2}});
  EXPECT_THAT(judgement.planes, SizeIs(1));
  EXPECT_EQ(judgement.pixels.violation, chainPixels);
}

TEST(Evidence, DoesNotHideAFaultInAnImageThatIsNotChosen) {
  const auto twoPasses = [](double gain) {
    return chainOf(passTo("a", "gradient", gain) + passTo("b", "sharpen", 1, "a"));
  };
  const Judgement judgement =
      judgeFrame(twoPasses(1), roundsDown.render(twoPasses(1.5)), {.onlyImages = {1}});
  EXPECT_EQ(judgement.pixels.violation, chainPixels);
}

TEST(Evidence, IsNotTakenFromASnapshotWhoseImageIsNotJudged) {
  const auto twice = [](double gain) {
    return chainOf(passTo("a", "gradient", gain) + passTo("b", "sharpen", 1, "a") +
                   passTo("a", "gradient"));
  };
  Frame frame = roundsDown.render(twice(1.5));
  frame.images[0] = {};
  EXPECT_EQ(judgeFrame(twice(1), frame).pixels.violation, chainPixels);
}

TEST(Evidence, OfAWrongCountIsNotActedOn) {
  const Scene scene = chainOf(R"toml(
[buffers.source]
u32 = [3, 1, 0, 0]
[buffers.arguments]
size = 16
[[passes]]
commands = [{ cmd = "copyBuffer", srcBuffer = "source", dstBuffer = "arguments", regions = [{ size = 16 }] }]
[[passes]]
colorAttachments = [{ image = "a" }]
commands = [
  { cmd = "bindPipeline", pipeline = "gradient" },
  { cmd = "pushConstants", f32 = [1] },
  { cmd = "drawIndirect", buffer = "arguments" },
])toml");
  Frame frame = roundsDown.render(scene);
  frame.buffers[1][3] = 0xFF;
  const Judgement judgement = judgeFrame(scene, frame, {.askModels = true});
  EXPECT_EQ(judgement.words.violation, 1u);
  EXPECT_EQ(judgement.pixels.violation, 0u);
}

TEST(Evidence, ThatIsWrongItselfAccusesNoLaterPass) {
  const Scene scene = pingPong();
  Frame frame = roundsDown.render(scene);
  for (uint8_t& byte : frame.snapshots[2].data.texels) byte ^= 0x40;
  const Judgement judgement = judgeFrame(scene, frame);
  ASSERT_THAT(judgement.findings, SizeIs(1));
  EXPECT_EQ(judgement.findings[0].place.pass, 2u);
}

TEST(Evidence, ShowsWhichOfSeveralLoadingPassesIsWrong) {
  const auto layers = [](double second) {
    return chainOf(passTo("a", "gradient", 0.5) + passTo("a", "add", second) +
                   passTo("a", "add", 0.5));
  };
  const Scene scene = layers(0.5);
  const Frame frame = roundsDown.render(layers(0.6));
  Oracle oracle(scene, roundsDown.profile());
  const Judgement judgement = oracle.judge(frame);
  ASSERT_THAT(judgement.findings, SizeIs(1));
  EXPECT_EQ(judgement.findings[0].place.pass, 1u);
  EXPECT_THAT(toText(oracle.explain(3, 3, &frame)),
              testing::AllOf(HasSubstr("a after pass 1: violation"), HasSubstr("draw 0"),
                             HasSubstr("draw 2")));
}

// Vulkan spec, invariance: the second pass must pass its test wherever the first one drew.
TEST(Evidence, KeepsTrackOfWhichPrimitiveMadeADepth) {
  const auto prepass = [](double gain) {
    return chainOf(
        passTo("a", "near", 1, nullptr, "depthAttachment = { image = 'depth', clearValue = 1.0 }") +
        passTo("a", "equal", gain, nullptr, "depthAttachment.image = 'depth'"));
  };
  const Scene scene = prepass(2);
  const model::Model model("model:plain+fixed-function=17-bit");
  EXPECT_THAT(model.render(scene).snapshots, SizeIs(2));
  const Judgement right = judgeFrame(scene, model.render(scene), {.askModels = true});
  EXPECT_EQ(right.pixels.violation + right.unusual, 0u);
  EXPECT_EQ(judgeFrame(scene, model.render(prepass(1))).pixels.violation, chainPixels);
}

TEST(Evidence, IsNotTakenFromWhatWasNotStored) {
  Scene scene = chainOf(passTo("a", "gradient") + passTo("b", "sharpen", 1, "a"));
  Frame frame = roundsDown.render(scene);
  scene.passes[0].colorAttachments[0].storeOp = VK_ATTACHMENT_STORE_OP_DONT_CARE;
  for (uint8_t& byte : frame.images[0].texels) byte ^= 0x40;
  EXPECT_EQ(judgeFrame(scene, frame).worst(), Verdict::undefined);
}

TEST(Evidence, LeavesUndefinedWhatALaterPassOnlyLoads) {
  Scene scene = chainOf(
      "[[passes]]\ncolorAttachments = [{ image = 'a', loadOp = 'DONT_CARE' }]\n"
      "[[passes]]\ncolorAttachments = [{ image = 'a' }]\n");
  const Frame frame = model::Model("model:plain+undefined=scrambled").render(scene);
  EXPECT_EQ(judgeFrame(scene, frame).pixels.undefined, chainPixels);
}

TEST(Evidence, MustFitTheScene) {
  const Scene scene = pingPong();
  const auto judgeEdited = [&](auto edit) {
    Frame frame = roundsDown.render(scene);
    edit(frame.snapshots[0]);
    EXPECT_THROW(judgeFrame(scene, frame), Error);
  };
  judgeEdited([](Frame::Snapshot& snapshot) { snapshot.data.texels.pop_back(); });
  judgeEdited([](Frame::Snapshot& snapshot) { snapshot.image = 9; });
  judgeEdited([](Frame::Snapshot& snapshot) { snapshot.pass = 1; });
}

}  // namespace
}  // namespace refrast
