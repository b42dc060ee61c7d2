// What a format may store for an inexact value.
#pragma once

#include "refrast/format/codec.h"
#include "refrast/interval/value_set.h"

namespace refrast {

// Inclusive, and in the order of the values: negative for negative SNORM and integer values, and
// minus the code without its sign for negative floats.
struct CodeRange {
  int64_t lo = 0, hi = 0;

  bool operator==(const CodeRange&) const = default;
};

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
