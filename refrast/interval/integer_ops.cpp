// Integer, boolean, atomic and 64-bit operations.
#include <optional>

#include "refrast/interval/arithmetic.h"

namespace refrast {
namespace {

using ir::Op;
using ir::WideOp;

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

WideSet splitWide(uint64_t bits) {
  return {ValueSet::exact(static_cast<uint32_t>(bits)),
          ValueSet::exact(static_cast<uint32_t>(bits >> 32))};
}
uint64_t joinWide(uint32_t low, uint32_t high) { return uint64_t{high} << 32 | low; }
bool isExact(const WideSet& value) { return value[0].isExact() && value[1].isExact(); }

// Doubles need be no more precise than floats, so their arithmetic is done on floats. An inexact
// double is a range in its high word, which holds 20 bits of the mantissa.
ValueSet narrowDouble(const WideSet& value) {
  if (value[1].cause()) return value[1];
  const Interval high = value[1].unsignedIntegers(), low = value[0].unsignedIntegers();
  const auto end = [](double lowWord, double highWord) {
    return std::bit_cast<double>(
        joinWide(static_cast<uint32_t>(lowWord), static_cast<uint32_t>(highWord)));
  };
  const double first = end(low.lo, high.lo), last = end(low.hi, high.hi);
  if (std::signbit(first) != std::signbit(last) || std::isnan(last)) {
    return ValueSet::anything(causes::uncertainBits);
  }
  return ValueSet::between(hull(first, last));
}

WideSet widenFloat(const ValueSet& value) {
  const ValueSet unknown =
      ValueSet::anything(value.floatCause() ? *value.floatCause() : causes::uncertainBits);
  if (value.floatCause()) return {unknown, unknown};
  const WideSet first = splitWide(std::bit_cast<uint64_t>(value.floats().lo));
  const WideSet last = splitWide(std::bit_cast<uint64_t>(value.floats().hi));
  if (isPoint(value)) return last;
  return {unknown, value.floats().contains(0) ? unknown : hullIntegers(first[1], last[1])};
}

std::optional<Op> singleOperation(WideOp op) {
  switch (op) {
    case WideOp::fAdd: return Op::fAdd;
    case WideOp::fSub: return Op::fSub;
    case WideOp::fMul: return Op::fMul;
    case WideOp::fDiv: return Op::fDiv;
    case WideOp::fSqrt: return Op::sqrt;
    case WideOp::fFloor: return Op::floor;
    case WideOp::fCeil: return Op::ceil;
    case WideOp::fTrunc: return Op::trunc;
    case WideOp::fRoundEven: return Op::roundEven;
    case WideOp::fEqual: return Op::fEqual;
    case WideOp::fLess: return Op::fLess;
    case WideOp::fLessEqual: return Op::fLessEqual;
    default: return std::nullopt;
  }
}

}  // namespace

ValueSet evaluateIntegerSet(Op op, const ValueSet& a, const ValueSet& b) {
  if (a.cause() || b.cause()) return absorb(op, a, b).value_or(a.cause() ? a : b);
  if (mayBeUndefined(op, a, b)) return ValueSet::anything(causes::outsideDomain);
  if (a.isExact() && b.isExact()) return ValueSet::exact(ir::evaluate(op, a.bits(), b.bits()));
  const Interval x = narrowest(a), y = narrowest(b);
  if ((x.width() + 1) * (y.width() + 1) <= mostCombinations) return tryEach(op, x, y);
  return rangeRule(op, a, b);
}

WideSet evaluateWideSet(WideOp op, const WideSet& a, const WideSet& b) {
  if (op == WideOp::floatToDouble) return widenFloat(a[0]);
  if (op == WideOp::doubleToFloat) return {narrowDouble(a), {}};
  const bool rounds = op >= WideOp::fAdd && op <= WideOp::fSqrt;
  const ValueSet unknown = a[1].cause() ? a[1] : ValueSet::anything(causes::uncertainBits);
  if (isExact(a) && isExact(b) && !rounds) {
    const uint64_t x = joinWide(a[0].bits(), a[1].bits()), y = joinWide(b[0].bits(), b[1].bits());
    const ValueSet undefined = ValueSet::anything(causes::outsideDomain);
    if (op <= WideOp::sRem && y == 0) return {undefined, undefined};
    WideSet result = splitWide(ir::evaluateWide(op, x, y));
    if (op >= WideOp::signedToFloat && std::abs(result[0].lowFloat()) >= 0x1p24) {
      result[0] = ValueSet::between(widenRelative(result[0].floats(), bounds::floatRounding.value));
    }
    return result;
  }
  const std::optional<Op> single = singleOperation(op);
  if (!single) return {unknown, unknown};
  const ValueSet result = evaluateSet(*single, 0, narrowDouble(a), narrowDouble(b));
  return op >= WideOp::fEqual ? WideSet{result, {}} : widenFloat(result);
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
