// SPIR-V's arithmetic over value sets, with the latitude of spirvenv-precision-operation.
#pragma once

#include <cfloat>
#include <span>

#include "refrast/interval/bounds.h"
#include "refrast/interval/value_set.h"
#include "refrast/shader/ir/marks.h"

namespace refrast {

// A bit of `flags` below, beside those of ir::Flag: the assumptions are lifted.
inline constexpr uint8_t liftedFlag = 128;
// Another, on a step only: see IntervalStep::remainder. It changes nothing below.
inline constexpr uint8_t remainderFlag = 32;
inline constexpr double largestHalf = 65504, leastNormalHalf = 0x1p-14;

inline bool isNarrow(uint8_t flags) { return flags & (ir::relaxedPrecision | ir::halfPrecision); }
inline Assumptions assumptionsOf(uint8_t flags) {
  return flags & liftedFlag ? Assumptions::lifted : Assumptions::made;
}
// The relative error of one rounding.
inline double unitOf(uint8_t flags) {
  return isNarrow(flags) ? bounds::halfRounding.value : bounds::floatRounding.value;
}

inline ValueSet booleanSet(Truth truth) {
  if (truth == Truth::maybe) return ValueSet::integers(-1, 0);
  return ValueSet::exact(truth == Truth::yes ? ~0u : 0);
}
inline Truth truthOf(const ValueSet& value) {
  if (value.isExact()) return value.bits() ? Truth::yes : Truth::no;
  return value.contains(0) ? Truth::maybe : Truth::yes;
}

// The spec leaves a result undefined only if the operands really are outside the domain, or it
// really overflows. A range that just reaches that far may be wider than the truth.
inline ValueSet outsideDomainSet(bool always) {
  return ValueSet::anything(always ? causes::outsideDomain : causes::mayLeaveDomain);
}
inline ValueSet overflowSet(Interval range, double largest) {
  return ValueSet::anything(abs(range).lo > largest ? causes::notFinite : causes::mayOverflow);
}

// Any of iAdd to atanh. `flags` are ir::Flag bits.
ValueSet evaluateSet(ir::Op op, uint8_t flags, const ValueSet& a, const ValueSet& b = {},
                     const ValueSet& c = {});
// Op::dot. A pair that is the same object is a square.
ValueSet dotSet(uint8_t flags, std::span<const ValueSet* const> operands);
// Op::wide. Operands and result are the low word, then the high one.
using WideSet = std::array<ValueSet, 2>;
WideSet evaluateWideSet(ir::WideOp op, const WideSet& a, const WideSet& b, uint8_t flags = 0);
// What an atomic operation leaves in memory.
ValueSet evaluateAtomicSet(ir::AtomicOp op, const ValueSet& stored, const ValueSet& value,
                           const ValueSet& comparator);
// The value once it may have passed through a 16-bit float.
ValueSet relax(const ValueSet& value);

// The parts of evaluateSet.
ValueSet evaluateIntegerSet(ir::Op op, const ValueSet& a, const ValueSet& b);
ValueSet evaluateFunctionSet(ir::Op op, uint8_t flags, const ValueSet& a, const ValueSet& b);

// The hot operations follow. Their operands are ordinary (see ValueSet::isOrdinary), and `unit` is
// the relative error of one rounding.

// The floats within `error` of `range`, which is at most `terms` in size. Rounding keeps the sign.
// A device's result is a float, so rounding the ends to nearest loses none.
inline ValueSet roundedSet(Interval range, double error, double terms) {
  if (!(terms + error <= FLT_MAX)) [[unlikely]] {
    if (!(range.magnitude() + error <= FLT_MAX)) return overflowSet(range, FLT_MAX);
    terms = FLT_MAX;
  }
  auto low = static_cast<float>(range.lo - error), high = static_cast<float>(range.hi + error);
  if (low < FLT_MIN && high > -FLT_MIN) [[unlikely]] {
    low = range.lo >= 0 ? -0.0f : std::min(low, -FLT_MIN);
    high = range.hi <= 0 ? 0.0f : std::max(high, FLT_MIN);
  }
  return ValueSet::computed(low, high, static_cast<float>(terms));
}

inline bool isSingle(double x) { return static_cast<float>(x) == x; }
inline bool isPoint(const ValueSet& value) { return value.lowFloat() == value.highFloat(); }

inline ValueSet negateSet(const ValueSet& a) {
  return ValueSet::computed(-a.highFloat(), -a.lowFloat(), a.terms());
}

// Whether the sum of two points is exact, however their own terms are reordered with it.
bool addsExactly(const ValueSet& a, const ValueSet& b);

// `additions` made each operand. In another order, those may round at the size of the other one
// too.
inline ValueSet addSets(const ValueSet& a, const ValueSet& b, double unit,
                        std::array<uint8_t, 2> additions = {}) {
  const double terms = double{a.terms()} + b.terms();
  const double earlier = (additions[0] | additions[1]) == 0
                             ? 0
                             : additions[0] * double{b.terms()} + additions[1] * double{a.terms()};
  const bool exact = isPoint(a) && isPoint(b) && isSingle(double{a.lowFloat()} + b.lowFloat()) &&
                     addsExactly(a, b);
  return roundedSet(a.floats() + b.floats(), exact ? 0 : unit * (terms + earlier), terms);
}

// The size at which a product rounds when it is distributed over the terms of one factor.
inline double productTerms(const ValueSet& a, const ValueSet& b) {
  return std::max(a.terms() * b.floats().magnitude(), a.floats().magnitude() * b.terms());
}

inline Interval productRange(const ValueSet& a, const ValueSet& b) {
  return &a == &b ? square(a.floats()) : a.floats() * b.floats();
}

inline ValueSet multiplySets(const ValueSet& a, const ValueSet& b, double unit) {
  const Interval range = productRange(a, b);
  const double terms = productTerms(a, b);
  const bool exact = range.isPoint() && isSingle(range.lo) && isSingle(terms);
  return roundedSet(range, exact ? 0 : unit * terms, terms);
}

inline ValueSet divideSets(const ValueSet& a, const ValueSet& b, double unit) {
  const bool narrow = unit >= bounds::halfRounding.value;
  const double smallest = abs(b.floats()).lo;
  const double largest = narrow ? 0x1p14 : 0x1p126;
  if (smallest == 0 || b.floats().magnitude() > largest) [[unlikely]] {
    return outsideDomainSet(isPoint(b) || smallest > largest);
  }
  const double terms = a.terms() / smallest;
  Interval range = a.floats() * Interval(1.0 / b.highFloat(), 1.0 / b.lowFloat());
  // An error in ULPs does not vanish at 0.
  if (range == Interval(0)) [[unlikely]]
    range = hull(0, std::copysign(FLT_TRUE_MIN, b.lowFloat()));
  const double size = std::max<double>(terms, narrow ? leastNormalHalf : FLT_MIN);
  return roundedSet(range, bounds::division.value * unit * size, terms);
}

}  // namespace refrast
