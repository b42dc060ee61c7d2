// The quick ways to texels and codes give what the plain ones do.
#include <gtest/gtest.h>

#include <cfloat>
#include <random>

#include "refrast/interval/conversion.h"
#include "refrast/interval/sampling.h"

namespace refrast {
namespace {

class RandomLookups {
 public:
  explicit RandomLookups(uint32_t seed) : random_(seed) {}

  uint32_t below(uint32_t end) { return random_() % end; }

  // Few floats are NaN or huge, so that most lookups have a bound.
  Image image(const FormatInfo& format, VkImageViewType type) {
    const bool thick = type == VK_IMAGE_VIEW_TYPE_3D, cube = type == VK_IMAGE_VIEW_TYPE_CUBE;
    Image made{.format = format.format,
               .extent = {cube ? 12u : 16u, 12, thick ? 3u : 1u},
               .mipLevels = 3,
               .arrayLayers = thick ? 1u : 6u};
    made.imageType = thick ? VK_IMAGE_TYPE_3D : VK_IMAGE_TYPE_2D;
    made.contents.texels.resize(aspectSize(made));
    for (uint8_t& byte : made.contents.texels)
      byte = static_cast<uint8_t>(below(256) & (format.isFloat() && below(50) != 0 ? 0xBF : 0xFF));
    return made;
  }

  Sampler sampler() {
    Sampler made;
    VkSamplerCreateInfo& info = made.info;
    for (VkSamplerAddressMode* mode : {&info.addressModeU, &info.addressModeV, &info.addressModeW})
      *mode = static_cast<VkSamplerAddressMode>(below(5));
    info.magFilter = info.minFilter = below(4) == 0 ? VK_FILTER_NEAREST : VK_FILTER_LINEAR;
    info.mipmapMode = static_cast<VkSamplerMipmapMode>(below(2));
    info.compareOp = static_cast<VkCompareOp>(below(8));
    info.anisotropyEnable = below(4) == 0;
    info.maxAnisotropy = 4;
    return made;
  }

  SampleRequest request(const FormatInfo& format) {
    SampleRequest made;
    for (size_t axis = 0; axis < 3; ++axis) {
      made.coordinate[axis] =
          widen(below(3000) / 1000.0 - 1, below(8) == 0 ? 0.3 : below(4) * below(4) / 100.0);
      made.gradientX[axis] = below(20) / 100.0;
      made.gradientY[axis] = below(20) / 200.0;
    }
    if (format.hasDepth && below(2) == 0) made.reference = below(100) / 100.0;
    return made;
  }

 private:
  std::mt19937 random_;
};

TEST(TexelCache, ChangesNoLookup) {
  RandomLookups random(1);
  DeviceProfile profile;
  profile.limits.subTexelPrecisionBits = profile.limits.mipmapPrecisionBits = 6;
  const SamplingLatitude quick(profile, Assumptions::made);
  SamplingLatitude plain = quick;
  plain.takesPlainPaths = true;
  size_t bounded = 0, all = 0;
  for (const FormatInfo& format : allFormats()) {
    if (format.isInteger() || format.texelBytes == 0) continue;
    for (const VkImageViewType type :
         {VK_IMAGE_VIEW_TYPE_2D_ARRAY, VK_IMAGE_VIEW_TYPE_CUBE, VK_IMAGE_VIEW_TYPE_3D}) {
      Scene scene;
      scene.images = {random.image(format, type)};
      const VkImageAspectFlags aspect = format.aspects() & ~VK_IMAGE_ASPECT_STENCIL_BIT;
      const ImageView view = {.image = 0,
                              .subresourceRange = {aspect, 0, 3, 0, scene.images[0].arrayLayers}};
      const auto contents = exactImage(scene.images[0], {});
      const TextureSet one(scene, view, type, contents, quick),
          other(scene, view, type, contents, plain);
      for (int trial = 0; trial < (type == VK_IMAGE_VIEW_TYPE_2D_ARRAY ? 40 : 6); ++trial, ++all) {
        const Sampler sampler = random.sampler();
        const SampleRequest request = random.request(format);
        const TexelSet found = sampleSet({one, sampler}, request);
        ASSERT_TRUE(found == sampleSet({other, sampler}, request))
            << formatName(format.format) << ", view type " << type << ", trial " << trial;
        bounded += found[0].cause() ? 0 : 1;
      }
    }
  }
  EXPECT_GT(bounded, all * 3 / 4);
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
