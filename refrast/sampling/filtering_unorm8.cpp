// Filters 8-bit codes as they are, and divides by 255 once at the end.
#include <cstring>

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

// The footprints of all lanes in one of their two levels. Finding, loading and mixing texels are
// separate loops, as each alone is short enough for the CPU to overlap its iterations.
class LevelTexels {
 public:
  HWY_INLINE void locate(const TexelOffsets& texels, const Footprint& at, size_t i) {
    const std::array<Ints, 4> offsets = texels.of(at);
    for (size_t t = 0; t < 4; ++t) hn::Store(offsets[t], di, &offsets_[t][i]);
    hn::Store(at.x.weight, df, &alpha_[i]);
    hn::Store(at.y.weight, df, &beta_[i]);
    Shape& shape = shapes_[i / lanes];
    shape = hn::AllTrue(di, at.x.second == at.x.first + ints(1)) ? Shape::pairs : Shape::wrapped;
    if (hn::AllTrue(df, at.x.weight + at.y.weight == floats(0))) shape = Shape::single;
  }

  // Plain loads beat gather instructions, and one brings both texels of a row that does not wrap.
  HWY_INLINE void load(const uint8_t* bytes, size_t i) {
    switch (shapes_[i / lanes]) {
      case Shape::single: return copy<4>(bytes, 0, i);
      case Shape::pairs: copy<8>(bytes, 0, i); return copy<8>(bytes, 2, i);
      case Shape::wrapped:
        for (size_t t = 0; t < 4; ++t) copy<4>(bytes, t, i);
    }
  }

  HWY_INLINE Codes filter(size_t i) const {
    Words left, right;
    hn::LoadInterleaved2(du, &rows_[0][2 * i], left, right);
    if (shapes_[i / lanes] == Shape::single) return unpack(left);
    const Floats alpha = hn::Load(df, &alpha_[i]);
    const Codes top = mix(unpack(left), unpack(right), alpha);
    hn::LoadInterleaved2(du, &rows_[1][2 * i], left, right);
    return mix(top, mix(unpack(left), unpack(right), alpha), hn::Load(df, &beta_[i]));
  }

 private:
  enum class Shape { single, pairs, wrapped };

  template <size_t Size>
  HWY_INLINE void copy(const uint8_t* bytes, size_t t, size_t i) {
    const int32_t* offsets = &offsets_[t][i];
    uint32_t* row = &rows_[t / 2][2 * i + t % 2];
#pragma GCC unroll 16
    for (size_t k = 0; k < lanes; ++k) std::memcpy(row + 2 * k, bytes + offsets[k], Size);
  }

  alignas(64) Lookups::Row<int32_t> offsets_[4];
  Lookups::Row<float> alpha_, beta_;
  uint32_t rows_[2][2 * Lookups::capacity];  // The left and right texel of each lane in turn.
  Shape shapes_[Lookups::capacity / lanes];
};

bool filterCodes(const Texture& texture, const Sampler& sampler, const ImageOperands& operands,
                 const Lookups& lookups, Channels out) {
  const Axis u(texture, sampler, operands, 0), v(texture, sampler, operands, 1);
  const TexelOffsets texels(texture);
  if (u.hasOutside() || v.hasOutside() || !texels.usable()) return false;

  const size_t count = lookups.count;
  const LinearLanes linearLanes(texture, sampler);
  LevelTexels levels[2];
  size_t levelCount = 1;
  for (size_t n = 0; n < levelCount; ++n) {
    for (size_t i = 0; i < count; i += lanes) {
      const Floats exact = hn::Load(df, &lookups.level[i]);
      const Floats whole = n == 0 ? hn::Floor(exact) : hn::Ceil(exact);
      if (!hn::AllTrue(df, whole == exact)) levelCount = 2;
      const FloatMask isLinear = linearLanes.at(hn::Load(df, &lookups.lod[i]));
      const Ints level = wholeToInts(whole), layer = hn::Load(di, &lookups.layer[i]);
      const size_t lane = lookups.first + i;
      levels[n].locate(texels,
                       {u.span(hn::Load(df, &lookups.coordinate[0][i]), level, isLinear, lane),
                        v.span(hn::Load(df, &lookups.coordinate[1][i]), level, isLinear, lane),
                        level, layer, layer},
                       i);
    }
  }
  const uint8_t* bytes = texture.bytes + texture.levels[0].offset;
  for (size_t n = 0; n < levelCount; ++n) {
    for (size_t i = 0; i < count; i += lanes) levels[n].load(bytes, i);
  }

  Channels byByte;
  for (size_t c = 0; c < 4; ++c) byByte[texture.format->components[c].shift / 8] = out[c];
  for (size_t i = 0; i < count; i += lanes) {
    const Floats level = hn::Load(df, &lookups.level[i]);
    Codes codes = levels[0].filter(i);
    if (levelCount == 2) codes = mix(codes, levels[1].filter(i), level - hn::Floor(level));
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
