// Values that the spec leaves open are held to the model devices.
#include <gmock/gmock.h>

#include "refrast/model/model.h"
#include "refrast/model/panel.h"
#include "refrast/oracle.h"
#include "tests/refrast/oracle/sketch.h"

namespace refrast::test {
namespace {

using testing::HasSubstr;

constexpr OracleOptions withModels = {.askModels = true};
constexpr uint64_t sketchPixels = uint64_t{Sketch::size} * Sketch::size;

Sketch wholeScreen(const std::string& fragmentCode) {
  return {.fragmentCode = fragmentCode, .draws = {rectangle(0, 0, Sketch::size, Sketch::size, {})}};
}

// A hundred faint layers of 0.7 over 0.2 give 0.63, but each may be rounded either way.
Sketch manyLayers() {
  Sketch sketch{.clearColor = {0.2f, 0.2f, 0.2f, 1}};
  SketchDraw layer = rectangle(0, 0, Sketch::size, Sketch::size, {0.7f, 0.7f, 0.7f, 0.02f});
  VkPipelineColorBlendAttachmentState blend = defaultBlendAttachment;
  blend.blendEnable = true;
  blend.srcColorBlendFactor = VK_BLEND_FACTOR_SRC_ALPHA;
  blend.dstColorBlendFactor = blend.dstAlphaBlendFactor = VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA;
  layer.state.blendAttachments = {blend};
  const std::vector<SketchVertex> once = layer.vertices;
  for (int i = 1; i < 100; ++i)
    layer.vertices.insert(layer.vertices.end(), once.begin(), once.end());
  sketch.draws = {layer};
  return sketch;
}

// Adds to the red, green and blue of the first `rows` rows.
Frame brightened(Frame frame, int codes, uint32_t rows = Sketch::size) {
  for (size_t i = 0; i < size_t{4} * rows * Sketch::size; ++i) {
    uint8_t& byte = frame.images[0].texels[i];
    if (i % 4 != 3) byte = static_cast<uint8_t>(byte + codes <= 255 ? byte + codes : byte - codes);
  }
  return frame;
}

TEST(Unusual, IsAnAllowedValueThatNoModelComesNear) {
  const Scene scene = manyLayers().build();
  Oracle oracle(scene, referenceProfile(), withModels);
  const Frame frame = brightened(oracle.reference(), 40, 2);
  const Judgement judgement = oracle.judge(frame);
  EXPECT_EQ(judgement.worst(), Verdict::allowed);
  EXPECT_EQ(judgement.unusual, 2 * Sketch::size);
  EXPECT_TRUE(judgement.planes[0].unusual.at(Sketch::size));
  EXPECT_FALSE(judgement.planes[0].unusual.at(size_t{2} * Sketch::size));
  ASSERT_EQ(judgement.leads.size(), 1u);
  EXPECT_EQ(judgement.leads[0].stage, "blending");
  EXPECT_THAT(toText(oracle.explain(1, 1, &frame)),
              testing::AllOf(HasSubstr("allowed, but unusual"), HasSubstr("  models ")));
  EXPECT_EQ(oracle.judge(brightened(oracle.reference(), 6, 2)).unusual, 0u);
}

TEST(Unusual, IsNotSaidWhereTheModelsScatter) {
  const Scene scene =
      wholeScreen(
          "result = vec4(fract(sin(dot(gl_FragCoord.xy, vec2(12.9898, 78.233))) * 43758.5453));")
          .build();
  const model::Model model("model:17");
  const Judgement judgement = Oracle(scene, model.profile(), withModels).judge(model.render(scene));
  EXPECT_LT(judgement.unusual, sketchPixels / 50);
  EXPECT_LT(judgement.checked.value(), 0.1);
}

TEST(Unusual, IsNeverSaidOfWhatWasLeftOutOrNotLoaded) {
  Scene scene = Sketch().build();
  scene.passes[0].commands.emplace_back(cmd::Omitted{.what = "a mesh draw", .attachments = true});
  for (const Scene& each : {scene, Sketch{.loadOp = VK_ATTACHMENT_LOAD_OP_DONT_CARE}.build()}) {
    Oracle oracle(each, referenceProfile(), withModels);
    const Judgement judgement = oracle.judge(brightened(oracle.reference(), 100));
    EXPECT_EQ(judgement.pixels.undefined, sketchPixels);
    EXPECT_EQ(judgement.unusual, 0u);
    EXPECT_EQ(judgement.checked, 0);
  }
}

TEST(Unusual, IsRareOnOtherModels) {
  uint64_t unusual = 0, pixels = 0;
  std::string leads;
  for (uint32_t seed = 0; seed < 2 * familyCount; ++seed) {
    const Scene scene = randomSketch(static_cast<Family>(seed % familyCount), seed).build();
    const model::Model model = model::Model::ofSeed(seed);
    const Judgement judgement =
        Oracle(scene, model.profile(), withModels).judge(model.render(scene));
    unusual += judgement.unusual;
    pixels += sketchPixels;
    for (const Finding& lead : judgement.leads) leads += model.name() + ": " + toText(scene, lead);
  }
  EXPECT_LE(unusual, pixels / 1000) << leads;
}

TEST(Checked, IsTheShareInWhichAnErrorIsNoticed) {
  const Scene scene = wholeScreen(
                          "result = vec4(gl_FragCoord.x < 12 ? fract(sin(dot(gl_FragCoord.xy, "
                          "vec2(12.9898, 78.233))) * 43758.5453) : 0.5);")
                          .build();
  Oracle oracle(scene, referenceProfile(), withModels);
  const Judgement wrong = oracle.judge(brightened(oracle.reference(), 16));
  const double noticed = static_cast<double>(wrong.pixels.violation + wrong.unusual) / sketchPixels;
  EXPECT_NEAR(noticed, 0.75, 0.03);
  EXPECT_NEAR(oracle.judge(oracle.reference()).checked.value(), noticed, 0.03);
  EXPECT_FALSE(Oracle(scene, referenceProfile()).judge(oracle.reference()).checked);
}

TEST(Checked, IsOfTheColourThatIsWrittenLast) {
  Sketch sketch = wholeScreen("result = vec4(0.5);");
  sketch.depthFormat = VK_FORMAT_D16_UNORM;
  sketch.postProcess = "texture(map, uv)";
  const Scene scene = sketch.build();
  Oracle oracle(scene, referenceProfile(), withModels);
  const Judgement judgement = oracle.judge(oracle.reference());
  EXPECT_EQ(judgement.finalPicture.image, scene.passes.back().colorAttachments[0].view.image);
  EXPECT_EQ(judgement.checked, 1);
}

TEST(Panel, KeepsToTheDevicesLimits) {
  for (const model::Choices& each : model::panelFor(model::Model("model:desktop").profile()))
    EXPECT_EQ(each.subtexelBits, 8);
  for (const model::Choices& each : model::panelFor(weakestProfile()))
    EXPECT_EQ(each.subtexelBits, 4);
}

}  // namespace
}  // namespace refrast::test
