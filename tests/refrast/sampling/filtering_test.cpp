// Random textures, samplers and coordinates, against the spec's formulas in double precision.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "refrast/sampling/cube_map.h"
#include "refrast/sampling/texel_input.h"
#include "tests/refrast/sampling/test_texture.h"
#include "tests/support/simd_targets.h"

namespace refrast {
namespace {

constexpr size_t laneCount = 148;
using Numbers = std::array<double, 4>;

template <class T>
T pick(std::mt19937& random, std::initializer_list<T> choices) {
  return choices.begin()[random() % choices.size()];
}

Image randomImage(std::mt19937& random, VkImageViewType type) {
  const Texture shape = {.viewType = type};
  Image image = {.format = pick(random, {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_B8G8R8A8_UNORM,
                                         VK_FORMAT_R8G8B8A8_SRGB, VK_FORMAT_R8G8B8_SNORM,
                                         VK_FORMAT_D16_UNORM, VK_FORMAT_BC3_UNORM_BLOCK}),
                 .imageType = static_cast<VkImageType>(shape.dimensions() - 1),
                 .mipLevels = 3,
                 .arrayLayers = (shape.isCube() ? 6u : 1u) * (shape.isArray() ? 2 : 1)};
  image.extent = {pick(random, {4u, 7u, 32u}),
                  shape.dimensions() > 1 ? pick(random, {1u, 5u, 8u}) : 1,
                  shape.dimensions() > 2 ? pick(random, {3u, 4u}) : 1};
  if (shape.isCube()) image.extent.height = image.extent.width;
  image.contents.texels = randomBytes(aspectSize(image), random);
  return image;
}

Sampler randomSampler(std::mt19937& random) {
  Sampler sampler;
  VkSamplerCreateInfo& info = sampler.info;
  for (VkFilter* filter : {&info.magFilter, &info.minFilter})
    *filter = static_cast<VkFilter>(random() % 2);
  for (VkSamplerAddressMode* mode : {&info.addressModeU, &info.addressModeV, &info.addressModeW}) {
    *mode = static_cast<VkSamplerAddressMode>(random() % 5);
  }
  info.mipmapMode = static_cast<VkSamplerMipmapMode>(random() % 2);
  info.compareOp = static_cast<VkCompareOp>(random() % 8);
  info.borderColor = VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE;
  return sampler;
}

// Multiples of 1/64, so that nothing depends on rounding. Neighbouring lanes may be close.
Row randomRow(std::mt19937& random, int low, int high) {
  Row row;
  const uint32_t span = 64 * (high - low), start = random() % span,
                 spread = pick(random, {4u, span});
  for (uint32_t& word : row.words) word = asWord(low + (start + random() % spread) % span / 64.0f);
  return row;
}

struct Case {
  explicit Case(std::mt19937& random)
      : type(static_cast<VkImageViewType>(random() % 7)),
        image(randomImage(random, type), type),
        sampler(randomSampler(random)) {
    for (Row& row : coordinates) row = randomRow(random, -2, 3);
    for (size_t lane = 0; image.texture.isCube() && lane < laneCount; ++lane) {
      coordinates[random() % 3].words[lane] = asWord(pick(random, {-4.0f, 4.0f}));
    }
    lod = randomRow(random, -1, 3);
    dref = randomRow(random, -1, 2);
    for (uint32_t& word : offset.words) word = image.texture.isCube() ? 0 : random() % 16 - 8;
  }

  ImageOperands operands() const {
    return {.count = laneCount,
            .coordinate = {coordinates[0], coordinates[1], coordinates[2], coordinates[3]},
            .dref = image.texture.format->hasDepth ? dref.words.data() : nullptr,
            .lod = lod,
            .offset = {offset}};
  }

