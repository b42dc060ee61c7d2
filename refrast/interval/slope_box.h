// A QuadSlope in a form for arithmetic.
#pragma once

#include "refrast/interval/color_box.h"
#include "refrast/interval/shader_runner.h"

namespace refrast {

// Each end holds x and y.
struct SlopeBox {
  Double2 lo = {}, hi = {};

  static SlopeBox of(const QuadSlope& slope) {
    return {Double2{slope.x.lo, slope.y.lo}, Double2{slope.x.hi, slope.y.hi}};
  }
  QuadSlope ranges() const { return {{lo[0], hi[0]}, {lo[1], hi[1]}}; }

  // The most that a value may change within a quad.
  double spread() const {
    const Double2 size = max(-lo, hi);
    return size[0] + size[1];
  }
  SlopeBox withNoise(double eachPixel) const { return {lo - 2 * eachPixel, hi + 2 * eachPixel}; }
};

inline SlopeBox operator-(const SlopeBox& a) { return {-a.hi, -a.lo}; }
inline SlopeBox operator+(const SlopeBox& a, const SlopeBox& b) {
  return {a.lo + b.lo, a.hi + b.hi};
}
inline SlopeBox operator*(const SlopeBox& a, Interval factor) {
  const Double2 p = a.lo * factor.lo, q = a.lo * factor.hi, r = a.hi * factor.lo,
                s = a.hi * factor.hi;
  return {min(min(p, q), min(r, s)), max(max(p, q), max(r, s))};
}
inline SlopeBox hull(const SlopeBox& a, const SlopeBox& b) {
  return {min(a.lo, b.lo), max(a.hi, b.hi)};
}

}  // namespace refrast
