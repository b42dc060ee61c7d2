#include <gmock/gmock.h>

#include "refrast/fragment/stencil.h"
#include "refrast/state/compare_op.h"
#include "tests/support/drawing.h"
#include "tests/support/simd_targets.h"

namespace refrast {
namespace {

using test::Drawing;

constexpr Color one = {1, 1, 1, 1};
constexpr VkFormat depthFormats[] = {VK_FORMAT_D16_UNORM, VK_FORMAT_D24_UNORM_S8_UINT,
                                     VK_FORMAT_D32_SFLOAT_S8_UINT};

// By VkCompareOp: whether it passes when the reference is less than, equal to, and greater than.
const std::string comparisons[] = {"...", "1..", ".1.", "11.", "..1", "1.1", ".11", "111"};

void testDepth(Drawing& drawing, VkCompareOp op, bool writes = true) {
  drawing.state.depthTestEnable = true;
  drawing.state.depthWriteEnable = writes;
  drawing.state.depthCompareOp = op;
}

// Draws over column x only.
void drawColumn(Drawing& drawing, int32_t x, float z) {
  drawing.state.scissors = {{{x, 0}, {1, 1}}};
  drawing.draw(drawing.everything(one, z));
}

TEST(CompareOp, HasTheReferenceOnTheLeft) {
  for (int op = 0; op < 8; ++op) {
    for (int reference = 0; reference < 3; ++reference) {
      EXPECT_EQ(applyCompareOp(static_cast<VkCompareOp>(op), reference, 1),
                comparisons[op][reference] == '1');
    }
  }
}

TEST(StencilOp, ActsOnTheWholeValueAndThenMasks) {
  // By VkStencilOp, with reference 0x1A5, from stored values 0x00, 0x1F and 0xFF.
  const uint32_t expected[8][3] = {{0, 0x1F, 0xFF}, {0, 0, 0},         {0xA5, 0xA5, 0xA5},
                                   {1, 0x20, 0xFF}, {0, 0x1E, 0xFE},   {0xFF, 0xE0, 0},
                                   {1, 0x20, 0},    {0xFF, 0x1E, 0xFE}};
  for (int op = 0; op < 8; ++op) {
    for (int i = 0; i < 3; ++i) {
      EXPECT_EQ(applyStencilOp(static_cast<VkStencilOp>(op), expected[0][i], 0x1A5, 0xFF),
                expected[op][i]);
    }
  }
  // 0x1F + 1 = 0x20, and (0x1F & 0xF0) | (0x20 & 0x0F) = 0x10.
  EXPECT_EQ(applyStencilOp(VK_STENCIL_OP_INCREMENT_AND_CLAMP, 0x1F, 0, 0x0F), 0x10);
}

TEST(DepthTest, ComparesInEveryFormatEarlyAndLate) {
  for (VkFormat format : depthFormats) {
    for (int i = 0; i < 16; ++i) {
      Drawing drawing({.width = 3, .height = 1, .depthStencil = format});
      drawing.pass().depthAttachment.clearValue.depthStencil.depth = 0.3f;
      testDepth(drawing, static_cast<VkCompareOp>(i % 8));
      if (i >= 8) drawing.fragmentCode += "gl_FragDepth = gl_FragCoord.z;";
      const float depths[] = {0.2f, 0.3f, 0.4f};
      for (int x = 0; x < 3; ++x) drawColumn(drawing, x, depths[x]);
      forEachSimdTarget([&] {
        drawing.render();
        EXPECT_EQ(drawing.picture()[0], comparisons[i % 8]) << format << " " << i;
        for (int x = 0; x < 3; ++x) {
          EXPECT_NEAR(drawing.depth(x, 0), comparisons[i % 8][x] == '1' ? depths[x] : 0.3f, 1e-5);
        }
      });
    }
  }
}

TEST(DepthTest, RoundsTo24BitsInOneStep) {
  // (2^22 + 1.5) * (1 - 2^-24) = 2^22 + 1.25, and (2^22 + 3) * (1 - 2^-24) = 2^22 + 2.75. For
  // 2^23 + 2 it is 2^23 + 1.4999999, which a float product makes 2^23 + 1.5.
  Drawing drawing({.width = 4, .height = 1, .depthStencil = VK_FORMAT_D24_UNORM_S8_UINT});
  testDepth(drawing, VK_COMPARE_OP_ALWAYS);
  const float depths[] = {0x1p22f + 1.5f, 0x1p22f + 3, 0x1p23f + 2, 0x1p24f};
  for (int x = 0; x < 4; ++x) drawColumn(drawing, x, depths[x] * 0x1p-24f);
  drawing.render();
  const uint32_t codes[] = {0x400001, 0x400003, 0x800001, 0xFFFFFF};
  for (int x = 0; x < 4; ++x) EXPECT_EQ(drawing.depthCode(x, 0), codes[x]);
}

TEST(DepthTest, WritesNothingWhileItIsOff) {
  Drawing drawing({.depthStencil = VK_FORMAT_D32_SFLOAT});
  drawing.state.depthWriteEnable = true;
  drawing.draw(drawing.everything());
  drawing.render();
  EXPECT_EQ(drawing.color(0, 0), one);
  EXPECT_EQ(drawing.depth(0, 0), 1);
}

TEST(DepthTest, ClampsTheShadersDepthToTheSortedRange) {
  Drawing drawing({.width = 2, .height = 1, .depthStencil = VK_FORMAT_D32_SFLOAT});
  testDepth(drawing, VK_COMPARE_OP_ALWAYS);
  drawing.state.depthClampEnable = true;
  drawing.state.viewports = {{0, 0, 2, 1, 0.75f, 0.25f}};
  drawing.fragmentCode += "gl_FragDepth = floor(gl_FragCoord.x);";
  drawing.draw(drawing.everything());
  drawing.render();
  EXPECT_EQ(drawing.depth(0, 0), 0.25f);
  EXPECT_EQ(drawing.depth(1, 0), 0.75f);
}

TEST(DepthTest, RunsBeforeADiscardOnlyWhenTheShaderSaysSo) {
  for (const bool early : {false, true}) {
    Drawing drawing({.width = 2, .height = 1, .depthStencil = VK_FORMAT_D32_SFLOAT});
    testDepth(drawing, VK_COMPARE_OP_LESS);
    if (early) drawing.fragmentDeclarations = "layout(early_fragment_tests) in;";
    drawing.fragmentCode += "if (gl_FragCoord.x < 1) discard;";
    drawing.draw(drawing.everything());
    drawing.render();
    EXPECT_EQ(drawing.picture()[0], ".1");
    EXPECT_EQ(drawing.depth(0, 0), early ? 0.5f : 1);
    EXPECT_EQ(drawing.depth(1, 0), 0.5f);
  }
}

TEST(DepthBounds, TestTheStoredDepthWithBothEndsIncluded) {
  for (VkFormat format : depthFormats) {
    Drawing drawing({.width = 4, .height = 1, .depthStencil = format});
    testDepth(drawing, VK_COMPARE_OP_ALWAYS);
    drawing.addColors();
    const float depths[] = {0, 0.3f, 0.7f, 1};
    for (int x = 0; x < 4; ++x) drawColumn(drawing, x, depths[x]);
    drawing.state.scissors.clear();
    drawing.state.depthTestEnable = false;
    drawing.state.depthBoundsTestEnable = true;
    drawing.state.maxDepthBounds = 0.5f;
    drawing.draw(drawing.everything(one, 0.9f));
    drawing.state.minDepthBounds = 1e-9f;
    drawing.state.maxDepthBounds = 1;
    drawing.draw(drawing.everything({2}, 0));
    drawing.render();
    EXPECT_EQ(drawing.picture()[0], "2433") << format;
  }
}

// A row of all 256 stored values, whose second row fails the depth test.
void expectStencilRule(const VkStencilOpState& face, bool front) {
  Drawing drawing({.width = 256, .height = 2, .depthStencil = VK_FORMAT_D32_SFLOAT_S8_UINT});
  ImageData& contents = drawing.scene.images[1].contents;
  std::vector<float> depths(512, 0);
  std::fill_n(depths.begin(), 256, 1);
  contents.texels = bytesOf(depths);
  for (int i = 0; i < 512; ++i) contents.stencil.push_back(static_cast<uint8_t>(i));
  drawing.pass().depthAttachment.loadOp = drawing.pass().stencilAttachment.loadOp =
      VK_ATTACHMENT_LOAD_OP_LOAD;
  testDepth(drawing, VK_COMPARE_OP_LESS);
  drawing.state.stencilTestEnable = true;
  (front ? drawing.state.front : drawing.state.back) = face;
  drawing.draw(drawing.everything(one, 0.5f, front));
  forEachSimdTarget([&] {
    drawing.render();
    for (uint32_t i = 0; i < 512; ++i) {
      const uint32_t stored = i % 256, y = i / 256;
      const bool passes = stencilTestPasses(face, stored);
      const VkStencilOp op = !passes ? face.failOp : y == 0 ? face.passOp : face.depthFailOp;
      ASSERT_EQ(drawing.stencil(stored, y),
                applyStencilOp(op, stored, face.reference, face.writeMask))
          << i;
      ASSERT_EQ(drawing.color(stored, y)[0], passes && y == 0) << i;
      ASSERT_EQ(drawing.depth(stored, y), y != 0 ? 0 : passes ? 0.5f : 1) << i;
    }
  });
}

TEST(StencilTest, KernelsFollowTheScalarRules) {
  for (uint32_t i = 0; i < 64; ++i) {
    SCOPED_TRACE(i);
    const auto op = [](uint32_t number) { return static_cast<VkStencilOp>(number % 8); };
    expectStencilRule({op(i), op(i + 3), op(i + 6), static_cast<VkCompareOp>(i / 8),
                       i % 3 ? 0xFFFu : 0xD7, i % 5 ? 0xFFu : 0x6D, 0x1A5},
                      i % 2 != 0);
  }
}

}  // namespace
}  // namespace refrast
