#include "refrast/transfer/transfer.h"

#include <gtest/gtest.h>

#include <cmath>

#include "refrast/error.h"
#include "refrast/format/image_layout.h"
#include "refrast/transfer/resolve.h"
#include "tests/support/images.h"
#include "tests/support/simd_targets.h"

namespace refrast {
namespace {

constexpr VkImageSubresourceLayers color = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};

Frame run(const Scene& scene, const Command& command) {
  Frame frame = initialFrame(scene);
  EXPECT_TRUE(runTransfer(command, MemoryTable(scene, frame)));
  return frame;
}

Image byteImage(VkExtent3D extent, const Bytes& texels = {}, VkFormat format = VK_FORMAT_R8_UNORM) {
  return {.format = format,
          .extent = extent,
          .imageType = extent.depth > 1 ? VK_IMAGE_TYPE_3D : VK_IMAGE_TYPE_2D,
          .contents = {texels}};
}

TEST(Clear, TakesOnlyTheRangesLevelsAndLayers) {
  const Scene scene = {
      .images = {
          {.format = VK_FORMAT_R8_SRGB, .extent = {2, 1, 1}, .mipLevels = 2, .arrayLayers = 2}}};
  const cmd::ClearImage clear = {0,
                                 {.color = {.float32 = {0.5}}},
                                 {{VK_IMAGE_ASPECT_COLOR_BIT, 0, VK_REMAINING_MIP_LEVELS, 1, 1}}};
  // Linear 0.5 is 0.7354 in sRGB, or 187.5.
  EXPECT_EQ(run(scene, clear).images[0].texels, (Bytes{0, 0, 188, 188, 0, 188}));
}

TEST(Clear, TakesTheLowBitsOfAStencilValueInEverySample) {
  const Scene scene = {.images = {{.format = VK_FORMAT_D16_UNORM_S8_UINT,
                                   .extent = {2, 1, 1},
                                   .samples = VK_SAMPLE_COUNT_2_BIT}}};
  Frame frame = initialFrame(scene);
  clearAttachment({0}, VK_IMAGE_ASPECT_STENCIL_BIT, {.depthStencil = {1, 0x107}},
                  {{{1, 0}, {1, 1}}, 0, 1}, MemoryTable(scene, frame));
  EXPECT_EQ(frame.images[0], (ImageData{Bytes(8), {0, 7, 0, 7}}));
}

TEST(Buffers, FillRoundsTheWholeSizeDownToWords) {
  EXPECT_EQ(run({.buffers = {{"", Bytes(10)}}}, cmd::FillBuffer{0, 4, VK_WHOLE_SIZE, 0x04030201})
                .buffers[0],
            (Bytes{0, 0, 0, 0, 1, 2, 3, 4, 0, 0}));
}

TEST(Buffers, CopyAndUpdateTakeOffsets) {
  const Scene scene = {.buffers = {{"", {1, 2, 3, 4}}}};
  EXPECT_EQ(run(scene, cmd::CopyBuffer{0, 0, {{2, 0, 2}}}).buffers[0], (Bytes{3, 4, 3, 4}));
  EXPECT_EQ(run(scene, cmd::UpdateBuffer{0, 3, {9}}).buffers[0], (Bytes{1, 2, 3, 9}));
  EXPECT_THROW(run(scene, cmd::CopyBuffer{0, 0, {{2, 0, ~VkDeviceSize{0}}}}), Error);
}

TEST(Copy, FollowsTheBuffersRowLengthAndImageHeight) {
  const Scene scene = {.images = {byteImage({1, 2, 2}, {1, 2, 3, 4})},
                       .buffers = {{"", Bytes(10)}}};
  // Texel (0, y, z) is at 1 + (3 * z + y) * 2.
  VkBufferImageCopy copy = {1, 2, 3, color, {}, {1, 2, 2}};
  EXPECT_EQ(run(scene, cmd::CopyImageToBuffer{0, 0, {copy}}).buffers[0],
            (Bytes{0, 1, 0, 2, 0, 0, 0, 3, 0, 4}));
  copy.bufferOffset = 2;
  EXPECT_THROW(run(scene, cmd::CopyImageToBuffer{0, 0, {copy}}), Error);
}

TEST(Copy, DropsThePaddingOf24BitDepth) {
  const Scene scene = {.images = {{.format = VK_FORMAT_D24_UNORM_S8_UINT}},
                       .buffers = {{"", {1, 2, 3, 4}}}};
  const VkBufferImageCopy copy = {0, 0, 0, {VK_IMAGE_ASPECT_DEPTH_BIT, 0, 0, 1}, {}, {1, 1, 1}};
  EXPECT_EQ(run(scene, cmd::CopyBufferToImage{0, 0, {copy}}).images[0],
            (ImageData{{1, 2, 3, 0}, {0}}));
}

TEST(Copy, TurnsSlicesIntoLayers) {
  const Scene scene = {
      .images = {byteImage({1, 1, 3}, {1, 2, 3}), {.format = VK_FORMAT_R8_UINT, .arrayLayers = 3}}};
  const VkImageCopy copy = {color, {0, 0, 1}, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 2}, {}, {1, 1, 2}};
  EXPECT_EQ(run(scene, cmd::CopyImage{0, 1, {copy}}).images[1].texels, (Bytes{2, 3, 0}));
}

