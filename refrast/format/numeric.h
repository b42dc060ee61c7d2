// Conversions of single numbers. Encoding clamps, then rounds to nearest with ties to even.
#pragma once

#include <bit>
#include <cstdint>

#include "refrast/format/format.h"

namespace refrast {

inline float asFloat(uint32_t word) { return std::bit_cast<float>(word); }
inline uint32_t asWord(float value) { return std::bit_cast<uint32_t>(value); }

inline int32_t signExtend(uint32_t code, uint32_t bits) {
  return static_cast<int32_t>(code << (32 - bits)) >> (32 - bits);
}

// Vulkan spec, fundamentals-fixedfpconv and fundamentals-fpfixedconv, for up to 24 bits.
// NaN encodes as 0. Up to 16 bits, the product is rounded to float first, as SIMD code does.
float unormToFloat(uint32_t code, uint32_t bits);
float snormToFloat(uint32_t code, uint32_t bits);
uint32_t floatToUnorm(float value, uint32_t bits);
uint32_t floatToSnorm(float value, uint32_t bits);

// Vulkan spec, fundamentals-fp16. Overflow gives infinity.
float halfToFloat(uint32_t code);
uint32_t floatToHalf(float value);

// Vulkan spec, fundamentals-fp11 and fundamentals-fp10. Overflow gives the largest finite value.
float ufloatToFloat(uint32_t code, uint32_t bits);
uint32_t floatToUfloat(float value, uint32_t bits);

// The sRGB transfer functions on [0, 1], good to about 1e-15 and without libm.
double srgbToLinear(double encoded);
double linearToSrgb(double linear);
// Between 8-bit codes and linear values, correctly rounded.
const std::array<float, 256>& srgbDecodeTable();
uint32_t floatToSrgb8(float linear);

// One component's code as a shader reads it (the bits of a float, or an integer), and back.
// Integers that do not fit are clamped. Not for shared exponents, nor for 64 bits.
uint32_t decodeComponent(const Component& component, uint32_t code);
uint32_t encodeComponent(const Component& component, uint32_t word);

}  // namespace refrast
