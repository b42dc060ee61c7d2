// Filters 8-bit codes as they are, and divides by 255 once at the end.
#include "refrast/sampling/lookups.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "refrast/sampling/filtering_unorm8.cpp"
#include <hwy/foreach_target.h>

#include "refrast/sampling/footprint-inl.h"

HWY_BEFORE_NAMESPACE();
namespace refrast::HWY_NAMESPACE {
namespace {

using namespace sampling;

// The four bytes of a texel as numbers. The middle two stay in place, and so scaled.
struct Codes {
  Floats byte0, byte1, byte2, byte3;
};

HWY_INLINE Codes unpack(Words texel) {
  return {toFloats(texel & words(0xFF)), toFloats(texel & words(0xFF00)),
          toFloats(texel & words(0xFF0000)), toFloats(hn::ShiftRight<24>(texel))};
}

HWY_INLINE Codes mix(const Codes& a, const Codes& b, Floats weight) {
  return {a.byte0 + weight * (b.byte0 - a.byte0), a.byte1 + weight * (b.byte1 - a.byte1),
          a.byte2 + weight * (b.byte2 - a.byte2), a.byte3 + weight * (b.byte3 - a.byte3)};
}

HWY_INLINE Words gatherWords(const uint8_t* bytes, Ints offsets) {
  return hn::GatherOffset(du, reinterpret_cast<const uint32_t*>(bytes), offsets);
}

HWY_INLINE Codes mixRow(const uint8_t* bytes, Ints left, Ints right, Floats weight) {
#if HWY_TARGET <= HWY_AVX2
  // Unless the row wraps, one 64-bit load brings both texels.
  if (hn::AllTrue(di, right == left + ints(4))) {
    constexpr hn::RepartitionToWide<decltype(di)> dw;
    const auto* pairs = reinterpret_cast<const int64_t*>(bytes);
    const Words low =
        hn::BitCast(du, hn::GatherOffset(dw, pairs, hn::PromoteTo(dw, hn::LowerHalf(left))));
    const Words high = hn::BitCast(
        du, hn::GatherOffset(dw, pairs,
                             hn::PromoteTo(dw, hn::UpperHalf(hn::Half<decltype(di)>(), left))));
    return mix(unpack(hn::ConcatEven(du, high, low)), unpack(hn::ConcatOdd(du, high, low)), weight);
  }
#endif
  return mix(unpack(gatherWords(bytes, left)), unpack(gatherWords(bytes, right)), weight);
}

HWY_INLINE Codes sampleLayer(const uint8_t* bytes, const TexelOffsets& texels,
                             const Footprint& at) {
  const std::array<Ints, 4> offsets = texels.of(at);
  if (hn::AllTrue(df, at.x.weight + at.y.weight == floats(0))) {
    return unpack(gatherWords(bytes, offsets[0]));
  }
  return mix(mixRow(bytes, offsets[0], offsets[1], at.x.weight),
             mixRow(bytes, offsets[2], offsets[3], at.x.weight), at.y.weight);
}

bool filterCodes(const Texture& texture, const Sampler& sampler, const ImageOperands& operands,
                 const Lookups& lookups, Channels out) {
  const Axis u(texture, sampler, operands, 0), v(texture, sampler, operands, 1);
  const TexelOffsets texels(texture);
  if (u.hasOutside() || v.hasOutside() || !texels.usable()) return false;
  const uint8_t* bytes = texture.bytes + texture.levels[0].offset;
  Channels byByte;
  for (size_t c = 0; c < 4; ++c) byByte[texture.format->components[c].shift / 8] = out[c];

  for (size_t i = 0; i < lookups.count; i += lanes) {
    const FloatMask isLinear = linearLanes(texture, sampler, hn::Load(df, &lookups.lod[i]));
    const auto sampleLevel = [&](Floats whole) HWY_ATTR __attribute__((always_inline)) {
      const Ints level = hn::ConvertTo(di, whole), layer = hn::Load(di, &lookups.layer[i]);
      const size_t lane = lookups.first + i;
      return sampleLayer(bytes, texels,
                         {u.span(hn::Load(df, &lookups.coordinate[0][i]), level, isLinear, lane),
                          v.span(hn::Load(df, &lookups.coordinate[1][i]), level, isLinear, lane),
                          level, layer, layer});
    };
    const Floats level = hn::Load(df, &lookups.level[i]), high = hn::Floor(level);
    Codes codes = sampleLevel(high);
    if (!hn::AllTrue(df, level == high))
      codes = mix(codes, sampleLevel(hn::Ceil(level)), level - high);
    storeFloats(codes.byte0 / floats(0xFF), byByte[0] + i);
    storeFloats(codes.byte1 / floats(0xFF00), byByte[1] + i);
    storeFloats(codes.byte2 / floats(0xFF0000), byByte[2] + i);
    storeFloats(codes.byte3 / floats(0xFF), byByte[3] + i);
  }
  return true;
}

}  // namespace
}  // namespace refrast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace refrast {

HWY_EXPORT(filterCodes);

bool filterUnorm8Lookups(const Texture& texture, const Sampler& sampler,
                         const ImageOperands& operands, const Lookups& lookups, Channels out) {
  const FormatInfo& format = *texture.format;
  return format.kind() == NumericKind::unorm && format.components[3].bits == 8 &&
         texture.dimensions() == 2 && !operands.dref && !lookups.anisotropic &&
         sampler.reductionMode == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE &&
         HWY_DYNAMIC_DISPATCH(filterCodes)(texture, sampler, operands, lookups, out);
}

}  // namespace refrast
#endif
