#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>

namespace refrast {

using Float4 = float __attribute__((vector_size(16)));
using Double2 = double __attribute__((vector_size(16)));
using Int4 = int32_t __attribute__((vector_size(16)));

inline Float4 min(Float4 a, Float4 b) { return a < b ? a : b; }
inline Float4 max(Float4 a, Float4 b) { return a > b ? a : b; }
inline Double2 min(Double2 a, Double2 b) { return a < b ? a : b; }
inline Double2 max(Double2 a, Double2 b) { return a > b ? a : b; }
// Whether any bit is set, as by a comparison that holds.
inline bool anyTrue(Int4 truths) {
  const auto halves = std::bit_cast<std::array<uint64_t, 2>>(truths);
  return (halves[0] | halves[1]) != 0;
}

// A range for each of four channels. It is TexelSet in a form for arithmetic.
struct ColorBox {
  Float4 lo, hi;

  static ColorBox none() { return {Float4{} + INFINITY, Float4{} - INFINITY}; }

  void add(const ColorBox& other) {
    lo = min(lo, other.lo);
    hi = max(hi, other.hi);
  }
};

inline ColorBox mix(const ColorBox& a, const ColorBox& b, float weight) {
  return {a.lo + (b.lo - a.lo) * weight, a.hi + (b.hi - a.hi) * weight};
}

}  // namespace refrast
