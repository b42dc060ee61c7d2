// Filters 8-bit codes as integers, and divides by 255 once at the end. A lane has up to four rows
// of two texels, whose eight weights have 14 fraction bits and add up to exactly 1.
#include "refrast/sampling/lookups.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "refrast/sampling/filtering_unorm8.cpp"
#include <hwy/foreach_target.h>

#include "refrast/sampling/footprint-inl.h"

HWY_BEFORE_NAMESPACE();
namespace refrast::HWY_NAMESPACE {
namespace {

using namespace sampling;

constexpr float wholeWeight = 1 << 14;

// Adding this rounds a small float to a whole number, which then fills the low bits of the sum.
constexpr float rounder = 0x1.8p23f;

HWY_INLINE Floats shareOf(Floats weight, Floats fraction) {
  return weight * fraction + floats(rounder) - floats(rounder);
}

// The left texel's share of `weight` in the low 16 bits, and the right one's in the high.
HWY_INLINE Words splitWeight(Floats weight, Floats alpha) {
  const Words right = bitsOf(weight * alpha + floats(rounder));
  return (bitsOf(weight + floats(rounder)) - right) | hn::ShiftLeft<16>(right);
}

// Where each lane of a vector finds two texels. Unless one wraps, the right one follows the left.
struct TexelRow {
  const uint32_t* texels;
  const int32_t *left, *right;
  bool wraps;
};

// The weighted sum of each of the four bytes, for one vector of lanes.
class ByteSums {
 public:
  HWY_INLINE ByteSums() : sums_{ints(0), ints(0), ints(0), ints(0)} {}

#if HWY_TARGET == HWY_SCALAR
  void add(const TexelRow& row, Words weights) {
    const Words left = words(row.texels[*row.left]);
    const Words right = words(row.texels[row.wraps ? *row.right : *row.left + 1]);
    for (int b = 0; b < 4; ++b) {
      const auto code = [&](Words texel) { return hn::ShiftRightSame(texel, 8 * b) & words(0xFF); };
      sums_[b] += hn::BitCast(
          di, code(left) * (weights & words(0xFFFF)) + code(right) * hn::ShiftRight<16>(weights));
    }
  }

  Ints sum(size_t byte) const { return sums_[byte]; }
#else
  // Here a lane takes two words: its two texels, then the sums of bytes 0 and 1, or 2 and 3.
  HWY_INLINE void add(const TexelRow& row, Words weights) {
    addHalf(row, weights, 0);
    addHalf(row, weights, 1);
  }

  HWY_INLINE Ints sum(size_t byte) const {
    const Ints &low = sums_[byte & 2], &high = sums_[byte | 1];
    return byte % 2 == 0 ? hn::ConcatEven(di, high, low) : hn::ConcatOdd(di, high, low);
  }

 private:
  // Plain loads beat gather instructions.
  template <bool Wraps, class Tag>
  static HWY_INLINE hn::Vec<Tag> loadPairs(Tag tag, const TexelRow& row, size_t lane) {
    constexpr hn::Half<Tag> half;
    if constexpr (hn::MaxLanes(tag) > 2) {
      return hn::Combine(tag, loadPairs<Wraps>(half, row, lane + hn::MaxLanes(tag) / 4),
                         loadPairs<Wraps>(half, row, lane));
    } else if constexpr (Wraps) {
      return hn::Combine(tag, hn::LoadU(half, row.texels + row.right[lane]),
                         hn::LoadU(half, row.texels + row.left[lane]));
    } else {
      return hn::LoadU(tag, row.texels + row.left[lane]);
    }
  }

  static HWY_INLINE Ints sumOfProducts(Words a, Words b) {
    constexpr hn::Repartition<int16_t, decltype(du)> dh;
    Ints odd = ints(0);
    const Ints even =
        hn::ReorderWidenMulAccumulate(di, hn::BitCast(dh, a), hn::BitCast(dh, b), ints(0), odd);
    return hn::RearrangeToOddPlusEven(even, odd);
  }

  HWY_INLINE void addHalf(const TexelRow& row, Words weights, size_t half) {
    // Each widens two bytes to 16 bits, with the left and the right texel's side by side.
    alignas(16) static constexpr uint32_t firstBytes[] = {0x80048000, 0x80058001, 0x800C8008,
                                                          0x800D8009};
    alignas(16) static constexpr uint32_t lastBytes[] = {0x80068002, 0x80078003, 0x800E800A,
                                                         0x800F800B};
    alignas(64) static constexpr int32_t twice[] = {0,  0,  1,  1,  2,  2,  3,  3,  4,  4,  5,
                                                    5,  6,  6,  7,  7,  8,  8,  9,  9,  10, 10,
                                                    11, 11, 12, 12, 13, 13, 14, 14, 15, 15};
    const size_t lane = half * lanes / 2;
    const Words pairs =
        row.wraps ? loadPairs<true>(du, row, lane) : loadPairs<false>(du, row, lane);
    const Words each = hn::TableLookupLanes(weights, hn::SetTableIndices(du, twice + 2 * lane));
    sums_[half] +=
        sumOfProducts(hn::TableLookupBytesOr0(pairs, hn::LoadDup128(du, firstBytes)), each);
    sums_[half + 2] +=
        sumOfProducts(hn::TableLookupBytesOr0(pairs, hn::LoadDup128(du, lastBytes)), each);
  }
#endif

