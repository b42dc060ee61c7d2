#include "refrast/format/block_compression.h"

#include <gtest/gtest.h>

#include "compare/files/input.h"
#include "compare/glsl/compiler.h"
#include "refrast/render.h"
#include "refrast/state/pipeline_state.h"
#include "tests/support/images.h"
#include "tests/support/paths.h"
#include "vk/device.h"

namespace refrast {
namespace {

Color decode(VkFormat format, const std::vector<uint64_t>& block, uint32_t texel) {
  return decodeBlockTexel(formatInfo(format), bytesOf(block).data(), texel % 4, texel / 4);
}

// Texel i has code i.
constexpr uint64_t twoBitCodes = uint64_t{0b11'10'01'00} << 32,
                   threeBitCodes = uint64_t{076543210} << 16;
constexpr uint64_t red = 0xF800, blue = 0x001F;

TEST(BlockCompression, Bc1HasFourColoursOrThreeAndBlack) {
  const uint64_t descending = red | blue << 16 | twoBitCodes,
                 ascending = blue | red << 16 | twoBitCodes;
  EXPECT_EQ(decode(VK_FORMAT_BC1_RGBA_UNORM_BLOCK, {descending}, 2),
            (Color{2 / 3.f, 0, 1 / 3.f, 1}));
  EXPECT_EQ(decode(VK_FORMAT_BC1_RGBA_UNORM_BLOCK, {ascending}, 2), (Color{0.5, 0, 0.5, 1}));
  EXPECT_EQ(decode(VK_FORMAT_BC1_RGBA_UNORM_BLOCK, {ascending}, 3), (Color{0, 0, 0, 0}));
  EXPECT_EQ(decode(VK_FORMAT_BC1_RGB_UNORM_BLOCK, {ascending}, 3), (Color{0, 0, 0, 1}));
  EXPECT_EQ(decode(VK_FORMAT_BC2_UNORM_BLOCK, {0x5000, ascending}, 3),
            (Color{2 / 3.f, 0, 1 / 3.f, 1 / 3.f}));
  // Interpolation comes before the sRGB curve: ((0.5 + 0.055) / 1.055)^2.4.
  EXPECT_NEAR(decode(VK_FORMAT_BC1_RGB_SRGB_BLOCK, {ascending}, 2)[0], 0.2140411, 1e-7);
}

TEST(BlockCompression, Bc4HasEightValuesOrSixAndTheExtremes) {
  EXPECT_EQ(decode(VK_FORMAT_BC4_UNORM_BLOCK, {70 | threeBitCodes}, 7)[0], 10 / 255.f);
  EXPECT_EQ(decode(VK_FORMAT_BC4_UNORM_BLOCK, {50 << 8 | threeBitCodes}, 3)[0], 20 / 255.f);
  EXPECT_EQ(decode(VK_FORMAT_BC4_UNORM_BLOCK, {50 << 8 | threeBitCodes}, 7)[0], 1.0f);
  // As signed numbers -128 is below 127, and it reads as -127.
  EXPECT_EQ(decode(VK_FORMAT_BC4_SNORM_BLOCK, {0x7F80 | threeBitCodes}, 2)[0], -0.6f);
  EXPECT_EQ(decode(VK_FORMAT_BC5_SNORM_BLOCK, {0, threeBitCodes}, 6), (Color{0, -1, 0, 1}));
}

TEST(BlockCompression, Bc7InterpolatesEndpointsWithTheirPBits) {
  // Mode 6: R1 = 127 at bit 14 and its P-bit at bit 64 make 255. Texel 1 has index 5, weight 21:
  // red is (21 * 255 + 32) >> 6 = 84, and the others (21 * 1 + 32) >> 6 = 0.
  EXPECT_EQ(decode(VK_FORMAT_BC7_UNORM_BLOCK, {1 << 6 | 127 << 14, 1 | 5 << 4}, 1),
            (Color{84 / 255.f, 0, 0, 0}));
}

TEST(BlockCompression, Bc6hReachesTheLargestHalf) {
  // Mode 3 with R0 = 1023 unquantizes to 0xFFFF, and 0xFFFF * 31 >> 6 = 0x7BFF. Signed, it is -1,
  // which unquantizes to -96, and 96 * 31 >> 5 = 93.
  EXPECT_EQ(decode(VK_FORMAT_BC6H_UFLOAT_BLOCK, {3 | 1023 << 5, 0}, 0), (Color{65504, 0, 0, 1}));
  EXPECT_EQ(decode(VK_FORMAT_BC6H_SFLOAT_BLOCK, {3 | 1023 << 5, 0}, 0)[0], -93 * 0x1p-24f);
  EXPECT_EQ(decode(VK_FORMAT_BC6H_UFLOAT_BLOCK, {19 | 1023 << 5, 0}, 0), (Color{0, 0, 0, 1}));
}

constexpr uint32_t side = 256;

// Fetches every texel of random blocks, in all of BC7's modes alike, into image 0.
Scene fetchRandomBlocks(const FormatInfo& format) {
  std::mt19937 random(format.format);
  Bytes blocks = randomBytes(side * side / 16 * format.texelBytes, random);
  for (size_t i = 0; format.compression == Compression::bc7 && i < blocks.size(); i += 16) {
    blocks[i] = static_cast<uint8_t>((blocks[i] | 1) << random() % 8);
  }
  Scene scene;
  scene.images = {
      {.name = "texels", .format = VK_FORMAT_R32G32B32A32_SFLOAT, .extent = {side, side, 1}},
      {.name = "blocks", .format = format.format, .extent = {side, side, 1}, .contents = {blocks}}};
  scene.samplers = {{"nearest"}};
  scene.shaders = {compileGlsl(VK_SHADER_STAGE_VERTEX_BIT,
                               readText(test::sourcePath("tests/scenes/shaders/whole.vert"))),
                   compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT, R"(#version 450
      layout(binding = 0) uniform sampler2D blocks;
      layout(location = 0) out vec4 color;
      void main() { color = texelFetch(blocks, ivec2(gl_FragCoord.xy), 0); })")};
  addPipeline(scene, "fetch",
              {.stages = {{VK_SHADER_STAGE_VERTEX_BIT, 0}, {VK_SHADER_STAGE_FRAGMENT_BIT, 1}}});
  scene.passes = {{.colorAttachments = {{.view = {0}}},
                   .commands = {cmd::BindPipeline{0},
                                cmd::BindDescriptor{.view = {1}, .sampler = 0}, cmd::Draw{3}}}};
  return scene;
}

// BC6H and BC7 are exact. The drivers expand and interpolate the others as 8-bit integers, which
// costs up to two steps, and the sRGB curve has a slope of up to 2.3.
double driverTolerance(const FormatInfo& format) {
  if (format.compression == Compression::bc6h) return 0;
  if (format.compression == Compression::bc7) return format.isSrgb() ? 1.0 / 255 : 1e-7;
  if (format.isSrgb()) return 2.3 * 2 / 255;
  return format.kind() == NumericKind::snorm ? 2.0 / 127 : 2.0 / 255;
}

class BlockCompressionOnDriver : public testing::TestWithParam<const char*> {};

TEST_P(BlockCompressionOnDriver, AgreesOnRandomBlocks) {
  Device device(GetParam());
  for (const FormatInfo& format : allFormats()) {
    if (!format.isCompressed()) continue;
    const Scene scene = fetchRandomBlocks(format);
    const std::vector<float> ours = valuesOf<float>(render(scene).images[0].texels);
    const std::vector<float> theirs = valuesOf<float>(device.render(scene).images[0].texels);
    const double tolerance = driverTolerance(format);
    size_t i = 0;
    while (i < ours.size() && (ours[i] == theirs[i] || std::abs(ours[i] - theirs[i]) <= tolerance))
      ++i;
    EXPECT_EQ(i, ours.size()) << formatName(format.format) << ": " << ours[i] << " against "
                              << theirs[i];
  }
}

INSTANTIATE_TEST_SUITE_P(Drivers, BlockCompressionOnDriver,
                         testing::Values("llvmpipe", "swiftshader"));

}  // namespace
}  // namespace refrast
