#include "refrast/model/conversion.h"

namespace refrast::model {
namespace {

constexpr int smallFloatLowestExponent = -14;

// The float that a code reads as must give that code again, though it is not the exact quotient.
float toFraction(float value, uint32_t largestCode, Rounding rounding, double dither) {
  const double scaled = double{value} * largestCode;
  if (static_cast<float>(std::nearbyint(scaled) / largestCode) == value) return value;
  return static_cast<float>(roundWhole(scaled, rounding, dither) / largestCode);
}

// For 0 to 1.
float toSrgb(float value, Rounding rounding, double dither) {
  const std::array<float, 256>& values = srgbDecodeTable();
  const uint32_t nearest = floatToSrgb8(value);
  if (rounding == Rounding::nearest || values[nearest] == value) return values[nearest];
  const uint32_t below = nearest - (values[nearest] > value);
  const double share = (double{value} - values[below]) / (values[below + 1] - values[below]);
  return values[below + static_cast<uint32_t>(roundWhole(share, rounding, dither))];
}

int fractionBitsOf(const Component& component) {
  return component.kind == NumericKind::sfloat ? 10 : component.bits - 5;
}

Color toSharedExponent(Color color, Rounding rounding, double dither) {
  constexpr int fractionBits = 8, lowestExponent = -16;
  for (float& value : color) value = static_cast<float>(bounded(value, 0, 511 * 0x1p7));
  const float brightest = std::max({color[0], color[1], color[2], 0x1p-16f});
  for (float& value : color) {
    const int exponent = std::max(std::ilogb(brightest), lowestExponent);
    value = static_cast<float>(roundFloat(value, fractionBits, rounding, exponent, dither));
  }
  return color;
}

}  // namespace

float toUnorm(float value, uint32_t bits, Rounding rounding, double dither) {
  return toFraction(value, (1u << bits) - 1, rounding, dither);
}

float toPrecision(const Choices& choices, const Component& component, float value, double dither) {
  const Rounding rounding = choices.normalizedRounding;
  switch (component.kind) {
    case NumericKind::unorm: return toUnorm(value, component.bits, rounding, dither);
    case NumericKind::snorm: return toUnorm(value, component.bits - 1, rounding, dither);
    case NumericKind::srgb:
      return toSrgb(static_cast<float>(bounded(value, 0, 1)), rounding, dither);
    case NumericKind::ufloat:
    case NumericKind::sfloat:
      if (component.bits > 16) return value;
      return static_cast<float>(roundFloat(value, fractionBitsOf(component), choices.floatRounding,
                                           smallFloatLowestExponent, dither));
    default: return value;
  }
}

float toRange(const Choices& choices, const Component& component, float value) {
  switch (component.kind) {
    case NumericKind::unorm:
    case NumericKind::srgb: return static_cast<float>(bounded(value, 0, 1));
    case NumericKind::snorm: return std::isnan(value) ? 0 : std::clamp(value, -1.0f, 1.0f);
    case NumericKind::ufloat:
      if (value < 0) return 0;
      [[fallthrough]];
    case NumericKind::sfloat: {
      if (component.bits > 16 || !std::isfinite(value)) return value;
      const float largest = 0x1p16f - std::ldexp(0x1p15f, -fractionBitsOf(component));
      if (std::abs(value) <= largest) return value;
      return std::copysign(choices.saturatesFloats ? largest : INFINITY, value);
    }
    default: return value;
  }
}

Texel toFormat(const Choices& choices, const FormatInfo& format, const Texel& texel,
               double dither) {
  if (format.isInteger()) return texel;
  Color color = asColor(texel);
  if (format.sharedExponent) return asTexel(toSharedExponent(color, choices.floatRounding, dither));
  for (uint32_t c = 0; c < format.componentCount; ++c) {
    const Component& component = format.components[c];
    const float value = toRange(choices, component, color[c]);
    color[c] = format.hasDepth && !format.isFloat()
                   ? toUnorm(value, component.bits, choices.depthRounding)
                   : toPrecision(choices, component, value, dither);
  }
  return asTexel(color);
}

}  // namespace refrast::model
