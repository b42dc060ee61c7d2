// Integer, boolean and atomic operations.
#include <optional>

#include "refrast/interval/arithmetic.h"
#include "refrast/interval/bit_fields.h"

namespace refrast {
namespace {

using ir::Op;

// Up to so many pairs of operands are tried one by one.
constexpr double mostCombinations = 64;

ValueSet integerSet(Interval range) {
  if (range.magnitude() > 0x1p53) return ValueSet::anything(causes::uncertainBits);
  return ValueSet::integers(static_cast<int64_t>(range.lo), static_cast<int64_t>(range.hi));
}

// The reading of the words, signed or unsigned, that is the narrower range.
Interval narrowest(const ValueSet& value) {
  const Interval asSigned = value.signedIntegers(), asUnsigned = value.unsignedIntegers();
  return asSigned.width() <= asUnsigned.width() ? asSigned : asUnsigned;
}

// SPIR-V leaves these undefined, and the Vulkan spec adds negative operands of SRem and SMod.
bool mayBeUndefined(Op op, const ValueSet& a, const ValueSet& b) {
  switch (op) {
    case Op::uDiv:
    case Op::uMod: return b.contains(0);
    case Op::sDiv: return b.contains(0) || (a.contains(1u << 31) && b.contains(~0u));
    case Op::sRem:
    case Op::sMod: return a.signedIntegers().lo < 0 || b.signedIntegers().lo <= 0;
    default: return false;
  }
}

// Of operands for which it may be.
bool isAlwaysUndefined(Op op, const ValueSet& a, const ValueSet& b) {
  if (b == ValueSet() || (a.isExact() && b.isExact())) return true;
  return (op == Op::sRem || op == Op::sMod) &&
         (a.signedIntegers().hi < 0 || b.signedIntegers().hi <= 0);
}

ValueSet tryEach(Op op, Interval a, Interval b) {
  std::optional<ValueSet> all;
  for (auto x = static_cast<int64_t>(a.lo); x <= static_cast<int64_t>(a.hi); ++x) {
    for (auto y = static_cast<int64_t>(b.lo); y <= static_cast<int64_t>(b.hi); ++y) {
      const ValueSet one =
          ValueSet::exact(ir::evaluate(op, static_cast<uint32_t>(x), static_cast<uint32_t>(y)));
      all = all ? hullIntegers(*all, one) : one;
    }
  }
  return *all;
}

ValueSet remainder(Interval a, Interval b) {
  const double whole = std::floor(a.lo / b.lo) * b.lo;
  return integerSet(b.isPoint() && a.hi < whole + b.lo ? a - whole : Interval(0, b.hi - 1));
}

ValueSet roundedDown(Interval range) {
  return integerSet({std::floor(range.lo), std::floor(range.hi)});
}

ValueSet rangeRule(Op op, const ValueSet& a, const ValueSet& b) {
  const Interval sa = a.signedIntegers(), sb = b.signedIntegers();
  const Interval ua = a.unsignedIntegers(), ub = b.unsignedIntegers();
  const Interval shifted =
      ub.hi < 32 ? Interval(std::exp2(ub.lo), std::exp2(ub.hi)) : Interval(1, 0x1p31);
  switch (op) {
    case Op::iAdd: return integerSet(narrowest(a) + narrowest(b));
    case Op::iSub: return integerSet(narrowest(a) - narrowest(b));
    case Op::iMul: return integerSet(narrowest(a) * narrowest(b));
    case Op::uDiv: return roundedDown(ua / ub);
    case Op::sDiv: return integerSet({std::trunc((sa / sb).lo), std::trunc((sa / sb).hi)});
    case Op::uMod:
    case Op::sRem:
    case Op::sMod: return remainder(ua, ub);
    case Op::sMin: return integerSet(min(sa, sb));
    case Op::sMax: return integerSet(max(sa, sb));
    case Op::uMin: return integerSet(min(ua, ub));
    case Op::uMax: return integerSet(max(ua, ub));
    case Op::bitAnd:
      if (ub.isPoint() && std::has_single_bit(b.bits() + 1)) return remainder(ua, ub + 1);
      return integerSet({0, std::min(ua.hi, ub.hi)});
    case Op::bitOr: return integerSet({std::max(ua.lo, ub.lo), ua.hi + ub.hi});
    case Op::bitNot: return integerSet(-1 - narrowest(a));
    case Op::shiftLeft: return integerSet(narrowest(a) * shifted);
    case Op::shiftRight: return roundedDown(ua / shifted);
    case Op::shiftRightSigned: return roundedDown(sa / shifted);
    case Op::iEqual: return booleanSet(truthOf(sa.overlaps(sb) && ua.overlaps(ub), true));
    case Op::sLess: return booleanSet(truthOf(sa.lo < sb.hi, sa.hi >= sb.lo));
    case Op::uLess: return booleanSet(truthOf(ua.lo < ub.hi, ua.hi >= ub.lo));
    default: return ValueSet::anything(causes::uncertainBits);
  }
}

// One operand decides these whatever the other is, as in `inRange && values[i] > 0`.
std::optional<ValueSet> absorb(Op op, const ValueSet& a, const ValueSet& b) {
  const ValueSet none = ValueSet::exact(0), all = ValueSet::exact(~0u);
  if (op == Op::bitAnd && (a == none || b == none)) return none;
  if (op == Op::bitAndNot && (a == none || b == all)) return none;
  if (op == Op::bitOr && (a == all || b == all)) return all;
  return std::nullopt;
}

// The two zeros are no range of integers, but what is done to their bits often gives zeros again.
std::optional<ValueSet> onEitherZero(Op op, uint32_t b) {
  constexpr uint32_t signBit = 1u << 31;
  const uint32_t positive = ir::evaluate(op, 0, b), negative = ir::evaluate(op, signBit, b);
  if (positive == negative) return ValueSet::exact(positive);
  return (positive | negative) == signBit ? std::optional(ValueSet::eitherZero()) : std::nullopt;
}

}  // namespace

ValueSet evaluateIntegerSet(Op op, const ValueSet& a, const ValueSet& b) {
  if (a.cause() || b.cause()) return absorb(op, a, b).value_or(a.cause() ? a : b);
  if (mayBeUndefined(op, a, b)) return outsideDomainSet(isAlwaysUndefined(op, a, b));
  if (a.isExact() && b.isExact()) return ValueSet::exact(ir::evaluate(op, a.bits(), b.bits()));
  if (a == ValueSet::eitherZero() && b.isExact()) {
    if (const std::optional<ValueSet> result = onEitherZero(op, b.bits())) return *result;
  }
  if (const std::optional<ValueSet> result = evaluateOnFields(op, a, b)) return *result;
  const Interval x = narrowest(a), y = narrowest(b);
  if ((x.width() + 1) * (y.width() + 1) <= mostCombinations) return tryEach(op, x, y);
  return rangeRule(op, a, b);
}

ValueSet evaluateAtomicSet(ir::AtomicOp op, const ValueSet& stored, const ValueSet& value,
                           const ValueSet& comparator) {
  const auto apply = [&](Op plain) { return evaluateSet(plain, 0, stored, value); };
  switch (op) {
    case ir::AtomicOp::exchange: return value;
    case ir::AtomicOp::compareExchange:
      return evaluateSet(Op::select, 0, evaluateSet(Op::iEqual, 0, stored, comparator), value,
                         stored);
    case ir::AtomicOp::add: return apply(Op::iAdd);
    case ir::AtomicOp::sMin: return apply(Op::sMin);
    case ir::AtomicOp::uMin: return apply(Op::uMin);
    case ir::AtomicOp::sMax: return apply(Op::sMax);
    case ir::AtomicOp::uMax: return apply(Op::uMax);
    case ir::AtomicOp::bitAnd: return apply(Op::bitAnd);
    case ir::AtomicOp::bitOr: return apply(Op::bitOr);
    case ir::AtomicOp::bitXor: return apply(Op::bitXor);
    case ir::AtomicOp::fAdd: return apply(Op::fAdd);
    case ir::AtomicOp::fMin: return apply(Op::fMin);
    default: return apply(Op::fMax);
  }
}

}  // namespace refrast
