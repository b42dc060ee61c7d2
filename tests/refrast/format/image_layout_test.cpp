#include "refrast/format/image_layout.h"

#include <gtest/gtest.h>

#include "refrast/error.h"

namespace refrast {
namespace {

TEST(ImageLayout, PacksLevelsThenLayers) {
  const Image image = {
      .format = VK_FORMAT_R8G8B8_UNORM, .extent = {5, 3, 1}, .mipLevels = 3, .arrayLayers = 2};
  // The levels are 5x3, 2x1 and 1x1, each with two layers of 3-byte texels: 90, 12 and 6 bytes.
  EXPECT_EQ(levelLayout(image, 1).at(1, 0, 1), 90u + 6 + 3);
  EXPECT_EQ(aspectSize(image), 108u);
  EXPECT_EQ(aspectSize(image, VK_IMAGE_ASPECT_STENCIL_BIT), 0u);
}

TEST(ImageLayout, HalvesTheDepthOfA3dImage) {
  EXPECT_EQ(aspectSize({.format = VK_FORMAT_R8_UINT,
                        .extent = {2, 2, 4},
                        .imageType = VK_IMAGE_TYPE_3D,
                        .mipLevels = 3}),
            16u + 2 + 1);
}

TEST(ImageLayout, RoundsUpToWholeBlocks) {
  // 9x5 is 3x2 blocks, and 4x2 is one.
  EXPECT_EQ(
      aspectSize({.format = VK_FORMAT_BC1_RGB_UNORM_BLOCK, .extent = {9, 5, 1}, .mipLevels = 2}),
      7u * 8);
}

TEST(ImageLayout, KeepsAPlaneForEachSampleAndAspect) {
  const Image image = {.format = VK_FORMAT_D24_UNORM_S8_UINT,
                       .extent = {3, 2, 1},
                       .arrayLayers = 2,
                       .samples = VK_SAMPLE_COUNT_4_BIT};
  EXPECT_EQ(levelLayout(image, 0, VK_IMAGE_ASPECT_STENCIL_BIT).at(2, 1, 1, 3), 24u + 18 + 3 + 2);
  EXPECT_EQ(initialImageData(image), (ImageData{Bytes(192), Bytes(48)}));
}

TEST(ImageLayout, RefusesContentsOfAnotherSize) {
  EXPECT_THROW(initialImageData({.format = VK_FORMAT_R16_UINT, .contents = {Bytes(3)}}), Error);
}

}  // namespace
}  // namespace refrast
