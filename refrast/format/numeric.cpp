#include "refrast/format/numeric.h"

#include <algorithm>
#include <cmath>

#include "refrast/format/srgb_tables.h"

namespace refrast {
namespace {

constexpr uint32_t signBit = 0x80000000, floatInfinity = 0x7F800000, floatNan = 0x7FC00000;

uint32_t maxCode(uint32_t bits) { return Component{static_cast<uint8_t>(bits)}.mask(); }

float clampNumber(float value, float low, float high) {
  return std::isnan(value) ? 0 : std::clamp(value, low, high);
}

uint32_t roundToCode(float value, uint32_t bits) {
  return static_cast<uint32_t>(static_cast<int32_t>(std::rint(value))) & maxCode(bits);
}

// Small floats have 5 exponent bits with a bias of 15, above `mantissaBits`.
uint32_t smallInfinity(uint32_t mantissaBits) { return 31u << mantissaBits; }
uint32_t smallNan(uint32_t mantissaBits) { return 63u << (mantissaBits - 1); }

uint32_t decodeSmallFloat(uint32_t code, uint32_t mantissaBits) {
  const uint32_t infinity = smallInfinity(mantissaBits);
  if (code >= infinity) return code == infinity ? floatInfinity : floatNan;
  if (code >> mantissaBits == 0) {
    return asWord(static_cast<float>(code) / static_cast<float>(1u << (14 + mantissaBits)));
  }
  return (code << (23 - mantissaBits)) + ((127 - 15) << 23);
}

// For a magnitude that is not NaN. Overflow gives the code of infinity or a larger number.
uint32_t encodeSmallFloat(uint32_t magnitude, uint32_t mantissaBits) {
  if (magnitude < asWord(0x1p-14f)) {
    return roundToCode(asFloat(magnitude) * static_cast<float>(1u << (14 + mantissaBits)), 32);
  }
  const uint32_t dropped = 23 - mantissaBits;
  const uint32_t odd = (magnitude >> dropped) & 1;
  return (magnitude - ((127 - 15) << 23) + (1u << (dropped - 1)) - 1 + odd) >> dropped;
}

double power(double x, int exponent) {
  double result = 1;
  for (int i = 0; i < exponent; ++i) result *= x;
  return result;
}

// Newton's method for x > 0, which descends from above the root until rounding stops it.
double root(double x, int degree) {
  double estimate = std::max(x, 1.0);
  while (true) {
    const double next = estimate - (estimate - x / power(estimate, degree - 1)) / degree;
    if (!(next < estimate)) return estimate;
    estimate = next;
  }
}

SrgbEncodeTables makeSrgbEncodeTables() {
  SrgbEncodeTables tables;
  for (int code = 0; code < 255; ++code) {
    const double exact = srgbToLinear((code + 0.5) / 255);
    const float nearest = static_cast<float>(exact);
    tables.nextCodeAt[code] = nearest < exact ? asFloat(asWord(nearest) + 1) : nearest;
  }
  tables.nextCodeAt[255] = 2;
  int32_t code = 0;
  for (int32_t bucket = 0; bucket <= SrgbEncodeTables::buckets; ++bucket) {
    if (static_cast<float>(bucket) / SrgbEncodeTables::buckets >= tables.nextCodeAt[code]) ++code;
    tables.bucketCode[bucket] = code;
  }
  return tables;
}

}  // namespace

float unormToFloat(uint32_t code, uint32_t bits) {
  return static_cast<float>(code) / static_cast<float>(maxCode(bits));
}

float snormToFloat(uint32_t code, uint32_t bits) {
  const float value = static_cast<float>(signExtend(code, bits));
  return std::max(value / static_cast<float>(maxCode(bits - 1)), -1.0f);
}

uint32_t floatToUnorm(float value, uint32_t bits) {
  const float clamped = clampNumber(value, 0, 1);
  if (bits <= 16) return roundToCode(clamped * static_cast<float>(maxCode(bits)), bits);
  return static_cast<uint32_t>(std::rint(static_cast<double>(clamped) * maxCode(bits)));
}

uint32_t floatToSnorm(float value, uint32_t bits) {
  return roundToCode(clampNumber(value, -1, 1) * static_cast<float>(maxCode(bits - 1)), bits);
}

float halfToFloat(uint32_t code) {
  const uint32_t magnitude = decodeSmallFloat(code & 0x7FFF, 10);
  return asFloat(magnitude == floatNan ? floatNan : magnitude | (code & 0x8000) << 16);
}

uint32_t floatToHalf(float value) {
  if (std::isnan(value)) return smallNan(10);
  const uint32_t magnitude = encodeSmallFloat(asWord(value) & ~signBit, 10);
  return std::min(magnitude, smallInfinity(10)) | (asWord(value) & signBit) >> 16;
}

float ufloatToFloat(uint32_t code, uint32_t bits) {
  return asFloat(decodeSmallFloat(code, bits - 5));
}

uint32_t floatToUfloat(float value, uint32_t bits) {
  const uint32_t mantissaBits = bits - 5;
  if (std::isnan(value)) return smallNan(mantissaBits);
  if (value <= 0) return 0;
  if (std::isinf(value)) return smallInfinity(mantissaBits);
  return std::min(encodeSmallFloat(asWord(value), mantissaBits), smallInfinity(mantissaBits) - 1);
}

// Khronos Data Format Specification, "sRGB transfer functions". The exponent 2.4 is 12 / 5.
double srgbToLinear(double encoded) {
  if (encoded <= 0.04045) return encoded / 12.92;
  const double square = power((encoded + 0.055) / 1.055, 2);
  return square * root(square, 5);
}

double linearToSrgb(double linear) {
  if (linear <= 0.0031308) return linear * 12.92;
  return 1.055 * power(root(std::sqrt(std::sqrt(linear)), 3), 5) - 0.055;
}

const std::array<float, 256>& srgbDecodeTable() {
  static const std::array<float, 256> table = [] {
    std::array<float, 256> values;
    for (int code = 0; code < 256; ++code) {
      values[code] = static_cast<float>(srgbToLinear(code / 255.0));
    }
    return values;
  }();
  return table;
}

const SrgbEncodeTables& srgbEncodeTables() {
  static const SrgbEncodeTables tables = makeSrgbEncodeTables();
  return tables;
}

uint32_t floatToSrgb8(float linear) {
  const SrgbEncodeTables& tables = srgbEncodeTables();
  const float clamped = clampNumber(linear, 0, 1);
  const int32_t code = tables.bucketCode[static_cast<size_t>(clamped * SrgbEncodeTables::buckets)];
  return code + (clamped >= tables.nextCodeAt[code]);
}

uint32_t decodeComponent(const Component& component, uint32_t code) {
  const uint32_t bits = component.bits;
  switch (component.kind) {
    case NumericKind::unorm: return asWord(unormToFloat(code, bits));
    case NumericKind::snorm: return asWord(snormToFloat(code, bits));
    case NumericKind::uscaled: return asWord(static_cast<float>(code));
    case NumericKind::sscaled: return asWord(static_cast<float>(signExtend(code, bits)));
    case NumericKind::uint: return code;
    case NumericKind::sint: return signExtend(code, bits);
    case NumericKind::ufloat: return asWord(ufloatToFloat(code, bits));
    case NumericKind::sfloat: return bits == 16 ? asWord(halfToFloat(code)) : code;
    case NumericKind::srgb: return asWord(srgbDecodeTable()[code]);
  }
  std::abort();
}

uint32_t encodeComponent(const Component& component, uint32_t word) {
  const uint32_t bits = component.bits, mask = component.mask();
  const int32_t highest = static_cast<int32_t>(mask >> 1), lowest = -highest - 1;
  const float value = asFloat(word);
  switch (component.kind) {
    case NumericKind::unorm: return floatToUnorm(value, bits);
    case NumericKind::snorm: return floatToSnorm(value, bits);
    case NumericKind::uscaled: return roundToCode(clampNumber(value, 0, mask), bits);
    case NumericKind::sscaled: return roundToCode(clampNumber(value, lowest, highest), bits);
    case NumericKind::uint: return std::min(word, mask);
    case NumericKind::sint: return std::clamp(static_cast<int32_t>(word), lowest, highest) & mask;
    case NumericKind::ufloat: return floatToUfloat(value, bits);
    case NumericKind::sfloat: return bits == 16 ? floatToHalf(value) : word;
    case NumericKind::srgb: return floatToSrgb8(value);
  }
  std::abort();
}

}  // namespace refrast
