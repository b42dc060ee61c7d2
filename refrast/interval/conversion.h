// What a format may store for an inexact value.
#pragma once

#include <cstring>

#include "refrast/format/codec.h"
#include "refrast/interval/value_set.h"

namespace refrast {

// Inclusive, and in the order of the values: negative for negative SNORM and integer values, and
// minus the code without its sign for negative floats.
struct CodeRange {
  int64_t lo = 0, hi = 0;

  bool operator==(const CodeRange&) const = default;
};

// Finds 8-bit sRGB codes by their linear values. One outside [0, 1] counts as the nearer end.
class SrgbCodes {
 public:
  static const SrgbCodes& get() {
    static const SrgbCodes table;
    return table;
  }

  double value(int64_t code) const { return values_[code]; }
  int64_t atOrBelow(double linear) const {
    const int64_t code =
        starts_[static_cast<int32_t>(std::min(1.0, std::max(0.0, linear)) * buckets)];
    return code + (values_[code + 1] <= linear ? 1 : 0);
  }
  int64_t atOrAbove(double linear) const {
    const int64_t code = atOrBelow(linear);
    return code + (values_[code] < std::min(1.0, linear) ? 1 : 0);
  }
  // The same for both ends, but a value that only the table's rounding sets off from a code has it.
  CodeRange around(Interval linear) const {
    constexpr double tableError = 0x1p-23;
    return {atOrBelow(std::min(linear.lo, 1.0) * (1 + tableError)),
            atOrAbove(std::min(linear.hi, 1.0) * (1 - tableError))};
  }

 private:
  static constexpr int buckets = 4096;  // Each is narrower than the least step between codes.

  SrgbCodes();

  std::array<double, 257> values_;
  std::array<uint8_t, buckets + 1> starts_;  // The code at or below the start of each bucket.
};

// A texel of at most 8 bytes as one number, in which Component::shift counts.
inline uint64_t loadBits(const uint8_t* bytes, uint32_t size) {
  uint64_t bits = 0;
  if (size == 4) {
    std::memcpy(&bits, bytes, 4);
  } else if (size == 8) {
    std::memcpy(&bits, bytes, 8);
  } else {
    while (size-- > 0) bits = bits << 8 | bytes[size];
  }
  return bits;
}

// Vulkan spec, fundamentals-fpfixedconv and fundamentals-fp-conversion: clamps, then takes either
// neighbour. `value` is linear for sRGB. Not for shared exponents, nor for 64 bits.
CodeRange allowedCodes(const Component& component, Interval value);
// What those codes stand for: real numbers for UNORM, SNORM and sRGB, so that they convert back
// to the same codes.
Interval codeValues(const Component& component, CodeRange codes);
// The codes that decodeComponent turns into these values. Not for integers.
CodeRange storedCodes(const Component& component, const ValueSet& stored);
// The two lowest SNORM codes both decode to -1, so that value does not say which one is stored.
bool hidesCode(const Component& component, const ValueSet& stored);
// Between a place in a CodeRange and the stored bits.
int64_t orderOfCode(const Component& component, uint32_t code);
uint32_t codeAtOrder(const Component& component, int64_t order);

// What decodeTexel may give after `value` is written. Absent components read (0, 0, 0, 1).
ValueSet storeComponent(const Component& component, const ValueSet& value);
TexelSet storeTexel(const FormatInfo& format, const TexelSet& value);

// Whether these bytes of a texel decode to a member of `stored`, a result of storeTexel.
bool containsTexel(const FormatInfo& format, const TexelSet& stored, const uint8_t* bytes);

// What a shader or a blend may see of a stored value: decoding to float is inexact too.
ValueSet readComponent(const Component& component, const ValueSet& stored);
TexelSet readTexelSet(const FormatInfo& format, const TexelSet& stored);

}  // namespace refrast