TEST(Copy, TurnsBlocksIntoTexels) {
  const Scene scene = {
      .images = {byteImage({6, 3, 1}, bytesOf<uint64_t>({11, 22}), VK_FORMAT_BC4_UNORM_BLOCK),
                 byteImage({2, 1, 1}, {}, VK_FORMAT_R32G32_UINT)}};
  EXPECT_EQ(
      run(scene, cmd::CopyImage{0, 1, {{color, {4, 0, 0}, color, {}, {2, 3, 1}}}}).images[1].texels,
      bytesOf<uint64_t>({22, 0}));
  EXPECT_THROW(run(scene, cmd::CopyImage{0, 1, {{color, {2, 0, 0}, color, {}, {4, 3, 1}}}}), Error);
}

TEST(Blit, ScalesMirrorsAndClampsAtTheEdge) {
  const Scene scene = {.images = {byteImage({2, 1, 1}, {0, 200}), byteImage({5, 1, 1})}};
  // Texels 4 down to 1 sample at u = 0.25, 0.75, 1.25 and 1.75.
  const VkImageBlit blit = {color, {{0, 0, 0}, {2, 1, 1}}, color, {{5, 0, 0}, {1, 1, 1}}};
  EXPECT_EQ(run(scene, cmd::BlitImage{0, 1, {blit}, VK_FILTER_LINEAR}).images[1].texels,
            (Bytes{0, 200, 150, 50, 0}));
  EXPECT_EQ(run(scene, cmd::BlitImage{0, 1, {blit}}).images[1].texels, (Bytes{0, 200, 200, 0, 0}));
}

TEST(Blit, FiltersSrgbSlicesAsLinearValues) {
  const Scene scene = {.images = {byteImage({1, 1, 2}, {0, 255}, VK_FORMAT_R8_SRGB),
                                  byteImage({1, 1, 1}, {}, VK_FORMAT_R8_SRGB)}};
  const VkImageBlit blit = {color, {{0, 0, 0}, {1, 1, 2}}, color, {{0, 0, 0}, {1, 1, 1}}};
  EXPECT_EQ(run(scene, cmd::BlitImage{0, 1, {blit}, VK_FILTER_LINEAR}).images[1].texels,
            Bytes{188});
}

template <class T>
T resolve(VkFormat format, VkResolveModeFlagBits mode, const std::vector<T>& samples) {
  Bytes result(sizeof(T));
  resolveTexels(formatInfo(format), mode, bytesOf(samples).data(), sizeof(T), samples.size(), 1,
                result.data());
  return valuesOf<T>(result)[0];
}

TEST(Resolve, AppliesEachMode) {
  const std::vector<float> depths = {0.5, 0.125, 1, 0.375};
  EXPECT_EQ(
      resolve(VK_FORMAT_D32_SFLOAT, VK_RESOLVE_MODE_SAMPLE_ZERO_BIT, std::vector<float>{0.25, 1}),
      0.25);
  EXPECT_EQ(resolve(VK_FORMAT_D32_SFLOAT, VK_RESOLVE_MODE_AVERAGE_BIT, depths), 0.5);
  EXPECT_EQ(resolve(VK_FORMAT_D32_SFLOAT, VK_RESOLVE_MODE_MIN_BIT, depths), 0.125);
  EXPECT_EQ(resolve<uint8_t>(VK_FORMAT_R8_UINT, VK_RESOLVE_MODE_MAX_BIT, {3, 200, 7, 1}), 200);
  EXPECT_EQ(resolve<uint8_t>(VK_FORMAT_R8_UINT, VK_RESOLVE_MODE_AVERAGE_BIT, {3, 200}), 3);
  EXPECT_EQ(resolve<uint8_t>(VK_FORMAT_R8_SRGB, VK_RESOLVE_MODE_AVERAGE_BIT, {0, 255}), 188);
}

TEST(Resolve, RoundsTheMeanOfBytesToEvenOnEveryTarget) {
  constexpr size_t count = 75;
  std::mt19937 random(1);
  for (uint32_t samples : {2, 4, 8, 16}) {
    const Bytes planes = randomBytes(samples * count, random);
    Bytes expected(count);
    for (size_t i = 0; i < count; ++i) {
      double sum = 0;
      for (uint32_t s = 0; s < samples; ++s) sum += planes[s * count + i];
      expected[i] = static_cast<uint8_t>(std::rint(sum / samples));
    }
    forEachSimdTarget([&] {
      Bytes result(count);
      resolveTexels(formatInfo(VK_FORMAT_R8_UNORM), VK_RESOLVE_MODE_AVERAGE_BIT, planes.data(),
                    count, samples, count, result.data());
      EXPECT_EQ(result, expected);
    });
  }
}

}  // namespace
}  // namespace refrast