  VkImageViewType type;
  TestTexture image;
  Sampler sampler;
  std::array<Row, 4> coordinates;
  Row lod, dref, offset;
};

struct Place {
  std::array<double, 3> point;
  int32_t layer = 0;
};

Place placeOf(const Case& test, size_t lane) {
  const Texture& texture = test.image.texture;
  const auto coordinate = [&](size_t i) { return asFloat(test.coordinates[i].words[lane]); };
  Place place = {{coordinate(0), coordinate(1), coordinate(2)}};
  if (texture.isArray())
    place.layer = coordinate(texture.isCube() ? 3 : texture.dimensions()) > 0.5;
  if (!texture.isCube()) return place;
  const int32_t number = selectCubeFace(coordinate(0), coordinate(1), coordinate(2));
  const CubeFace& face = cubeFaces[number];
  const double major = std::abs(coordinate(face.majorAxis));
  return {{face.sSign * coordinate(face.sAxis) / major / 2 + 0.5,
           face.tSign * coordinate(face.tAxis) / major / 2 + 0.5},
          6 * place.layer + number};
}

void addLevel(const Case& test, size_t lane, int32_t level, bool isLinear, double levelWeight,
              Numbers& sum) {
  const Texture& texture = test.image.texture;
  const Place place = placeOf(test, lane);
  const auto size = std::bit_cast<std::array<int32_t, 3>>(texture.levels[level].extent);
  for (uint32_t corner = 0; corner < 1u << texture.dimensions(); ++corner) {
    std::array<int32_t, 3> i = {0, 0, place.layer};
    double weight = levelWeight;
    for (uint32_t a = 0; a < texture.dimensions(); ++a) {
      const double u = place.point[a] * size[a] - 0.5 * isLinear,
                   alpha = isLinear ? u - std::floor(u) : 0;
      i[a] = static_cast<int32_t>(std::floor(u)) + (corner >> a & 1);
      weight *= corner >> a & 1 ? alpha : 1 - alpha;
    }
    i[0] += static_cast<int32_t>(test.offset.words[lane]);
    Color texel = asColor(sampledTexel(texture, test.sampler, {i[0], i[1], i[2], level}));
    if (texture.format->hasDepth) {
      texel[0] = compareDepthTexel(texture, test.sampler.info.compareOp,
                                   asFloat(test.dref.words[lane]), texel[0]);
    }
    for (size_t c = 0; c < 4; ++c) sum[c] += weight * texel[c];
  }
}

Numbers expectedSample(const Case& test, size_t lane) {
  const VkSamplerCreateInfo& info = test.sampler.info;
  const double lod = asFloat(test.lod.words[lane]);
  const bool isLinear = (lod <= 0 ? info.magFilter : info.minFilter) == VK_FILTER_LINEAR;
  double level = std::clamp(lod, 0.0, 2.0);
  if (info.mipmapMode == VK_SAMPLER_MIPMAP_MODE_NEAREST) level = std::ceil(level + 0.5) - 1;
  const int32_t high = static_cast<int32_t>(level);
  Numbers sum = {};
  addLevel(test, lane, high, isLinear, 1 - (level - high), sum);
  addLevel(test, lane, std::min(high + 1, 2), isLinear, level - high, sum);
  return sum;
}

TEST(Filtering, MatchesTheSpecsFormulas) {
  std::mt19937 random(1);
  for (int i = 0; i < 400; ++i) {
    const Case test(random);
    const Results results = sample(test.image.texture, test.sampler, test.operands());
    // With four 8-bit UNORM components, each of seven splits of the weight is off by up to 2^-15.
    const FormatInfo& format = *test.image.texture.format;
    const double tolerance = format.texelBytes == 4 && !format.isSrgb() ? 7 * 0x1p-15 : 1e-6;
    for (size_t lane = 0; lane < laneCount; ++lane) {
      const Numbers expected = expectedSample(test, lane);
      for (size_t c = 0; c < 4; ++c) {
        ASSERT_NEAR(results.color(lane)[c], expected[c], tolerance)
            << "case " << i << ", lane " << lane;
      }
    }
  }
}

TEST(Filtering, KeepsEachCodeOfAnEvenTextureExact) {
  std::mt19937 random(3);
  Sampler sampler;
  sampler.info.magFilter = VK_FILTER_LINEAR;
  const Row s = randomRow(random, 0, 1), t = randomRow(random, 0, 1), lod;
  for (int code = 0; code < 256; ++code) {
    const TestTexture image({.format = VK_FORMAT_R8G8B8A8_UNORM, .contents = {Bytes(4, code)}},
                            VK_IMAGE_VIEW_TYPE_2D);
    const Results results =
        sample(image.texture, sampler, {.count = 16, .coordinate = {s, t}, .lod = lod});
    for (size_t lane = 0; lane < 16; ++lane)
      ASSERT_EQ(results.color(lane)[lane % 4], code / 255.0f);
  }
}

// Under AddressSanitizer this also shows that no operand leads outside the texture.
TEST(Filtering, GivesTheSameBitsOnEveryTargetForAnyOperand) {
  std::mt19937 random(2);
  for (int i = 0; i < 300; ++i) {
    Case test(random);
    test.sampler.info.anisotropyEnable = random() % 2;
    test.sampler.info.maxAnisotropy = 5;
    test.sampler.reductionMode = static_cast<VkSamplerReductionMode>(random() % 5 % 3);
    for (Row* row : {&test.coordinates[0], &test.coordinates[1], &test.coordinates[2],
                     &test.coordinates[3], &test.lod, &test.dref, &test.offset}) {
      for (int n = 0; n < 8; ++n) {
        row->words[random() % laneCount] =
            asWord(pick(random, {NAN, INFINITY, -INFINITY, 3e38f, -1e9f, -0.0f, 1e-42f}));
      }
    }
    ImageOperands operands = test.operands();
    if (random() % 3 != 0) std::swap(operands.lod, operands.bias);
    const Results first = sample(test.image.texture, test.sampler, operands);
    forEachSimdTarget([&] {
      const Results results = sample(test.image.texture, test.sampler, operands);
      for (size_t lane = 0; lane < laneCount; ++lane) {
        ASSERT_EQ(results.texel(lane), first.texel(lane)) << "case " << i << ", lane " << lane;
      }
    });
  }
}

}  // namespace
}  // namespace refrast
