// The ways to pick one of a number's two neighbours. None of it depends on libm's accuracy.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace refrast::model {

enum class Rounding { nearest, down, up, towardZero, farthest, dithered };

// An ordered dither's threshold at a pixel: a 4x4 Bayer matrix, strictly between 0 and 1.
inline double ditherAt(uint32_t x, uint32_t y) {
  const auto level = [&](int bit) { return ((x ^ y) >> bit & 1) * 2 + (y >> bit & 1); };
  return (4 * level(0) + level(1) + 0.5) / 16;
}
inline constexpr double noDither = 0.5;

// A whole number stays as it is.
inline double roundWhole(double value, Rounding rounding, double dither = noDither) {
  switch (rounding) {
    case Rounding::nearest: break;
    case Rounding::down: return std::floor(value);
    case Rounding::up: return std::ceil(value);
    case Rounding::towardZero: return std::trunc(value);
    case Rounding::farthest:
      return std::nearbyint(value) < value ? std::ceil(value) : std::floor(value);
    case Rounding::dithered: return std::floor(value + dither);
  }
  return std::nearbyint(value);
}

// To a multiple of 2^-bits.
inline double roundFixed(double value, int bits, Rounding rounding) {
  const auto steps = static_cast<double>(int64_t{1} << bits);
  return roundWhole(value * steps, rounding) / steps;
}

// To a float with so many fraction bits, whose denormals start below 2^lowestExponent. It never
// overflows.
inline double roundFloat(double value, int fractionBits, Rounding rounding = Rounding::nearest,
                         int lowestExponent = -126, double dither = noDither) {
  if (value == 0 || !std::isfinite(value)) return value;
  const double step = std::ldexp(1.0, std::max(std::ilogb(value), lowestExponent) - fractionBits);
  return roundWhole(value / step, rounding, dither) * step;
}

// NaN gives `low`.
inline double bounded(double value, double low, double high) {
  return value > low ? std::min(value, high) : low;
}

}  // namespace refrast::model
