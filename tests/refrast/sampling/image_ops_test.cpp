#include "refrast/sampling/image_ops.h"

#include <gtest/gtest.h>

#include <cmath>

#include "refrast/error.h"
#include "refrast/sampling/cube_map.h"
#include "refrast/sampling/texel_input.h"
#include "tests/refrast/sampling/test_texture.h"

namespace refrast {
namespace {

Image floatImage(VkExtent3D extent, const std::vector<float>& texels, uint32_t levels = 1,
                 uint32_t layers = 1) {
  return {.format = VK_FORMAT_R32_SFLOAT,
          .extent = extent,
          .mipLevels = levels,
          .arrayLayers = layers,
          .contents = {bytesOf(texels)}};
}

// Every texel of level n of an 8x8 image is n.
Image levelNumbers() {
  std::vector<float> texels;
  for (int level = 0; level < 4; ++level) texels.insert(texels.end(), 64 >> 2 * level, level);
  return floatImage({8, 8, 1}, texels, 4);
}

Sampler linearSampler() {
  Sampler sampler;
  sampler.info.magFilter = sampler.info.minFilter = VK_FILTER_LINEAR;
  sampler.info.mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR;
  return sampler;
}

float sampleAt(const Texture& texture, const Sampler& sampler, float s, float t, float lod = 0) {
  return sample(texture, sampler, {.count = 1, .coordinate = {Row{s}, Row{t}}, .lod = Row{lod}})
      .color()[0];
}

TEST(Wrapping, FollowsEachModesFormula) {
  const std::pair<VkSamplerAddressMode, std::vector<int>> cases[] = {
      {VK_SAMPLER_ADDRESS_MODE_REPEAT, {2, 0, 1, 2, 0, 1, 2, 0, 1, 2, 0}},
      {VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT, {2, 2, 1, 0, 0, 1, 2, 2, 1, 0, 0}},
      {VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE, {0, 0, 0, 0, 0, 1, 2, 2, 2, 2, 2}},
      {VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER, {-1, -1, -1, -1, 0, 1, 2, 3, 3, 3, 3}},
      {VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE, {2, 2, 1, 0, 0, 1, 2, 2, 2, 2, 2}}};
  for (const auto& [mode, expected] : cases) {
    for (int i = -4; i <= 6; ++i) EXPECT_EQ(wrapCoordinate(mode, i, 3), expected[i + 4]) << mode;
  }
}

TEST(CubeMap, BreaksTiesTowardZThenY) {
  EXPECT_EQ(selectCubeFace(1, 1, -1), 5);
  EXPECT_EQ(selectCubeFace(-1, 1, 0.5), 2);
  EXPECT_EQ(selectCubeFace(-1, 0.5, 0.5), 1);
}

TEST(CubeMap, CrossesEdges) {
  // Past the right of +X is -Z. Above +X is +Y, whose s follows x and whose t follows z = -sc.
  EXPECT_EQ(crossCubeEdge({0, 4, 1}, 4), (CubeTexel{5, 0, 1}));
  EXPECT_EQ(crossCubeEdge({0, 0, -1}, 4), (CubeTexel{2, 3, 3}));
  EXPECT_EQ(crossCubeEdge({5, 1, 4}, 4), (CubeTexel{3, 2, 3}));
  EXPECT_EQ(crossCubeEdge({4, -1, 0}, 1), (CubeTexel{1, 0, 0}));
}

TEST(Sampling, WeighsFourTexels) {
  const TestTexture image(floatImage({2, 2, 1}, {0, 16, 32, 128}), VK_IMAGE_VIEW_TYPE_2D);
  // u = 0.75 and v = 1.25 give alpha = 1/4 and beta = 3/4: 1/4 * 4 + 3/4 * 56.
  Sampler sampler = linearSampler();
  EXPECT_EQ(sampleAt(image.texture, sampler, 0.375, 0.625), 43);
  // With beta = 0 the second row has no weight, so its 128 does not count.
  sampler.reductionMode = VK_SAMPLER_REDUCTION_MODE_MAX;
  EXPECT_EQ(sampleAt(image.texture, sampler, 0.375, 0.25), 16);
}

TEST(Sampling, KeepsInfinityAndIgnoresItWithoutWeight) {
  const TestTexture image(floatImage({2, 1, 1}, {INFINITY, 3}), VK_IMAGE_VIEW_TYPE_2D);
  EXPECT_EQ(sampleAt(image.texture, linearSampler(), 0.5, 0.5), INFINITY);
  EXPECT_EQ(sampleAt(image.texture, linearSampler(), 0.75, 0.25), 3);
}

TEST(Sampling, BiasesThenClampsTheLod) {
  const TestTexture image(levelNumbers(), VK_IMAGE_VIEW_TYPE_2D);
  Sampler sampler = linearSampler();
  sampler.info.mipLodBias = 1;
  sampler.info.minLod = 0.5;
  sampler.info.maxLod = 2.5;
  EXPECT_EQ(sampleAt(image.texture, sampler, 0, 0, 0.25), 1.25);
  EXPECT_EQ(sampleAt(image.texture, sampler, 0, 0, -3), 0.5);
  EXPECT_EQ(sampleAt(image.texture, sampler, 0, 0, 2), 2.5);
  sampler.info.mipmapMode = VK_SAMPLER_MIPMAP_MODE_NEAREST;
  EXPECT_EQ(sampleAt(image.texture, sampler, 0, 0, 0.5), 1);  // ceil(1.5 + 0.5) - 1
}

TEST(Sampling, TakesTheLodFromAQuadAfterProjection) {
  const TestTexture image(levelNumbers(), VK_IMAGE_VIEW_TYPE_2D);
  // After the division by 2, x moves 3 texels in u and 4 in v, and y moves 1: rho is 5.
  const Row s = {0.0f, 0.75f, 0.25f, 1.0f}, t = {0.0f, 1.0f, 0.0f, 1.0f},
            q = {2.0f, 2.0f, 2.0f, 2.0f};
  const ImageOperands operands = {.count = 4, .coordinate = {s, t}, .projection = q};
  Sampler sampler = linearSampler();
  EXPECT_NEAR(sample(image.texture, sampler, operands).color(3)[0], std::log2(5), 1e-6);

  sampler.info.mipLodBias = 2;
  Results query;
  queryImageLod(image.texture, sampler, operands, query.channels());
  EXPECT_EQ(query.color()[0], 3);
  EXPECT_NEAR(query.color()[1], std::log2(5) + 2, 1e-6);
}

TEST(Sampling, AnisotropyAveragesAlongTheMajorAxis) {
  const TestTexture image(floatImage({4, 1, 1}, {3, 6, 12, 96, 0, 0, 0}, 3), VK_IMAGE_VIEW_TYPE_2D);
  Sampler sampler;
  sampler.info.anisotropyEnable = true;
  sampler.info.maxAnisotropy = 16;
  // rho is 3 by 1, so eta = 3 and the LOD is 0. The samples are at u = 1.5 and 0.75 either side.
  const Results results = sample(image.texture, sampler,
                                 {.count = 1,
                                  .coordinate = {Row{0.375f}, Row{}},
                                  .gradientX = {Row{0.75f}, Row{}},
                                  .gradientY = {Row{}, Row{1.0f}}});
  EXPECT_FLOAT_EQ(results.color()[0], 7);
}

TEST(Sampling, BlendsThreeFacesAtACubesCorner) {
  const TestTexture image(floatImage({1, 1, 1}, {3, 0, 30, 0, 300, 0}, 1, 6),
                          VK_IMAGE_VIEW_TYPE_CUBE);
  const Row one = {1.0f};
  const ImageOperands corner = {.count = 1, .coordinate = {one, one, one}, .lod = one};
  EXPECT_FLOAT_EQ(sample(image.texture, linearSampler(), corner).color()[0], 111);
  EXPECT_EQ(sample(image.texture, Sampler(), corner).color()[0], 300);
}

TEST(Sampling, ComparesEachTexelWithAClampedReference) {
  const TestTexture image({.format = VK_FORMAT_D16_UNORM,
                           .extent = {2, 1, 1},
                           .contents = {bytesOf<uint16_t>({0x8000, 0xFFFF})}},
                          VK_IMAGE_VIEW_TYPE_2D);
  Sampler sampler = linearSampler();
  sampler.info.compareOp = VK_COMPARE_OP_LESS_OR_EQUAL;
  // 7 becomes 1, which passes at the second texel alone; that has weight 1/4.
  EXPECT_EQ(
      sample(image.texture, sampler,
             {.count = 1, .coordinate = {Row{0.375f}, Row{}}, .dref = Row{7.0f}, .lod = Row{}})
          .color()[0],
      0.25);
}

TEST(Sampling, GivesABorderOnlyTheFormatsComponentsAndThenSwizzles) {
  const TestTexture image({.format = VK_FORMAT_R8G8_UINT}, VK_IMAGE_VIEW_TYPE_2D,
                          {.components = {VK_COMPONENT_SWIZZLE_A, VK_COMPONENT_SWIZZLE_R,
                                          VK_COMPONENT_SWIZZLE_IDENTITY, VK_COMPONENT_SWIZZLE_G}});
  Sampler sampler = {.customBorderColor = {.uint32 = {5, 6, 7, 8}}};
  sampler.info.addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER;
  sampler.info.borderColor = VK_BORDER_COLOR_INT_CUSTOM_EXT;
  EXPECT_EQ(
      sample(image.texture, sampler, {.count = 1, .coordinate = {Row{2.0f}, Row{}}, .lod = Row{}})
          .texel(0),
      (Texel{1, 5, 0, 6}));
}

TEST(Gather, OrdersTexelsAsTheSpecDoes) {
  const TestTexture image(floatImage({3, 2, 1}, {0, 1, 2, 10, 11, 12}), VK_IMAGE_VIEW_TYPE_2D);
  const Row s = {1 / 3.f}, t = {0.5f};
  const ImageOperands operands = {.count = 1, .coordinate = {s, t}};
  Results results;
  gatherImage(image.texture, Sampler(), operands, 0, nullptr, results.channels());
  EXPECT_EQ(results.color(), (Color{10, 11, 1, 0}));
  const int32_t offsets[] = {0, 0, 2, 0, -1, 1, 1, 2};
  gatherImage(image.texture, Sampler(), operands, 0, offsets, results.channels());
  EXPECT_EQ(results.color(), (Color{0, 2, 12, 1}));
}

TEST(Fetch, CountsFromTheViewAndReadsZeroOutsideIt) {
  // Level 1 is 1x1, and holds 20, 21 and 22 in its three layers.
  const TestTexture image(floatImage({2, 1, 1}, {1, 1, 1, 1, 1, 1, 20, 21, 22}, 2, 3),
                          VK_IMAGE_VIEW_TYPE_2D_ARRAY, {.subresourceRange = {0, 1, 1, 1, 2}});
  Results results;
  fetchImage(image.texture,
             {.count = 4,
              .coordinate = {Row{0, 1, 0, 0}, Row{}, Row{1, 0, -1, 0}},
              .lod = Row{0, 0, 0, 1}},
             results.channels());
  EXPECT_EQ(results.color(0), (Color{22, 0, 0, 1}));
  for (size_t lane = 1; lane < 4; ++lane) EXPECT_EQ(results.color(lane), (Color{0, 0, 0, 1}));
  EXPECT_EQ(querySize(image.texture, 0), (std::array<uint32_t, 4>{1, 1, 2, 0}));
}

TEST(Storage, WritesOnlyActiveLanesInsideTheBuffer) {
  Bytes bytes(12);
  const Texture buffer = makeStorageTexelBuffer(VK_FORMAT_R32_UINT, bytes.data(), 8);
  const Row x = {0, 1, 2, -1}, mask = {0, 1, 1, 1};
  const ImageOperands operands = {.count = 4, .mask = mask, .coordinate = {x}};
  writeImage(buffer, operands, {Row{5, 6, 7, 8}});
  EXPECT_EQ(valuesOf<uint32_t>(bytes), (std::vector<uint32_t>{0, 6, 0}));
  EXPECT_EQ(*imageTexelPointer(buffer, operands, 1), 6u);
  EXPECT_EQ(imageTexelPointer(buffer, operands, 2), nullptr);
}

TEST(Texture, RefusesViewsThatDoNotFit) {
  const Image image = {.format = VK_FORMAT_R8_UNORM, .arrayLayers = 5};
  EXPECT_THROW(TestTexture(image, VK_IMAGE_VIEW_TYPE_CUBE), Error);
  EXPECT_THROW(TestTexture(image, VK_IMAGE_VIEW_TYPE_3D), Error);
  EXPECT_THROW(TestTexture(image, VK_IMAGE_VIEW_TYPE_2D, {.format = VK_FORMAT_R32_UINT}), Error);
  EXPECT_THROW(TestTexture(image, VK_IMAGE_VIEW_TYPE_2D, {.subresourceRange = {0, 1, 1, 0, 1}}),
               Error);
}

}  // namespace
}  // namespace refrast
