// The values that one 32-bit word of a shader, a buffer or a texel may take.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "refrast/interval/cause.h"
#include "refrast/interval/interval.h"

namespace refrast {

// One of: exact bits, of any type; a range of floats; a range of integers, perhaps for each of
// several bit fields; or anything at all, with a cause. A word that may or may not be NaN is the
// last of these.
class ValueSet {
 public:
  constexpr ValueSet() = default;  // Exactly 0.

  static ValueSet exact(uint32_t bits) {
    const uint32_t size = bits & 0x7FFFFFFF;
    const bool ordinary = size == 0 || size - minNormalBits < infinityBits - minNormalBits;
    return {bits, bits, std::bit_cast<float>(size), ordinary ? Kind::ordinary : Kind::bits};
  }
  static ValueSet exactFloat(float value) { return exact(std::bit_cast<uint32_t>(value)); }
  static ValueSet eitherZero() { return computed(-0.0f, 0.0f, 0); }
  // The smallest range of floats that holds `range`. An end that is NaN gives causes::notFinite.
  static ValueSet between(Interval range);
  // Integers in [-2^31, 2^32), so either signed or unsigned. Others wrap.
  static ValueSet integers(int64_t low, int64_t high);
  // Each field lies between its bits in `low` and in `high`. `starts` has the lowest bit of each;
  // those that start in the low byte count as one. It is also the range from `low` to `high`.
  static ValueSet fields(uint32_t low, uint32_t high, uint32_t starts);
  static ValueSet anything(const Cause& cause) {
    const auto address = uint64_t{reinterpret_cast<uintptr_t>(&cause)};
    return {static_cast<uint32_t>(address), static_cast<uint32_t>(address >> 32), 0,
            Kind::anything};
  }
  // The result of arithmetic: finite ends that are not denormal. See terms().
  static ValueSet computed(float low, float high, float terms) {
    return {std::bit_cast<uint32_t>(low), std::bit_cast<uint32_t>(high), terms, Kind::ordinary};
  }

  bool isExact() const { return low_ == high_ && kind_ != Kind::anything; }
  uint32_t bits() const { return low_; }  // When exact.
  bool isIntegerRange() const { return kind_ == Kind::signedRange || kind_ == Kind::unsignedRange; }
  bool isFloatRange() const { return !isExact() && kind_ <= Kind::bits; }
  // Floats whose ends are finite and not denormal.
  bool isOrdinary() const { return kind_ == Kind::ordinary; }

  // Null unless the word may be anything.
  const Cause* cause() const {
    if (kind_ != Kind::anything) return nullptr;
    return reinterpret_cast<const Cause*>(static_cast<uintptr_t>(uint64_t{high_} << 32 | low_));
  }
  // Null when floats() is a range of numbers, which may reach infinity. NaN has a cause here.
  const Cause* floatCause() const;
  // Needs a null floatCause().
  Interval floats() const { return {lowFloat(), highFloat()}; }
  float lowFloat() const { return std::bit_cast<float>(low_); }
  float highFloat() const { return std::bit_cast<float>(high_); }
  // The whole of the type when the set is no narrower range of it.
  Interval signedIntegers() const;
  Interval unsignedIntegers() const;

  // 0 unless it is made of several fields.
  uint32_t fieldStarts() const {
    return isIntegerRange() ? std::bit_cast<uint32_t>(terms_) << 8 : 0;
  }

  // The sum of the sizes of the terms that were added to make this float. A compiler that reorders
  // them rounds at that size, which after cancellation is far above the value's own.
  float terms() const { return terms_; }

  // Zeros of both signs count as one float in a range, but not among exact bits.
  bool contains(uint32_t word) const;
  // The same, for a word that is known to be a float: zeros are alike, and so are NaNs.
  bool containsFloat(float value) const;

  bool operator==(const ValueSet& other) const {
    return low_ == other.low_ && high_ == other.high_ && kind_ == other.kind_ &&
           fieldStarts() == other.fieldStarts();
  }

 private:
  enum class Kind : uint32_t { ordinary, bits, signedRange, unsignedRange, anything };
  static constexpr uint32_t minNormalBits = 0x00800000, infinityBits = 0x7F800000;

  constexpr ValueSet(uint32_t low, uint32_t high, float terms, Kind kind)
      : low_(low), high_(high), terms_(terms), kind_(kind) {}

  uint32_t low_ = 0, high_ = 0;  // The ends' bits, or the halves of a cause's address.
  float terms_ = 0;  // Of integers: the starts of their fields, which as a float are next to 0.
  Kind kind_ = Kind::ordinary;
};

// The bits from the lowest one in `starts` up to the next.
inline uint32_t lowestField(uint32_t starts) {
  const uint32_t later = starts & (starts - 1);
  return (later & -later) - (starts & -starts);
}

// The smallest set that holds both. Words have no type, so the caller says which it is.
ValueSet hullFloats(const ValueSet& a, const ValueSet& b);
ValueSet hullIntegers(const ValueSet& a, const ValueSet& b);
// For words of unknown type.
ValueSet hull(const ValueSet& a, const ValueSet& b);

// R, G, B, A as a shader reads them. Depth and stencil are R.
using TexelSet = std::array<ValueSet, 4>;

inline TexelSet exactTexel(const std::array<uint32_t, 4>& words) {
  return {ValueSet::exact(words[0]), ValueSet::exact(words[1]), ValueSet::exact(words[2]),
          ValueSet::exact(words[3])};
}
inline TexelSet anyTexel(const Cause& cause) {
  const ValueSet any = ValueSet::anything(cause);
  return {any, any, any, any};
}

}  // namespace refrast
