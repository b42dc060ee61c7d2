#include "refrast/interval/value_set.h"

#include <cfloat>

#include "refrast/interval/bit_fields.h"

namespace refrast {
namespace {

constexpr int64_t wordRange = int64_t{1} << 32;
constexpr Interval allSigned = {INT32_MIN, INT32_MAX}, allUnsigned = {0, UINT32_MAX};

// The largest float that is at most x, with -0 for zero.
float floatBelow(double x) {
  if (x < -FLT_MAX) return -INFINITY;
  if (x > FLT_MAX) return std::isinf(x) ? INFINITY : FLT_MAX;
  const auto nearest = static_cast<float>(x);
  if (nearest == 0) return x < 0 ? -FLT_TRUE_MIN : -0.0f;
  const int32_t step = nearest <= x ? 0 : nearest > 0 ? -1 : 1;
  return std::bit_cast<float>(std::bit_cast<int32_t>(nearest) + step);
}

// Small integers would be denormals or NaNs as floats, so such words are taken for integers.
bool looksLikeInteger(const ValueSet& value) {
  if (!value.isExact()) return value.isIntegerRange();
  return value.bits() + (1u << 23) < (1u << 24);
}

}  // namespace

ValueSet ValueSet::between(Interval range) {
  if (range.isEmpty()) return anything(causes::notFinite);
  const float low = floatBelow(range.lo), high = -floatBelow(-range.hi);
  const bool ordinary = exactFloat(low).isOrdinary() && exactFloat(high).isOrdinary();
  return {std::bit_cast<uint32_t>(low), std::bit_cast<uint32_t>(high), std::max(-low, high),
          ordinary ? Kind::ordinary : Kind::bits};
}

ValueSet ValueSet::integers(int64_t low, int64_t high) {
  const auto first = static_cast<uint32_t>(low), last = static_cast<uint32_t>(high);
  if (low == high) return exact(first);
  if (static_cast<uint64_t>(high) - static_cast<uint64_t>(low) < wordRange - 1) {
    if (static_cast<int32_t>(first) < static_cast<int32_t>(last)) {
      return {first, last, 0, Kind::signedRange};
    }
    if (first < last) return {first, last, 0, Kind::unsignedRange};
  }
  return anything(causes::uncertainBits);
}

ValueSet ValueSet::fields(uint32_t low, uint32_t high, uint32_t starts) {
  if (low == high || starts >> 8 == 0) return integers(low, high);
  return {low, high, std::bit_cast<float>(starts >> 8),
          (low ^ high) >> 31 ? Kind::unsignedRange : Kind::signedRange};
}

const Cause* ValueSet::floatCause() const {
  switch (kind_) {
    case Kind::ordinary: return nullptr;
    case Kind::bits: return std::isnan(lowFloat()) ? &causes::notFinite : nullptr;
    case Kind::anything: return cause();
    default:  // Positive floats are in the order of their bits.
      return low_ <= high_ && high_ <= infinityBits ? nullptr : &causes::uncertainBits;
  }
}

Interval ValueSet::unsignedIntegers() const {
  if (kind_ == Kind::anything) return allUnsigned;
  if (isFloatRange() && lowFloat() <= 0) {
    return highFloat() < 0 ? Interval(high_, low_) : allUnsigned;
  }
  return low_ <= high_ ? Interval(low_, high_) : allUnsigned;
}

Interval ValueSet::signedIntegers() const {
  if (kind_ == Kind::signedRange) {
    return Interval(static_cast<int32_t>(low_), static_cast<int32_t>(high_));
  }
  const Interval range = unsignedIntegers();
  if (range.hi <= INT32_MAX) return range;
  return range.lo > INT32_MAX ? range - wordRange : allSigned;
}

bool ValueSet::contains(uint32_t word) const {
  if (kind_ == Kind::anything) return true;
  if (isFloatRange()) return floats().contains(std::bit_cast<float>(word));
  for (uint32_t starts = fieldStarts() | 1; starts != 0; starts &= starts - 1) {
    const uint32_t field = lowestField(starts), least = low_ & field;
    if ((word & field) - least > (high_ & field) - least) return false;
  }
  return true;
}

bool ValueSet::containsFloat(float value) const {
  if (!isExact()) return contains(std::bit_cast<uint32_t>(value));
  return value == lowFloat() || (std::isnan(value) && std::isnan(lowFloat()));
}

ValueSet hullFloats(const ValueSet& a, const ValueSet& b) {
  if (a == b) return a.terms() < b.terms() ? b : a;
  if (const Cause* cause = a.floatCause()) return ValueSet::anything(*cause);
  if (const Cause* cause = b.floatCause()) return ValueSet::anything(*cause);
  const ValueSet both = ValueSet::between(hull(a.floats(), b.floats()));
  if (!both.isOrdinary()) return both;
  return ValueSet::computed(both.lowFloat(), both.highFloat(),
                            std::max({a.terms(), b.terms(), both.terms()}));
}

ValueSet hullIntegers(const ValueSet& a, const ValueSet& b) {
  if (a == b || a.cause()) return a;
  if (b.cause()) return b;
  if (a.fieldStarts() | b.fieldStarts()) return hullFields(a, b);
  const Interval asSigned = hull(a.signedIntegers(), b.signedIntegers());
  const Interval asUnsigned = hull(a.unsignedIntegers(), b.unsignedIntegers());
  const Interval narrower = asSigned.width() <= asUnsigned.width() ? asSigned : asUnsigned;
  return ValueSet::integers(static_cast<int64_t>(narrower.lo), static_cast<int64_t>(narrower.hi));
}

// A wrong guess is safe: either hull holds the bits of both.
ValueSet hull(const ValueSet& a, const ValueSet& b) {
  const bool integers = (looksLikeInteger(a) && looksLikeInteger(b)) || a.isIntegerRange() ||
                        b.isIntegerRange() || a.floatCause() || b.floatCause();
  return integers ? hullIntegers(a, b) : hullFloats(a, b);
}

}  // namespace refrast
