#include "refrast/format/codec.h"

#include <gmock/gmock.h>

#include <cmath>

#include "refrast/error.h"
#include "tests/support/images.h"
#include "tests/support/simd_targets.h"

namespace refrast {
namespace {

uint64_t encode(VkFormat format, const Texel& texel) {
  uint8_t bytes[maxTexelBytes] = {};
  encodeTexel(formatInfo(format), texel, bytes);
  return readCode({64, 0}, bytes);
}

Texel decode(VkFormat format, uint64_t bits) {
  return decodeTexel(formatInfo(format), bytesOf<uint64_t>({bits, 0, 0, 0}).data());
}

std::vector<FormatInfo> uncompressedFormats() {
  std::vector<FormatInfo> formats;
  for (const FormatInfo& format : allFormats()) {
    if (!format.isCompressed() && format.texelBytes != 0) formats.push_back(format);
  }
  return formats;
}

TEST(Format, HasEveryCoreFormatUpToBc7) {
  for (int value = VK_FORMAT_R4G4_UNORM_PACK8; value <= VK_FORMAT_BC7_SRGB_BLOCK; ++value) {
    EXPECT_NE(findFormat(static_cast<VkFormat>(value)), nullptr) << value;
  }
}

TEST(Format, NamesWhatItLacks) {
  EXPECT_THAT([] { formatInfo(VK_FORMAT_ASTC_4x4_SRGB_BLOCK); },
              testing::ThrowsMessage<Error>(testing::HasSubstr("VK_FORMAT_ASTC_4x4_SRGB_BLOCK")));
  EXPECT_EQ(findFormat(VK_FORMAT_R10X6_UNORM_PACK16), nullptr);
}

TEST(Format, DescribesDepthAndStencilApart) {
  EXPECT_EQ(formatInfo(VK_FORMAT_D16_UNORM_S8_UINT).texelBytes, 2u);
  EXPECT_EQ(formatInfo(VK_FORMAT_D24_UNORM_S8_UINT).texelBytes, 4u);
  EXPECT_EQ(formatInfo(VK_FORMAT_S8_UINT).aspects(),
            VkImageAspectFlags{VK_IMAGE_ASPECT_STENCIL_BIT});
  EXPECT_EQ(aspectInfo(VK_FORMAT_D32_SFLOAT_S8_UINT, VK_IMAGE_ASPECT_STENCIL_BIT).format,
            VK_FORMAT_R8_UINT);
}

// Bit positions from the spec's description of each format, in formats-definition.
TEST(Codec, PlacesComponentsAsTheSpecDoes) {
  const struct {
    VkFormat format;
    Color color;
    uint64_t bits;
  } cases[] = {
      {VK_FORMAT_R4G4_UNORM_PACK8, {1 / 15.f, 2 / 15.f, 0, 1}, 0x12},
      {VK_FORMAT_B4G4R4A4_UNORM_PACK16, {1 / 15.f, 2 / 15.f, 3 / 15.f, 4 / 15.f}, 0x3214},
      {VK_FORMAT_A4B4G4R4_UNORM_PACK16, {1 / 15.f, 2 / 15.f, 3 / 15.f, 4 / 15.f}, 0x4321},
      {VK_FORMAT_R5G6B5_UNORM_PACK16, {1 / 31.f, 2 / 63.f, 3 / 31.f, 1}, 1 << 11 | 2 << 5 | 3},
      // vk.xml has R and G the wrong way round.
      {VK_FORMAT_B5G5R5A1_UNORM_PACK16,
       {1 / 31.f, 2 / 31.f, 3 / 31.f, 1},
       3 << 11 | 2 << 6 | 1 << 1 | 1},
      {VK_FORMAT_A1R5G5B5_UNORM_PACK16,
       {1 / 31.f, 2 / 31.f, 3 / 31.f, 1},
       1 << 15 | 1 << 10 | 2 << 5 | 3},
      {VK_FORMAT_B8G8R8_SNORM, {1 / 127.f, -2 / 127.f, -1, 1}, 0x01FE81},
      {VK_FORMAT_A8B8G8R8_SSCALED_PACK32, {1, -2, 3, -128}, 0x8003FE01},
      {VK_FORMAT_A2R10G10B10_USCALED_PACK32, {1, 2, 1023, 2}, 2u << 30 | 1 << 20 | 2 << 10 | 1023},
      {VK_FORMAT_A2B10G10R10_SNORM_PACK32, {1, 0, -1 / 511.f, -1}, 3u << 30 | 1023 << 20 | 511},
      // Exponents 15, 16 and 14; R has the lowest of 6 mantissa bits, which vk.xml denies it.
      {VK_FORMAT_B10G11R11_UFLOAT_PACK32,
       {1 + 1 / 64.f, 2, 0.5, 1},
       14u << 27 | 16 << 17 | 15 << 6 | 1},
      // Exponent 17 makes a mantissa's unit 2^(17 - 15 - 9) = 1/128.
      {VK_FORMAT_E5B9G9R9_UFLOAT_PACK32,
       {3, 1 / 128.f, 1, 1},
       17u << 27 | 128 << 18 | 1 << 9 | 384},
      {VK_FORMAT_R16G16B16_SFLOAT, {1, -2, 0x1p-24f, 1}, 0x0001'C000'3C00},
      {VK_FORMAT_R64_SFLOAT, {1.5, 0, 0, 1}, 0x3FF8'0000'0000'0000},
      {VK_FORMAT_X8_D24_UNORM_PACK32, {1, 0, 0, 1}, 0xFFFFFF},
  };
  for (const auto& each : cases) {
    EXPECT_EQ(encode(each.format, asTexel(each.color)), each.bits) << formatName(each.format);
    EXPECT_EQ(asColor(decode(each.format, each.bits)), each.color) << formatName(each.format);
  }
}

TEST(Codec, ExtendsAndClampsIntegers) {
  EXPECT_EQ(decode(VK_FORMAT_R8G8_SINT, 0x7F80), (Texel{-128u, 127, 0, 1}));
  EXPECT_EQ(encode(VK_FORMAT_R8G8_SINT, {-300u, 300}), 0x7F80u);
  EXPECT_EQ(encode(VK_FORMAT_R8_UINT, {256}), 255u);
  EXPECT_EQ(
      decodeNumbers(formatInfo(VK_FORMAT_R64G64_SINT), bytesOf<int64_t>({-5, 1LL << 40}).data()),
      (std::array<double, 4>{-5, 0x1p40, 0, 1}));
}

TEST(Codec, RaisesASharedExponentWhenTheMantissaRoundsUp) {
  // With exponent 15, 0.9999 * 512 rounds to 512; so it is 256 with exponent 16.
  EXPECT_EQ(encode(VK_FORMAT_E5B9G9R9_UFLOAT_PACK32, asTexel(Color{0.9999f, -1, NAN})),
            16u << 27 | 256);
  EXPECT_EQ(encode(VK_FORMAT_E5B9G9R9_UFLOAT_PACK32, asTexel(Color{INFINITY})), 31u << 27 | 511);
}

TEST(Numeric, RoundsAndClampsNormalizedValues) {
  EXPECT_EQ(floatToUnorm(0.5f, 8), 128u);  // 127.5, to even.
  EXPECT_EQ(floatToUnorm(0.5f, 1), 0u);
  EXPECT_EQ(floatToUnorm(0.75f, 24), 12582911u);  // 12582911.25
  EXPECT_EQ(floatToUnorm(NAN, 8), 0u);
  EXPECT_EQ(floatToUnorm(INFINITY, 16), 0xFFFFu);
  EXPECT_EQ(floatToSnorm(-7, 8), 0x81u);
  EXPECT_EQ(snormToFloat(0x80, 8), -1.0f);
}

TEST(Numeric, RoundsSmallFloatsToEven) {
  EXPECT_EQ(floatToHalf(1 + 0x1p-11f), 0x3C00u);
  EXPECT_EQ(floatToHalf(1 + 0x3p-11f), 0x3C02u);
  EXPECT_EQ(floatToHalf(0x3p-25f), 2u);  // 1.5 times the smallest denormal.
  EXPECT_EQ(floatToHalf(65519), 0x7BFFu);
  EXPECT_EQ(floatToHalf(-65520), 0xFC00u);
  EXPECT_TRUE(std::isnan(halfToFloat(floatToHalf(NAN))));
  EXPECT_EQ(floatToUfloat(-INFINITY, 11), 0u);
  EXPECT_EQ(ufloatToFloat(floatToUfloat(1e9f, 11), 11), 65024.0f);
  EXPECT_EQ(ufloatToFloat(floatToUfloat(1e9f, 10), 10), 64512.0f);
  EXPECT_EQ(ufloatToFloat(floatToUfloat(INFINITY, 10), 10), INFINITY);
}

TEST(Numeric, FollowsTheSrgbCurve) {
  for (int i = 0; i <= 20000; ++i) {
    const double x = static_cast<float>(i / 20000.0);
    const double encoded = x <= 0.0031308 ? 12.92 * x : 1.055 * std::pow(x, 1 / 2.4) - 0.055;
    ASSERT_NEAR(linearToSrgb(x), encoded, 1e-14);
    ASSERT_NEAR(srgbToLinear(encoded), x, 1e-8);
    ASSERT_EQ(floatToSrgb8(static_cast<float>(x)), std::lround(255 * encoded)) << x;
  }
  EXPECT_EQ(encode(VK_FORMAT_R8G8B8A8_SRGB, asTexel(Color{0.5, 0, 1, 0.5})), 0x80FF00BCu);
}

TEST(Codec, KeepsAValueThatTheFormatHolds) {
  std::mt19937 random(1);
  for (const FormatInfo& format : uncompressedFormats()) {
    for (int i = 0; i < 300; ++i) {
      Bytes bytes = randomBytes(format.texelBytes, random);
      const Texel texel = decodeTexel(format, bytes.data());
      encodeTexel(format, texel, bytes.data());
      ASSERT_EQ(decodeTexel(format, bytes.data()), texel) << formatName(format.format);
    }
  }
}

constexpr size_t batchTexels = 275;  // More than a chunk, and no whole number of vectors.
using Rows = std::array<std::vector<uint32_t>, 4>;

void checkBatchDecoding(const FormatInfo& format, std::mt19937& random) {
  const Bytes bytes = randomBytes(batchTexels * format.texelBytes, random);
  std::vector<uint32_t> offsets;
  for (size_t i = batchTexels; i-- > 0;) offsets.push_back(i * format.texelBytes);
  Rows rows, reversed;
  for (size_t c = 0; c < 4; ++c) rows[c] = reversed[c] = std::vector<uint32_t>(batchTexels);
  decodeTexels(format, bytes.data(), batchTexels,
               {&rows[0][0], &rows[1][0], &rows[2][0], &rows[3][0]});
  gatherTexels(format, bytes.data(), offsets.data(), batchTexels,
               {&reversed[0][0], nullptr, nullptr, nullptr});
  for (size_t i = 0; i < batchTexels; ++i) {
    ASSERT_EQ((Texel{rows[0][i], rows[1][i], rows[2][i], rows[3][i]}),
              decodeTexel(format, &bytes[i * format.texelBytes]));
    ASSERT_EQ(reversed[0][batchTexels - 1 - i], rows[0][i]);
  }
}

void checkBatchEncoding(const FormatInfo& format, std::mt19937& random) {
  const float special[] = {NAN, INFINITY, -INFINITY, -0.0f, 0.5f, 65520, 0x3p-25f, 1};
  Rows rows;
  for (std::vector<uint32_t>& row : rows) {
    for (size_t i = 0; i < batchTexels; ++i) {
      const uint32_t any = random();
      const uint32_t choices[] = {any, asWord(special[any % 8]), asWord(any * 0x1p-30f - 2),
                                  any % 999};
      row.push_back(choices[random() % 4]);
    }
  }
  Bytes bytes(batchTexels * format.texelBytes), expected = bytes;
  encodeTexels(format, {&rows[0][0], &rows[1][0], &rows[2][0], &rows[3][0]}, batchTexels,
               bytes.data());
  for (size_t i = 0; i < batchTexels; ++i) {
    encodeTexel(format, {rows[0][i], rows[1][i], rows[2][i], rows[3][i]},
                &expected[i * format.texelBytes]);
  }
  ASSERT_EQ(bytes, expected);
}

TEST(Codec, BatchesGiveTheSameBitsOnEveryTarget) {
  forEachSimdTarget([] {
    std::mt19937 random(2);
    for (const FormatInfo& format : uncompressedFormats()) {
      SCOPED_TRACE(formatName(format.format));
      checkBatchDecoding(format, random);
      checkBatchEncoding(format, random);
    }
  });
}

}  // namespace
}  // namespace refrast
