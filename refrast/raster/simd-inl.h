// What the renderer's Highway kernels share. Include it after hwy/highway.h: it is compiled once
// for each target. A vector holds up to one block, and kernels step through a block by `width`.
#if defined(REFRAST_RASTER_SIMD_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef REFRAST_RASTER_SIMD_INL_H
#undef REFRAST_RASTER_SIMD_INL_H
#else
#define REFRAST_RASTER_SIMD_INL_H
#endif

#include <hwy/highway.h>

#include <array>
#include <bit>
#include <cstring>

#include "refrast/format/vectors-inl.h"
#include "refrast/raster/grid.h"

// Unrolls a loop over a block's vectors, or over edges or channels, so that its values stay in
// registers. The one-lane target would only grow.
#undef REFRAST_UNROLL
#if HWY_TARGET == HWY_SCALAR
#define REFRAST_UNROLL
#else
#define REFRAST_UNROLL _Pragma("GCC unroll 4")
#endif

HWY_BEFORE_NAMESPACE();
namespace refrast::HWY_NAMESPACE::simd {

using namespace vectors;

inline constexpr uint32_t width = lanes;

// The same bits as another type.
template <class V>
HWY_INLINE Words asWords(V value) {
  return hn::BitCast(du, value);
}
HWY_INLINE Ints asInts(Words value) { return hn::BitCast(di, value); }
HWY_INLINE Floats asFloats(Words value) { return hn::BitCast(df, value); }

HWY_INLINE Words load(const uint32_t* row) { return hn::LoadU(du, row); }
template <class V>
HWY_INLINE void store(V value, uint32_t* row) {
  hn::StoreU(asWords(value), du, row);
}

// NaN gives `low`.
HWY_INLINE Floats clamp(Floats value, Floats low, Floats high) {
  return hn::Min(hn::Max(value, low), high);
}

// Between masks and integers with a bit for each lane. Further bits are ignored.
template <class D>
HWY_INLINE hn::Mask<D> toMask(D d, uint64_t bits) {
  return hn::LoadMaskBits(d, reinterpret_cast<const uint8_t*>(&bits));
}
template <class D>
HWY_INLINE auto toBits(D d, hn::Mask<D> mask) {
  constexpr size_t size = (hn::MaxLanes(D()) + 7) / 8;
  uint8_t bytes[8];
  hn::StoreMaskBits(d, mask, bytes);
  hwy::UnsignedFromSize<size> bits;
  std::memcpy(&bits, bytes, size);
  return std::conditional_t<size == 8, uint64_t, uint32_t>{bits};
}

// A plain store, unlike a masked one, can be forwarded to the next load.
HWY_INLINE void storeLanes(Words value, uint32_t bits, uint32_t* row) {
  store(hn::IfThenElse(toMask(du, bits), value, load(row)), row);
}

// A bit for each of a block's lanes, from test(first lane of a vector).
template <class D, class Test>
HWY_INLINE uint32_t blockBits(D d, Test test) {
  uint32_t bits = 0;
  REFRAST_UNROLL
  for (uint32_t i = 0; i < blockLanes; i += hn::MaxLanes(d)) bits |= toBits(d, test(i)) << i;
  return bits;
}

// The position in the tile of the pixels with these indices.
HWY_INLINE Ints pixelXs(Words pixel) {
  return asInts((pixel & words(1)) | (hn::ShiftRight<1>(pixel) & words(2)) |
                (hn::ShiftRight<2>(pixel) & words(tileWidth - blockSize)));
}
HWY_INLINE Ints pixelYs(Words pixel) {
  return asInts((hn::ShiftRight<1>(pixel) & words(1)) | (hn::ShiftRight<2>(pixel) & words(2)) |
                (hn::ShiftRight<tileWidthBits>(pixel) & words(tileHeight - blockSize)));
}

// The same for a block's own lanes from `first` on, from the block's corner.
HWY_INLINE Floats laneXs(uint32_t first) {
  alignas(64) static constexpr float xs[] = {0, 1, 0, 1, 2, 3, 2, 3, 0, 1, 0, 1, 2, 3, 2, 3};
  return hn::Load(df, xs + first);
}
HWY_INLINE Floats laneYs(uint32_t first) {
  alignas(64) static constexpr float ys[] = {0, 0, 1, 1, 0, 0, 1, 1, 2, 2, 3, 3, 2, 2, 3, 3};
  return hn::Load(df, ys + first);
}

// blockX and blockY, ready to broadcast.
inline constexpr auto blockCorners = [] {
  std::array<std::array<float, 2>, tileBlocks> corners = {};
  for (uint32_t i = 0; i < tileBlocks; ++i) {
    corners[i] = {static_cast<float>(blockX(i)), static_cast<float>(blockY(i))};
  }
  return corners;
}();

// Four consecutive words of each lane, as one vector for each word.
struct FourWords {
  Words a, b, c, d;
};

#if HWY_TARGET == HWY_SCALAR

template <class Address>
HWY_INLINE FourWords loadTransposed(Address address) {
  uint32_t four[4];
  std::memcpy(four, address(0), sizeof four);
  return {load(four), load(four + 1), load(four + 2), load(four + 3)};
}

HWY_INLINE void storeTransposed(const FourWords& in, uint32_t* out, size_t /*stride*/) {
  const uint32_t four[] = {in.a.raw, in.b.raw, in.c.raw, in.d.raw};
  std::memcpy(out, four, sizeof four);
}

#else

// Transposes each 128-bit part.
HWY_INLINE FourWords transpose(const FourWords& in) {
  const hn::Repartition<uint64_t, decltype(du)> pairs;
  const auto ab01 = hn::BitCast(pairs, hn::InterleaveLower(du, in.a, in.b));
  const auto ab23 = hn::BitCast(pairs, hn::InterleaveUpper(du, in.a, in.b));
  const auto cd01 = hn::BitCast(pairs, hn::InterleaveLower(du, in.c, in.d));
  const auto cd23 = hn::BitCast(pairs, hn::InterleaveUpper(du, in.c, in.d));
  return {asWords(hn::InterleaveLower(pairs, ab01, cd01)),
          asWords(hn::InterleaveUpper(pairs, ab01, cd01)),
          asWords(hn::InterleaveLower(pairs, ab23, cd23)),
          asWords(hn::InterleaveUpper(pairs, ab23, cd23))};
}

// Each 128-bit part comes from the address of every fourth lane from `lane` on.
template <class D, class Address>
HWY_INLINE hn::Vec<D> loadParts(D d, Address address, uint32_t lane) {
  if constexpr (hn::MaxLanes(D()) == 4) {
    const hn::Repartition<uint8_t, D> bytes;
    return hn::BitCast(d, hn::LoadU(bytes, reinterpret_cast<const uint8_t*>(address(lane))));
  } else {
    const hn::Half<D> half;
    return hn::Combine(d, loadParts(half, address, lane + hn::MaxLanes(half)),
                       loadParts(half, address, lane));
  }
}

template <class D>
HWY_INLINE void storeParts(D d, hn::Vec<D> parts, uint32_t* out, size_t stride) {
  if constexpr (hn::MaxLanes(D()) == 4) {
    hn::StoreU(parts, d, out);
  } else {
    const hn::Half<D> half;
    storeParts(half, hn::LowerHalf(half, parts), out, stride);
    storeParts(half, hn::UpperHalf(half, parts), out + hn::MaxLanes(half) * stride, stride);
  }
}

// Reads 16 bytes at address(lane) for each lane: several times faster than four gathers.
template <class Address>
HWY_INLINE FourWords loadTransposed(Address address) {
  return transpose({loadParts(du, address, 0), loadParts(du, address, 1), loadParts(du, address, 2),
                    loadParts(du, address, 3)});
}

// Writes four words at out + lane * stride for each lane.
HWY_INLINE void storeTransposed(const FourWords& in, uint32_t* out, size_t stride) {
  const FourWords parts = transpose(in);
  storeParts(du, parts.a, out, stride);
  storeParts(du, parts.b, out + stride, stride);
  storeParts(du, parts.c, out + 2 * stride, stride);
  storeParts(du, parts.d, out + 3 * stride, stride);
}

#endif

}  // namespace refrast::HWY_NAMESPACE::simd
HWY_AFTER_NAMESPACE();

#endif