  Ints sums_[4];
};

// The footprints of all lanes in one of their two levels. Finding texels and adding them are
// separate loops, so that the CPU can overlap the iterations of each.
class LevelTexels {
 public:
  HWY_INLINE void locate(const TexelIndices& texels, const Footprint& at, size_t i) {
    const std::array<Ints, 4> indices = texels.of(at);
    hn::Store(indices[0], di, &left_[0][i]);
    hn::Store(indices[2], di, &left_[1][i]);
    hn::Store(at.x.weight, df, &alpha_[i]);
    hn::Store(at.y.weight, df, &beta_[i]);
    wraps_[i / lanes] = !hn::AllTrue(di, at.x.second == at.x.first + ints(1));
    if (!wraps_[i / lanes]) return;
    hn::Store(indices[1], di, &right_[0][i]);
    hn::Store(indices[3], di, &right_[1][i]);
  }

  HWY_INLINE void addTo(ByteSums& sums, const uint32_t* texels, Floats weight, size_t i) const {
    const Floats alpha = hn::Load(df, &alpha_[i]),
                 bottom = shareOf(weight, hn::Load(df, &beta_[i]));
    const bool wraps = wraps_[i / lanes];
    sums.add({texels, &left_[0][i], &right_[0][i], wraps}, splitWeight(weight - bottom, alpha));
    sums.add({texels, &left_[1][i], &right_[1][i], wraps}, splitWeight(bottom, alpha));
  }

 private:
  alignas(64) Lookups::Row<int32_t> left_[2], right_[2];  // Of the top and the bottom row.
  Lookups::Row<float> alpha_, beta_;
  bool wraps_[Lookups::capacity / lanes];
};

// The two factors give the correctly rounded quotient of any one code and 255.
HWY_INLINE Floats normalized(Ints sum) {
  return toFloats(sum) * floats(3) * floats(1 / (3 * 255 * wholeWeight));
}

bool filterCodes(const Texture& texture, const Sampler& sampler, const ImageOperands& operands,
                 const Lookups& lookups, Channels out) {
  const Axis u(texture, sampler, operands, 0), v(texture, sampler, operands, 1);
  const TexelIndices texels(texture);
  if (u.hasOutside() || v.hasOutside() || !texels.usable()) return false;

  const size_t count = lookups.count;
  const LinearLanes linearLanes(texture, sampler);
  LevelTexels levels[2];
  size_t levelCount = 1;
  for (size_t n = 0; n < levelCount; ++n) {
    for (size_t i = 0; i < count; i += lanes) {
      const Floats exact = hn::Load(df, &lookups.level[i]), high = hn::Floor(exact);
      if (levelCount == 1 && !hn::AllTrue(df, exact == high)) levelCount = 2;
      const FloatMask isLinear = linearLanes.at(hn::Load(df, &lookups.lod[i]));
      const Ints level = wholeToInts(n == 0 ? high : hn::Ceil(exact));
      const Ints layer = hn::Load(di, &lookups.layer[i]);
      const size_t lane = lookups.first + i;
      levels[n].locate(texels,
                       {u.span(hn::Load(df, &lookups.coordinate[0][i]), level, isLinear, lane),
                        v.span(hn::Load(df, &lookups.coordinate[1][i]), level, isLinear, lane),
                        level, layer, layer},
                       i);
    }
  }

  const auto* base = reinterpret_cast<const uint32_t*>(texture.bytes + texture.levels[0].offset);
  Channels byByte;
  for (size_t c = 0; c < 4; ++c) byByte[texture.format->components[c].shift / 8] = out[c];
  for (size_t i = 0; i < count; i += lanes) {
    ByteSums sums;
    const Floats level = hn::Load(df, &lookups.level[i]);
    const Floats low = shareOf(floats(wholeWeight), level - hn::Floor(level));
    for (size_t n = 0; n < levelCount; ++n) {
      levels[n].addTo(sums, base, n == 0 ? floats(wholeWeight) - low : low, i);
    }
#pragma GCC unroll 4
    for (size_t b = 0; b < 4; ++b) storeFloats(normalized(sums.sum(b)), byByte[b] + i);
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
