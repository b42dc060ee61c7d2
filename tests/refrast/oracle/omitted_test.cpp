// What a capture left out is never judged, and all else still is.
#include <gmock/gmock.h>

#include "refrast/oracle.h"
#include "tests/support/drawing.h"

namespace refrast {
namespace {

// Judges a frame in which every byte that the scene writes differs from the reference's.
Judgement judgeGarbage(const Scene& scene) {
  Frame frame = render(scene);
  for (ImageData& image : frame.images) {
    for (uint8_t& byte : image.texels) byte ^= 0x40;
  }
  for (Bytes& buffer : frame.buffers) {
    for (uint8_t& byte : buffer) byte ^= 0x40;
  }
  return Oracle(scene, referenceProfile()).judge(frame);
}

test::Drawing eightBitDrawing(VkFormat depth = VK_FORMAT_UNDEFINED) {
  return test::Drawing({8, 8, VK_FORMAT_R8G8B8A8_UNORM, depth});
}

// Covers x < 4.
void drawLeftHalf(test::Drawing& drawing) {
  drawing.draw({drawing.at(4, -20), drawing.at(4, 30), drawing.at(-20, 4)});
}

const cmd::Omitted omittedDraw = {.what = "a mesh draw", .attachments = true};

TEST(Omitted, LeavesUnknownWhatNoLaterDrawCovers) {
  test::Drawing drawing = eightBitDrawing();
  drawing.pass().commands.emplace_back(omittedDraw);
  drawLeftHalf(drawing);
  const Judgement judgement = judgeGarbage(drawing.scene);
  EXPECT_EQ(judgement.pixels.violation, 32u);
  EXPECT_EQ(judgement.pixels.undefined, 32u);
  EXPECT_THAT(toText(Oracle(drawing.scene, referenceProfile()).explain(6, 2)),
              testing::AllOf(testing::HasSubstr("a mesh draw"), testing::HasSubstr("left out")));
}

TEST(Omitted, MayHideALaterDrawBehindItsDepth) {
  test::Drawing drawing = eightBitDrawing(VK_FORMAT_D16_UNORM);
  drawing.pass().commands.emplace_back(omittedDraw);
  drawing.state.depthTestEnable = drawing.state.depthWriteEnable = true;
  drawing.state.depthCompareOp = VK_COMPARE_OP_LESS;
  drawLeftHalf(drawing);
  EXPECT_EQ(judgeGarbage(drawing.scene).pixels.violation, 0u);
}

TEST(Omitted, IsFollowedThroughCopiesAndQueries) {
  test::Drawing drawing = eightBitDrawing();
  Scene& scene = drawing.scene;
  scene.queryPools = {{"samples", 2}};
  drawing.pass().commands = {cmd::BeginQuery{0, 0}, cmd::EndQuery{0, 0}, cmd::BeginQuery{0, 1},
                             omittedDraw, cmd::EndQuery{0, 1}};
  const Id pixels = test::addBuffer(scene, Bytes(8 * 8 * 4)),
           counts = test::addBuffer(scene, Bytes(8));
  const VkBufferImageCopy all = {0, 0, 0, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1}, {}, {8, 8, 1}};
  scene.passes.push_back({.kind = PassKind::outside,
                          .commands = {cmd::CopyImageToBuffer{0, pixels, {all}},
                                       cmd::CopyQueryPoolResults{0, 0, 2, counts, 0, 4}}});
  const Judgement judgement = judgeGarbage(scene);
  EXPECT_EQ(judgement.buffers.at(0).counts.undefined, 64u);
  EXPECT_THAT(judgement.buffers.at(1).words,
              testing::ElementsAre(Verdict::violation, Verdict::undefined));
}

TEST(Omitted, TouchesOnlyTheLayersAndBytesThatItNames) {
  Scene scene = {.images = {{.format = VK_FORMAT_R8_UINT, .arrayLayers = 3}}};
  test::addBuffer(scene, Bytes(12));
  const cmd::Omitted omitted = {.what = "a clear",
                                .images = {{.image = 0, .subresourceRange = {0, 0, 1, 1, 1}}},
                                .buffers = {{0, 4, 4}}};
  scene.passes.push_back(
      {.kind = PassKind::outside,
       .commands = {cmd::ClearImage{0, {}, {{VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 3}}},
                    cmd::FillBuffer{0}, omitted}});
  const Judgement judgement = judgeGarbage(scene);
  const std::vector expected = {Verdict::violation, Verdict::undefined, Verdict::violation};
  EXPECT_EQ(judgement.buffers.at(0).words, expected);
  for (size_t layer = 0; layer < 3; ++layer) {
    EXPECT_EQ(judgement.planes.at(layer).pixels[0], expected[layer]);
  }
}

TEST(Omitted, ThatMayWriteEverythingReachesBeyondTheRenderArea) {
  test::Drawing drawing = eightBitDrawing();
  drawing.pass().renderArea = {{0, 0}, {2, 2}};
  drawing.pass().commands.emplace_back(omittedDraw);
  EXPECT_EQ(judgeGarbage(drawing.scene).pixels.violation, 60u);
  drawing.pass().commands = {cmd::Omitted{.what = "a call", .everything = true}};
  EXPECT_EQ(judgeGarbage(drawing.scene).pixels.violation, 0u);
}

}  // namespace
}  // namespace refrast
