// Short names for Highway vectors of 32-bit lanes. Included once for each SIMD target.
#if defined(REFRAST_FORMAT_VECTORS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef REFRAST_FORMAT_VECTORS_INL_H
#undef REFRAST_FORMAT_VECTORS_INL_H
#else
#define REFRAST_FORMAT_VECTORS_INL_H
#endif

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace refrast::HWY_NAMESPACE::vectors {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<uint32_t, 16> du;
constexpr hn::RebindToSigned<decltype(du)> di;
constexpr hn::RebindToFloat<decltype(du)> df;
constexpr size_t lanes = hn::MaxLanes(du);

using Words = hn::Vec<decltype(du)>;
using Ints = hn::Vec<decltype(di)>;
using Floats = hn::Vec<decltype(df)>;
using FloatMask = hn::Mask<decltype(df)>;

HWY_INLINE Words words(uint32_t value) { return hn::Set(du, value); }
HWY_INLINE Ints ints(int32_t value) { return hn::Set(di, value); }
HWY_INLINE Floats floats(float value) { return hn::Set(df, value); }

HWY_INLINE Words bitsOf(Floats value) { return hn::BitCast(du, value); }
HWY_INLINE Floats loadFloats(const uint32_t* row) { return hn::BitCast(df, hn::LoadU(du, row)); }
HWY_INLINE void storeFloats(Floats value, uint32_t* row) { hn::StoreU(bitsOf(value), du, row); }

HWY_INLINE Floats toFloats(Ints value) { return hn::ConvertTo(df, value); }
HWY_INLINE Floats toFloats(Words value) { return toFloats(hn::BitCast(di, value)); }

// For whole numbers below 2^22 in magnitude. It spares ConvertTo's checks for overflow.
HWY_INLINE Ints wholeToInts(Floats value) {
  return hn::BitCast(di, value + floats(0x1.8p23f)) - hn::BitCast(di, floats(0x1.8p23f));
}

// Min and Max treat NaN differently on each target, so it becomes 0 first.
HWY_INLINE Floats withoutNan(Floats value) { return hn::IfThenZeroElse(hn::IsNaN(value), value); }
HWY_INLINE Floats clamped(Floats value, float low, float high) {
  return hn::Min(hn::Max(withoutNan(value), floats(low)), floats(high));
}

}  // namespace refrast::HWY_NAMESPACE::vectors
HWY_AFTER_NAMESPACE();

#endif
