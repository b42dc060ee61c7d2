#include "refrast/format/codec.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace refrast {
namespace {

static_assert(std::endian::native == std::endian::little);

// E5B9G9R9: a component is its mantissa * 2^(exponent - bias - mantissaBits).
constexpr Component sharedExponent = {5, 27, NumericKind::uint};
constexpr int sharedBias = 15, sharedMantissaBits = 9;

float sharedScale(int exponent) {
  return asFloat((127 + exponent - sharedBias - sharedMantissaBits) << 23);
}

// Khronos Data Format Specification, "RGB to shared exponent conversion".
void encodeSharedExponent(const FormatInfo& format, Color color, uint8_t* bytes) {
  constexpr float largest = 511 * 0x1p7f;
  for (float& value : color) value = value > 0 ? std::min(value, largest) : 0;
  const float brightest = std::max({color[0], color[1], color[2]});
  const int floorLog2 = static_cast<int>(asWord(brightest) >> 23) - 127;
  int exponent = std::max(floorLog2, -sharedBias - 1) + 1 + sharedBias;
  const auto mantissa = [&](float value) {
    return static_cast<uint32_t>(std::floor(double{value} / sharedScale(exponent) + 0.5));
  };
  if (mantissa(brightest) == 1u << sharedMantissaBits) ++exponent;
  writeCode(sharedExponent, exponent, bytes);
  for (int c = 0; c < 3; ++c) writeCode(format.components[c], mantissa(color[c]), bytes);
}

uint32_t narrow(NumericKind kind, uint64_t code) {
  if (kind == NumericKind::sfloat) return asWord(static_cast<float>(std::bit_cast<double>(code)));
  return static_cast<uint32_t>(code);
}

uint64_t widen(NumericKind kind, uint32_t word) {
  if (kind == NumericKind::sfloat) return std::bit_cast<uint64_t>(double{asFloat(word)});
  return kind == NumericKind::sint ? int64_t{static_cast<int32_t>(word)} : int64_t{word};
}

double wordAsNumber(NumericKind kind, uint32_t word) {
  if (kind == NumericKind::uint) return word;
  if (kind == NumericKind::sint) return static_cast<int32_t>(word);
  return asFloat(word);
}

double wideCodeAsNumber(NumericKind kind, uint64_t code) {
  if (kind == NumericKind::uint) return static_cast<double>(code);
  if (kind == NumericKind::sint) return static_cast<double>(static_cast<int64_t>(code));
  return std::bit_cast<double>(code);
}

uint64_t wideMask(const Component& component) {
  return component.bits == 64 ? ~uint64_t{0} : component.mask();
}

uint32_t bytesSpanned(const Component& component) {
  return (component.shift % 8 + component.bits + 7) / 8;
}

uint64_t readSpan(const Component& component, const uint8_t* bytes) {
  uint64_t span = 0;
  for (uint32_t i = bytesSpanned(component); i-- > 0;) {
    span = span << 8 | bytes[component.shift / 8 + i];
  }
  return span;
}

}  // namespace

uint64_t readCode(const Component& component, const uint8_t* bytes) {
  return readSpan(component, bytes) >> component.shift % 8 & wideMask(component);
}

void writeCode(const Component& component, uint64_t code, uint8_t* bytes) {
  const uint32_t shift = component.shift % 8;
  const uint64_t mask = wideMask(component) << shift;
  const uint64_t span = (readSpan(component, bytes) & ~mask) | (code << shift & mask);
  std::memcpy(bytes + component.shift / 8, &span, bytesSpanned(component));
}

Texel defaultTexel(const FormatInfo& format) {
  return {0, 0, 0, format.isInteger() ? 1 : asWord(1.0f)};
}

Texel decodeTexel(const FormatInfo& format, const uint8_t* bytes) {
  Texel texel = defaultTexel(format);
  for (uint32_t c = 0; c < format.componentCount; ++c) {
    const Component& component = format.components[c];
    const uint64_t code = readCode(component, bytes);
    if (format.sharedExponent) {
      const int exponent = static_cast<int>(readCode(sharedExponent, bytes));
      texel[c] = asWord(static_cast<float>(code) * sharedScale(exponent));
    } else if (component.bits == 64) {
      texel[c] = narrow(component.kind, code);
    } else {
      texel[c] = decodeComponent(component, static_cast<uint32_t>(code));
    }
  }
  return texel;
}

void encodeTexel(const FormatInfo& format, const Texel& texel, uint8_t* bytes) {
  std::memset(bytes, 0, format.texelBytes);
  if (format.sharedExponent) return encodeSharedExponent(format, asColor(texel), bytes);
  for (uint32_t c = 0; c < format.componentCount; ++c) {
    const Component& component = format.components[c];
    const uint64_t code = component.bits == 64 ? widen(component.kind, texel[c])
                                               : encodeComponent(component, texel[c]);
    writeCode(component, code, bytes);
  }
}

std::array<double, 4> decodeNumbers(const FormatInfo& format, const uint8_t* bytes) {
  const Texel texel = decodeTexel(format, bytes);
  std::array<double, 4> numbers;
  for (uint32_t c = 0; c < 4; ++c) {
    const Component& component = format.components[c];
    numbers[c] = component.bits == 64 ? wideCodeAsNumber(format.kind(), readCode(component, bytes))
                                      : wordAsNumber(format.kind(), texel[c]);
  }
  return numbers;
}

}  // namespace refrast
