#include "refrast/interval/conversion.h"

#include <cfloat>

#include "refrast/interval/bounds.h"

namespace refrast {
namespace {

// Relative: it keeps a quotient of doubles from leaving the code that it came from.
constexpr double codeSlack = 1e-13;
constexpr double largestSharedExponentValue = 65408;

bool isSigned(NumericKind kind) {
  return kind == NumericKind::snorm || kind == NumericKind::sscaled || kind == NumericKind::sint;
}
bool isFloat(NumericKind kind) {
  return kind == NumericKind::sfloat || kind == NumericKind::ufloat;
}
bool isInteger(NumericKind kind) { return kind == NumericKind::uint || kind == NumericKind::sint; }

// Of a format that is not a float.
Interval codeLimits(const Component& component) {
  const double largest = component.mask() >> (isSigned(component.kind) ? 1 : 0);
  return {isSigned(component.kind) ? -largest - 1 : 0, largest};
}

// The rounding instructions are not in the baseline of every CPU, and this is a hot path.
CodeRange neighbours(Interval codes) {
  const double low = codes.lo + std::abs(codes.lo) * codeSlack,
               high = codes.hi - std::abs(codes.hi) * codeSlack;
  const auto first = static_cast<int64_t>(low), last = static_cast<int64_t>(high);
  return {first - (static_cast<double>(first) > low), last + (static_cast<double>(last) < high)};
}

double floatAtOrder(const Component& component, int64_t order) {
  return asFloat(decodeComponent(component, codeAtOrder(component, order)));
}

// The orders of the floats at or below and at or above `x`. Infinity is the last of them.
CodeRange floatNeighbours(const Component& component, double x) {
  const bool single = component.bits == 32;
  const int mantissa =
      single ? 23 : component.bits - (component.kind == NumericKind::sfloat ? 6 : 5);
  const int64_t bias = single ? 127 : 15, infinity = (2 * bias + 1) << mantissa;
  const double size = std::abs(x);
  const auto bits = std::bit_cast<int64_t>(size);
  int64_t below = (bits >> (52 - mantissa)) - ((1023 - bias) << mantissa);
  bool exact = (bits & ((int64_t{1} << (52 - mantissa)) - 1)) == 0;
  if (below < int64_t{1} << mantissa) {
    const double steps = size * (single ? 0x1p126 : 0x1p14) * (1 << mantissa);
    below = static_cast<int64_t>(steps);
    exact = static_cast<double>(below) == steps;
  } else if (below >= infinity) {
    exact = std::isinf(x);
    below = exact ? infinity : infinity - 1;
  }
  const int64_t above = exact ? below : below + 1;
  return x < 0 ? CodeRange{-above, -below} : CodeRange{below, above};
}

// Below the smallest normal value of a narrow float, 0 is taken as a neighbour too.
CodeRange floatCodes(const Component& component, Interval value) {
  if (component.kind == NumericKind::ufloat) value = max(value, 0);
  CodeRange codes = {floatNeighbours(component, value.lo).lo,
                     floatNeighbours(component, value.hi).hi};
  const double smallestNormal = component.bits == 32 ? FLT_MIN : 0x1p-14;
  if (value.lo > 0 && value.lo < smallestNormal) codes.lo = 0;
  if (value.hi < 0 && value.hi > -smallestNormal) codes.hi = 0;
  return codes;
}

ValueSet storeInteger(const Component& component, const ValueSet& value) {
  if (component.bits >= 32) return value;
  const Interval range =
      component.kind == NumericKind::sint ? value.signedIntegers() : value.unsignedIntegers();
  const bool fits = intersect(range, codeLimits(component)) == range;
  return fits ? value : ValueSet::anything(causes::integerOverflow);
}

TexelSet storeSharedExponent(const TexelSet& value) {
  TexelSet stored = exactTexel(asTexel(Color{0, 0, 0, 1}));
  std::array<Interval, 3> clamped;
  double largest = 0x1p-16;
  for (size_t i = 0; i < clamped.size(); ++i) {
    if (const Cause* cause = value[i].floatCause()) {
      std::fill_n(stored.begin(), clamped.size(), ValueSet::anything(*cause));
      return stored;
    }
    clamped[i] = clamp(value[i].floats(), 0, largestSharedExponentValue);
    largest = std::max(largest, clamped[i].hi);
  }
  // Rounding up may raise the exponent, and with it the step.
  const double step = largest * (1 + bounds::sharedExponent.value) * bounds::sharedExponent.value;
  for (size_t i = 0; i < clamped.size(); ++i) {
    stored[i] = ValueSet::between(max(widen(clamped[i], clamped[i].hi > 0 ? step : 0), 0));
  }
  return stored;
}

Interval readSrgb(Interval stored) {
  static const std::array<Interval, 256> table = [] {
    std::array<Interval, 256> ranges;
    for (size_t code = 0; code < ranges.size(); ++code) {
      const double error = code == 0 ? 0 : bounds::srgbDecoding.value;
      const Interval encoded = min(widen(static_cast<double>(code), error) / 255.0, 1);
      ranges[code] = {srgbToLinear(encoded.lo), srgbToLinear(encoded.hi)};
    }
    return ranges;
  }();
  const CodeRange codes = SrgbCodes::get().around(stored);
  return hull(table[codes.lo], table[codes.hi]);
}

Interval readNormalized(const Component& component, Interval stored) {
  const double absolute = component.bits < 8 ? bounds::narrowDecoding.value : 0;
  const auto error = [absolute](double x) {
    return x == 0 || std::abs(x) == 1 ? 0 : absolute + std::abs(x) * bounds::decoding.value;
  };
  return clamp({stored.lo - error(stored.lo), stored.hi + error(stored.hi)}, -1, 1);
}

}  // namespace

SrgbCodes::SrgbCodes() {
  std::ranges::copy(srgbDecodeTable(), values_.begin());
  values_.back() = Interval::whole().hi;
  uint8_t code = 0;
  for (size_t i = 0; i < starts_.size(); ++i) {
    if (values_[code + 1] * buckets <= static_cast<double>(i)) ++code;
    starts_[i] = code;
  }
}

CodeRange allowedCodes(const Component& component, Interval value) {
  switch (component.kind) {
    case NumericKind::unorm: return neighbours(clamp(value, 0, 1) * component.mask());
    case NumericKind::snorm: return neighbours(clamp(value, -1, 1) * (component.mask() >> 1));
    case NumericKind::srgb: return SrgbCodes::get().around(value);
    case NumericKind::ufloat:
    case NumericKind::sfloat: return floatCodes(component, value);
    default: return neighbours(clamp(value, codeLimits(component).lo, codeLimits(component).hi));
  }
}

bool hidesCode(const Component& component, const ValueSet& stored) {
  return component.kind == NumericKind::snorm && !stored.floatCause() && stored.lowFloat() <= -1;
}

CodeRange storedCodes(const Component& component, const ValueSet& stored) {
  const auto order = [&](float value) {
    return orderOfCode(component, encodeComponent(component, asWord(value)));
  };
  return {order(stored.lowFloat()) - (hidesCode(component, stored) ? 1 : 0),
          order(stored.highFloat())};
}

Interval codeValues(const Component& component, CodeRange codes) {
  const Interval range(static_cast<double>(codes.lo), static_cast<double>(codes.hi));
  const double largest = codeLimits(component).hi;
  switch (component.kind) {
    case NumericKind::unorm:
    case NumericKind::snorm: return max({range.lo / largest, range.hi / largest}, -1);
    case NumericKind::srgb:
      return {SrgbCodes::get().value(codes.lo), SrgbCodes::get().value(codes.hi)};
    case NumericKind::ufloat:
    case NumericKind::sfloat:
      return {floatAtOrder(component, codes.lo), floatAtOrder(component, codes.hi)};
    default: return range;
  }
}

int64_t orderOfCode(const Component& component, uint32_t code) {
  if (isSigned(component.kind)) return signExtend(code, component.bits);
  if (component.kind != NumericKind::sfloat) return code;
  const int64_t size = code & (component.mask() >> 1);
  return size == code ? size : -size;
}

uint32_t codeAtOrder(const Component& component, int64_t order) {
  if (component.kind == NumericKind::sfloat && order < 0) {
    return static_cast<uint32_t>(-order) | 1u << (component.bits - 1);
  }
  return static_cast<uint32_t>(order) & component.mask();
}

ValueSet storeComponent(const Component& component, const ValueSet& value) {
  if (value.cause()) return value;
  if (isInteger(component.kind)) return storeInteger(component, value);
  if (const Cause* cause = value.floatCause()) {
    // Vulkan spec, fundamentals-fp-conversion: a NaN stays one.
    return isFloat(component.kind) && value.isExact() ? value : ValueSet::anything(*cause);
  }
  const CodeRange codes = allowedCodes(component, value.floats());
  const auto decode = [&](int64_t order) {
    return asFloat(decodeComponent(component, codeAtOrder(component, order)));
  };
  if (codes.lo == codes.hi && !(codes.lo == 0 && component.kind == NumericKind::sfloat)) {
    return ValueSet::exactFloat(decode(codes.lo));
  }
  return ValueSet::between({decode(codes.lo), decode(codes.hi)});
}

TexelSet storeTexel(const FormatInfo& format, const TexelSet& value) {
  if (format.sharedExponent) return storeSharedExponent(value);
  TexelSet stored = exactTexel(defaultTexel(format));
  for (uint32_t i = 0; i < format.componentCount; ++i) {
    stored[i] = storeComponent(format.components[i], value[i]);
  }
  return stored;
}

bool containsTexel(const FormatInfo& format, const TexelSet& stored, const uint8_t* bytes) {
  const Texel texel = decodeTexel(format, bytes);
  for (uint32_t i = 0; i < format.componentCount; ++i) {
    const bool contained = format.isInteger() ? stored[i].contains(texel[i])
                                              : stored[i].containsFloat(asFloat(texel[i]));
    if (!contained) return false;
  }
  return true;
}

ValueSet readComponent(const Component& component, const ValueSet& stored) {
  if (isInteger(component.kind) || stored.floatCause()) return stored;
  const Interval value = stored.floats();
  switch (component.kind) {
    case NumericKind::unorm:
    case NumericKind::snorm: {
      const Interval read = readNormalized(component, value);
      return read == value ? stored : ValueSet::between(read);
    }
    case NumericKind::srgb: return ValueSet::between(readSrgb(value));
    default: {
      const bool narrowDenormal =
          isFloat(component.kind) && component.bits < 32 && abs(value).lo < 0x1p-14;
      return narrowDenormal && !value.contains(0) ? ValueSet::between(hull(value, 0)) : stored;
    }
  }
}

TexelSet readTexelSet(const FormatInfo& format, const TexelSet& stored) {
  if (format.isCompressed()) return stored;  // Its latitude comes with the decoding of the block.
  TexelSet read = stored;
  for (uint32_t i = 0; i < format.componentCount; ++i) {
    read[i] = readComponent(format.components[i], stored[i]);
  }
  return read;
}

}  // namespace refrast
