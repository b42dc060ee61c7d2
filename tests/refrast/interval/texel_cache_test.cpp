// The quick ways to texels and codes give what the plain ones do.
#include "refrast/interval/texel_cache.h"

#include <gtest/gtest.h>

#include <random>

#include "refrast/interval/conversion.h"

namespace refrast {
namespace {

// The texels of a rectangle by TextureSet::read. Nothing if one of them cannot be filtered.
std::optional<std::vector<ColorBox>> plainBoxes(const TextureSet& texture, const TexelRect& rect) {
  std::vector<ColorBox> boxes;
  for (int32_t y = rect.y0; y <= rect.y1; ++y) {
    for (int32_t x = rect.x0; x <= rect.x1; ++x) {
      const TexelSet texel = texture.read({x, y, rect.layer, rect.level});
      ColorBox& box = boxes.emplace_back();
      for (size_t c = 0; c < texel.size(); ++c) {
        if (texel[c].floatCause() || texel[c].floats().magnitude() > largestFiltered) return {};
        box.lo[c] = texel[c].lowFloat();
        box.hi[c] = texel[c].highFloat();
      }
    }
  }
  return boxes;
}

bool areEqual(const ColorBox& a, const ColorBox& b) {
  return !anyTrue((a.lo != b.lo) | (a.hi != b.hi));
}

TEST(TexelCache, GivesWhatReadingEachTexelGives) {
  std::mt19937 random(1);
  const auto upTo = [&](int32_t most) { return static_cast<int32_t>(random() % (most + 1)); };
  for (const FormatInfo& format : allFormats()) {
    if (format.isInteger() || format.texelBytes == 0) continue;
    SCOPED_TRACE(formatName(format.format));
    Scene scene;
    Image& image = scene.images.emplace_back(
        Image{.format = format.format, .extent = {22, 20, 1}, .mipLevels = 2, .arrayLayers = 2});
    image.contents.texels.resize(aspectSize(image));
    for (uint8_t& byte : image.contents.texels) byte = static_cast<uint8_t>(random());
    const VkImageAspectFlags aspect = format.aspects() & ~VK_IMAGE_ASPECT_STENCIL_BIT;
    const TextureSet texture(scene, {.image = 0, .subresourceRange = {aspect, 0, 2, 0, 2}},
                             VK_IMAGE_VIEW_TYPE_2D_ARRAY, exactImage(image, {}),
                             {DeviceProfile(), Assumptions::made});
    for (int trial = 0; trial < 12; ++trial) {
      TexelRect rect = {upTo(1), upTo(1), upTo(8), upTo(7)};
      rect.x1 = rect.x0 + upTo(rect.level == 0 ? 13 : 2);
      rect.y1 = rect.y0 + upTo(rect.level == 0 ? 12 : 2);
      const auto plain = plainBoxes(texture, rect);
      std::array<ColorBox, 256> boxes;
      ColorBox hull = ColorBox::none(), plainHull = hull;
      ASSERT_EQ(addBoxes(texture, rect, hull), plain.has_value());
      ASSERT_EQ(readBoxes(texture, rect, boxes.data()), plain.has_value());
      if (!plain) continue;
      for (const ColorBox& each : *plain) plainHull.add(each);
      EXPECT_TRUE(std::equal(plain->begin(), plain->end(), boxes.begin(), areEqual));
      EXPECT_TRUE(areEqual(hull, plainHull));
    }
  }
}

TEST(AllowedCodes, AreTheNeighboursOfAValue) {
  std::mt19937 random(2);
  constexpr std::array<Component, 5> components = {{{8, 0, NumericKind::srgb},
                                                    {10, 0, NumericKind::ufloat},
                                                    {11, 0, NumericKind::ufloat},
                                                    {16, 0, NumericKind::sfloat},
                                                    {32, 0, NumericKind::sfloat}}};
  for (const Component& component : components) {
    const CodeRange all = allowedCodes(component, Interval::whole());
    for (int trial = 0; trial < 2000; ++trial) {
      const int64_t code = std::uniform_int_distribution(all.lo + 1, all.hi - 2)(random);
      const Interval values = codeValues(component, {code, code + 1});
      const bool flushes = component.kind != NumericKind::srgb &&
                           abs(values).lo < (component.bits == 32 ? FLT_MIN : 0x1p-14);
      if (flushes) continue;
      EXPECT_EQ(allowedCodes(component, values.lo), (CodeRange{code, code}));
      EXPECT_EQ(allowedCodes(component, values.middle()), (CodeRange{code, code + 1}));
    }
  }
  // 0x7BFF is 65504, and 0x7C00 is infinity. 2^-20 is the denormal 16, which may be flushed.
  EXPECT_EQ(allowedCodes(components[3], 1e5), (CodeRange{0x7BFF, 0x7C00}));
  EXPECT_EQ(allowedCodes(components[3], -0x1p-20), (CodeRange{-16, 0}));
}

}  // namespace
}  // namespace refrast
