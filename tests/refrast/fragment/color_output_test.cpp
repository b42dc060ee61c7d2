#include <gmock/gmock.h>

#include "refrast/fragment/blend.h"
#include "refrast/fragment/logic_op.h"
#include "tests/support/drawing.h"

namespace refrast {
namespace {

using test::Drawing;
using testing::ElementsAre;

// Draws `source` over `destination`.
Drawing drawOver(VkFormat format, Color destination, Color source,
                 const VkPipelineColorBlendAttachmentState& blend,
                 const GraphicsState& state = {}) {
  Drawing drawing({.color = format});
  drawing.pass().colorAttachments[0].clearValue.color =
      std::bit_cast<VkClearColorValue>(destination);
  drawing.state.blendAttachments = {blend};
  drawing.state.logicOpEnable = state.logicOpEnable;
  drawing.state.logicOp = state.logicOp;
  drawing.state.blendConstants = state.blendConstants;
  drawing.draw(drawing.everything(source));
  drawing.render();
  return drawing;
}

VkPipelineColorBlendAttachmentState blending(VkBlendFactor source, VkBlendFactor destination,
                                             VkBlendOp op = VK_BLEND_OP_ADD) {
  return {true, source, destination, op, source, destination, op, 0xF};
}

Bytes storedBytes(const Drawing& drawing, size_t count = 4) {
  return {drawing.colorBytes(1, 1), drawing.colorBytes(1, 1) + count};
}

TEST(BlendFactor, FollowsTheTable) {
  const BlendOperands<float> in = {{0, 2, 0, 3}, {0, 5, 0, 7}, {0, 11, 0, 13}, {0, 17, 0, 19}};
  // By VkBlendFactor: green and alpha.
  const float expected[][2] = {{0, 0},     {1, 1},     {2, 3},   {-1, -2},   {11, 13},
                               {-10, -12}, {3, 3},     {-2, -2}, {13, 13},   {-12, -12},
                               {17, 19},   {-16, -18}, {19, 19}, {-18, -18}, {-12, 1},
                               {5, 7},     {-4, -6},   {7, 7},   {-6, -6}};
  for (size_t factor = 0; factor < std::size(expected); ++factor) {
    EXPECT_EQ(blendFactor(static_cast<VkBlendFactor>(factor), in, 1), expected[factor][0])
        << factor;
    EXPECT_EQ(blendFactor(static_cast<VkBlendFactor>(factor), in, 3), expected[factor][1])
        << factor;
  }
}

TEST(Blending, ClampsNothingInFloatsAndIgnoresFactorsInMinAndMax) {
  // Source 2 times constant 3, and destination 5 times source alpha 7.
  const float expected[] = {41, -29, 29, 2, 5};
  for (int op = 0; op < 5; ++op) {
    const auto blend = blending(VK_BLEND_FACTOR_CONSTANT_COLOR, VK_BLEND_FACTOR_SRC_ALPHA,
                                static_cast<VkBlendOp>(op));
    EXPECT_EQ(
        drawOver(VK_FORMAT_R16G16B16A16_SFLOAT, {5}, {2, 0, 0, 7}, blend, {.blendConstants = {3}})
            .color(1, 1)[0],
        expected[op]);
  }
}

TEST(Blending, ClampsTheSourceOfNormalizedFormatsInEitherOrder) {
  // The source clamps to (1, 0, 0.5, 0.25): 63.75 + 38.25, 0 + 78, 31.9 + 153, 15.9 + 191.25.
  const auto over = blending(VK_BLEND_FACTOR_SRC_ALPHA, VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA);
  const Color source = {2, -1, 0.5f, 0.25f}, destination = {0.2f, 104 / 255.0f, 0.8f, 1};
  EXPECT_THAT(storedBytes(drawOver(VK_FORMAT_R8G8B8A8_UNORM, destination, source, over)),
              ElementsAre(102, 78, 185, 207));
  EXPECT_THAT(storedBytes(drawOver(VK_FORMAT_B8G8R8A8_UNORM, destination, source, over)),
              ElementsAre(185, 78, 102, 207));
  const auto add = blending(VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE);
  EXPECT_THAT(storedBytes(drawOver(VK_FORMAT_R8G8B8A8_UNORM, destination, source, add)),
              ElementsAre(255, 104, 255, 255));
}

TEST(Blending, IsLinearInSrgbAndReadsAMissingAlphaAsOne) {
  // Linear 0.5 encodes as 1.055 * 0.5^(1 / 2.4) - 0.055 = 0.7354, which is 187.5.
  const auto half = blending(VK_BLEND_FACTOR_ZERO, VK_BLEND_FACTOR_SRC_COLOR);
  EXPECT_EQ(storedBytes(drawOver(VK_FORMAT_R8G8B8A8_SRGB, {1}, {0.5f}, half))[0], 188);
  const auto byAlpha = blending(VK_BLEND_FACTOR_DST_ALPHA, VK_BLEND_FACTOR_ZERO);
  EXPECT_EQ(drawOver(VK_FORMAT_R32_SFLOAT, {}, {3}, byAlpha).color(1, 1)[0], 3);
}

TEST(Blending, TakesASecondSource) {
  Drawing drawing;
  drawing.state.blendAttachments = {blending(VK_BLEND_FACTOR_SRC1_COLOR, VK_BLEND_FACTOR_ZERO)};
  drawing.fragmentDeclarations = "layout(location = 0, index = 1) out vec4 second;";
  drawing.fragmentCode += "second = vec4(2, 3, 4, 5);";
  drawing.draw(drawing.everything({1, 2, 3, 4}));
  drawing.render();
  EXPECT_THAT(drawing.color(1, 1), ElementsAre(2, 6, 12, 20));
}

TEST(LogicOp, HasItsNumberAsItsTruthTableAndTurnsBlendingOff) {
  // With s = 0011 and d = 0101, the result of each operation spells its own VkLogicOp value.
  for (uint32_t op = 0; op < 16; ++op) {
    const GraphicsState state = {.logicOpEnable = true, .logicOp = static_cast<VkLogicOp>(op)};
    EXPECT_EQ(applyLogicOp(state.logicOp, 0b0011, 0b0101) & 0xF, op);
    const auto blend = blending(VK_BLEND_FACTOR_ZERO, VK_BLEND_FACTOR_ZERO);
    EXPECT_EQ(storedBytes(drawOver(VK_FORMAT_R8G8B8A8_UNORM, {0x55 / 255.0f}, {0x33 / 255.0f},
                                   blend, state))[0],
              op * 0x11);
    EXPECT_EQ(drawOver(VK_FORMAT_R32_SFLOAT, {5}, {3}, blend, state).color(1, 1)[0], 3);
  }
}

TEST(WriteMask, KeepsTheOtherBitsOfATexel) {
  VkPipelineColorBlendAttachmentState green = defaultBlendAttachment;
  green.colorWriteMask = VK_COLOR_COMPONENT_G_BIT;
  const Color white = {1, 1, 1, 1};
  EXPECT_THAT(storedBytes(drawOver(VK_FORMAT_R5G6B5_UNORM_PACK16, white, {}, green), 2),
              ElementsAre(0x1F, 0xF8));
  EXPECT_THAT(storedBytes(drawOver(VK_FORMAT_B8G8R8A8_UNORM, white, {}, green)),
              ElementsAre(255, 0, 255, 255));
}

TEST(Multisample, MasksAndAlphaTakeSamplesAway) {
  Drawing drawing({.samples = 8});
  drawing.state.sampleMask = 0b1111'1110;
  drawing.state.alphaToCoverageEnable = drawing.state.alphaToOneEnable = true;
  drawing.fragmentCode += "color.r = gl_SampleMaskIn[0]; gl_SampleMask[0] = ~4;";
  drawing.draw({drawing.at(0, 0, {0, 0, 0, 0.5f}), drawing.at(16, 0, {0, 0, 0, 0.5f}),
                drawing.at(0, 16, {0, 0, 0, 0.5f})});
  drawing.render();
  for (uint32_t s = 0; s < 8; ++s) {
    EXPECT_EQ(drawing.color(1, 1, s), (s == 1 || s == 3 ? Color{0b1111'1110, 0, 0, 1} : Color{}))
        << s;
  }
}

TEST(Multisample, ShadesEachSampleThatAsksForItself) {
  Drawing drawing({.samples = 4});
  drawing.fragmentCode =
      "color = vec4(gl_SampleID, gl_SamplePosition.x, gl_FragCoord.y, gl_SampleMaskIn[0]);";
  drawing.draw(drawing.everything());
  drawing.render();
  EXPECT_THAT(drawing.color(1, 2, 0), ElementsAre(0, 0.375f, 2.125f, 1));
  EXPECT_THAT(drawing.color(1, 2, 3), ElementsAre(3, 0.625f, 2.875f, 8));
}

TEST(Multisample, InterpolatesWhereItIsAsked) {
  // v.x is the framebuffer's x. Of pixel (0, 1), only the sample at x = 0.875 is covered.
  Drawing drawing({.samples = 4});
  drawing.fragmentCode =
      R"(color = vec4(v.x, interpolateAtCentroid(v).x, interpolateAtSample(v, 2).x,
                                         interpolateAtOffset(v, vec2(-0.25, 0)).x);)";
  drawing.draw({drawing.at(0.75f, 0, {0.75f}), drawing.at(16.75f, 0, {16.75f}),
                drawing.at(0.75f, 16, {0.75f})});
  drawing.render();
  EXPECT_THAT(drawing.color(0, 1, 1), ElementsAre(0.5f, 0.875f, 0.125f, 0.25f));
  EXPECT_THAT(drawing.color(1, 1, 1), ElementsAre(1.5f, 1.5f, 1.125f, 1.25f));
}

TEST(Derivatives, UseHelpersOutsideASmallTriangle) {
  Drawing drawing;
  drawing.fragmentCode = "color = vec4(dFdx(v.x), dFdy(v.x), gl_FragCoord.zw);";
  drawing.draw({drawing.at(3.25f, 3.25f, {0}, 0.25f, 2), drawing.at(4.25f, 3.25f, {3}, 0.25f, 2),
                drawing.at(3.25f, 4.25f, {5}, 0.25f, 2)});
  drawing.render();
  EXPECT_THAT(drawing.color(3, 3), ElementsAre(3, 5, 0.25f, 0.5f));
  EXPECT_EQ(drawing.color(2, 3), Color{});
}

}  // namespace
}  // namespace refrast
