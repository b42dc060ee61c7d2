// Float operations that are exact or correctly rounded, and conversions.
#include "refrast/interval/arithmetic.h"
#include "refrast/interval/conversion.h"

namespace refrast {
namespace {

using ir::Op;

constexpr Component halfFloat = {16, 0, NumericKind::sfloat};
constexpr uint32_t halfSign = 0x8000, halfInfinity = 0x7C00;

// Of a sum or a product, which may be reordered.
double roundingUnit(uint8_t flags) {
  const double unit =
      unitOf(flags) *
      (flags & ir::noContraction ? 1 : bounds::reordering.under(assumptionsOf(flags)));
  return flags & ir::noStatedPrecision ? unit * bounds::unstatedPrecision.value : unit;
}

bool restsOnAssumption(Op op, uint8_t flags) {
  return flags & liftedFlag && (flags & ir::noStatedPrecision ||
                                (flags & ir::relaxedPrecision && op >= Op::fDiv && op != Op::dot));
}

// An operand of arithmetic: ordinary, or else anything. A denormal may be flushed.
ValueSet operand(const ValueSet& value, uint8_t flags) {
  if (const Cause* cause = value.floatCause()) return ValueSet::anything(*cause);
  if (flags & ir::relaxedPrecision) return operand(relax(value), 0);
  const bool reordered = !(flags & ir::noContraction);
  if (value.isOrdinary() && reordered) return value;
  return roundedSet(value.floats(), 0, value.floats().magnitude());
}

// The neighbour of `x` among the values that RelaxedPrecision is sure to hold, which need not
// include denormals.
float relaxedNeighbour(float x, bool above) {
  constexpr uint32_t lostBits = 0x1FFF;
  const bool away = (x > 0) == above;
  if (x == 0 || (std::abs(x) < ir::leastRelaxed && !away)) return above ? 0.0f : -0.0f;
  if (std::abs(x) < ir::leastRelaxed) return std::copysign(ir::leastRelaxed, x);
  return asFloat((asWord(x) + (away ? lostBits : 0)) & ~lostBits);
}

// See shader/ir/marks.h.
ValueSet evaluateMark(Op op, uint8_t flags, const ValueSet& value) {
  if (flags & ir::anyZeroSign) {
    return value.isExact() && value.lowFloat() == 0 ? ValueSet::eitherZero() : value;
  }
  if (op == Op::bitsToFloat) return relax(value);
  const Interval range =
      op == Op::sMax ? value.signedIntegers() - INT16_MIN : value.unsignedIntegers();
  const bool fits = range.lo >= 0 && range.hi <= UINT16_MAX;
  return fits || value.cause() ? value : ValueSet::anything(causes::relaxedRange);
}

// The numbers that a comparison may see, infinities included.
Interval compared(const ValueSet& value, uint8_t flags) {
  const Interval range = flags & ir::relaxedPrecision && !relax(value).cause()
                             ? relax(value).floats()
                             : value.floats();
  const double smallestNormal = isNarrow(flags) ? 0x1p-14 : bounds::denormals.value;
  return abs(range).lo < smallestNormal ? hull(range, 0) : range;
}

ValueSet compare(Op op, Interval a, Interval b) {
  switch (op) {
    case Op::fEqual:
      // A compiler may assume that there are no infinities, and so fail to find one.
      return booleanSet(truthOf(a.overlaps(b), !a.isPoint() || a != b || !a.isFinite()));
    case Op::fLess: return booleanSet(truthOf(a.lo < b.hi, a.hi >= b.lo));
    default: return booleanSet(truthOf(a.lo <= b.hi, a.hi > b.lo));
  }
}

ValueSet toInteger(Op op, Interval value) {
  const Interval whole = {std::trunc(value.lo), std::trunc(value.hi)};
  const Interval limits =
      op == Op::floatToSigned ? Interval(INT32_MIN, INT32_MAX) : Interval(0, UINT32_MAX);
  if (intersect(whole, limits) != whole) return outsideDomainSet(!whole.overlaps(limits));
  return ValueSet::integers(static_cast<int64_t>(whole.lo), static_cast<int64_t>(whole.hi));
}

// Vulkan spec, spirvenv-op-prec: packing may assume that neither operand nor result is infinite.
ValueSet toHalfBits(const ValueSet& value) {
  if (value.floats().magnitude() > largestHalf) return overflowSet(value.floats(), largestHalf);
  if (value.isExact() && value.lowFloat() == 0) return ValueSet::exact(value.bits() >> 16);
  const CodeRange codes = allowedCodes(halfFloat, value.floats());
  if (codes.lo <= 0 && codes.hi >= 0) {
    return ValueSet::fields(0, halfSign | static_cast<uint32_t>(std::max(-codes.lo, codes.hi)),
                            halfSign);
  }
  return hullIntegers(ValueSet::exact(codeAtOrder(halfFloat, codes.lo)),
                      ValueSet::exact(codeAtOrder(halfFloat, codes.hi)));
}

ValueSet fromHalfBits(const ValueSet& bits) {
  const auto part = [&](uint32_t mask) {
    return evaluateIntegerSet(Op::bitAnd, bits, ValueSet::exact(mask)).unsignedIntegers();
  };
  const Interval sign = part(halfSign), size = part(halfSign - 1);
  if (size.hi > halfInfinity)
    return ValueSet::anything(size.lo > halfInfinity ? causes::notFinite : causes::uncertainBits);
  const auto at = [](double code) {
    return ValueSet::exactFloat(halfToFloat(static_cast<uint16_t>(code)));
  };
  const ValueSet ends = sign.isPoint() ? hullFloats(at(sign.lo + size.lo), at(sign.lo + size.hi))
                                       : hullFloats(at(halfSign + size.hi), at(size.hi));
  return readComponent(halfFloat, ends);
}

ValueSet fromIntegers(Interval integers) {
  if (integers.isPoint() && isSingle(integers.lo)) {
    return ValueSet::exactFloat(static_cast<float>(integers.lo));
  }
  return ValueSet::between(integers);
}

Interval fraction(Interval x) {
  const double whole = std::floor(x.lo);
  return x.hi < whole + 1 ? x - whole : Interval(0, 1);
}

// Operations whose exact result needs at most one rounding, and that take infinities.
Interval exactResult(Op op, Interval a, Interval b) {
  switch (op) {
    case Op::fNegate: return -a;
    case Op::fAbs: return abs(a);
    case Op::fMin: return min(a, b);
    case Op::fMax: return max(a, b);
    case Op::floor: return {std::floor(a.lo), std::floor(a.hi)};
    case Op::ceil: return {std::ceil(a.lo), std::ceil(a.hi)};
    case Op::trunc: return {std::trunc(a.lo), std::trunc(a.hi)};
    case Op::roundEven: return {std::nearbyint(a.lo), std::nearbyint(a.hi)};
    case Op::round: return {std::ceil(a.lo - 0.5), std::floor(a.hi + 0.5)};
    default: return fraction(a);
  }
}

// GLSL.std.450, Ldexp: undefined when the exponent or the result is too large for the type, and
// perhaps 0 when the exponent is too small.
ValueSet scaleByPowerOfTwo(uint8_t flags, const ValueSet& value, const ValueSet& exponent) {
  const Interval powers = exponent.signedIntegers();
  const Interval limits =
      isNarrow(flags) ? Interval(-14, 16) : Interval(FLT_MIN_EXP - 1, FLT_MAX_EXP);
  if (powers.hi > limits.hi) return outsideDomainSet(powers.lo > limits.hi);
  const Interval factor = {powers.lo < limits.lo ? 0 : std::exp2(powers.lo), std::exp2(powers.hi)};
  const Interval range = value.floats() * factor;
  if (isNarrow(flags) && range.magnitude() > largestHalf)
    return outsideDomainSet(abs(range).lo > largestHalf);
  return roundedSet(range, 0, range.magnitude());
}

ValueSet roundedOperation(Op op, uint8_t flags, const ValueSet& first, const ValueSet& second) {
  const ValueSet a = operand(first, flags);
  const ValueSet b = op == Op::ldexp ? second : operand(second, flags);
  if (a.cause()) return a;
  if (b.cause()) return b;
  if (restsOnAssumption(op, flags)) return ValueSet::anything(causes::onlyAssumed);
  const double unit = roundingUnit(flags);
  switch (op) {
    case Op::fAdd: return addSets(a, b, unit);
    case Op::fSub: return addSets(a, negateSet(b), unit);
    case Op::fMul: return multiplySets(a, &first == &second ? a : b, unit);
    case Op::ldexp: return scaleByPowerOfTwo(flags, a, b);
    default: break;
  }
  const ValueSet result = evaluateFunctionSet(op, flags, a, b);
  if (!(flags & liftedFlag) || result.cause() || !result.floats().contains(0)) return result;
  return hullFloats(result,
                    ValueSet::between(widen(0, isNarrow(flags) ? leastNormalHalf : FLT_MIN)));
}

ValueSet floatOperation(Op op, uint8_t flags, const ValueSet& a, const ValueSet& b) {
  if (const Cause* cause = a.floatCause()) return ValueSet::anything(*cause);
  if (const Cause* cause = op == Op::ldexp ? nullptr : b.floatCause())
    return ValueSet::anything(*cause);
  switch (op) {
    case Op::floatToHalf: return toHalfBits(a);
    case Op::floatToSigned:
    case Op::floatToUnsigned: return toInteger(op, compared(a, flags));
    case Op::fEqual:
    case Op::fLess:
    case Op::fLessEqual: return compare(op, compared(a, flags), compared(b, flags));
    case Op::isNan: return booleanSet(Truth::no);
    case Op::roundToHalf: return storeComponent(halfFloat, a);
    case Op::fAdd:
    case Op::fSub:
    case Op::fMul: return roundedOperation(op, flags, a, b);
    default:
      if (op >= Op::ldexp) return roundedOperation(op, flags, a, b);
      if (op == Op::fract && !a.floats().isFinite()) return overflowSet(a.floats(), FLT_MAX);
      if (op == Op::fNegate && a.isOrdinary() && a.terms() > 0) return negateSet(a);
      return ValueSet::between(exactResult(op, compared(a, flags), compared(b, flags)));
  }
}

ValueSet select(const ValueSet& condition, const ValueSet& a, const ValueSet& b) {
  const Truth truth = truthOf(condition);
  if (truth != Truth::maybe) return truth == Truth::yes ? a : b;
  return condition.cause() && a != b ? condition : hull(a, b);
}

bool givesFloat(Op op) {
  return op >= Op::fNegate || op == Op::halfToFloat || op == Op::signedToFloat ||
         op == Op::unsignedToFloat;
}

ValueSet fullPrecision(Op op, uint8_t flags, const ValueSet& a, const ValueSet& b,
                       const ValueSet& c) {
  if (op == Op::select) return select(a, b, c);
  if (op < Op::select) return evaluateIntegerSet(op, a, b);
  if (a.cause()) return a;
  switch (op) {
    case Op::bitsToFloat:
    case Op::floatToBits: return a;
    case Op::halfToFloat: return fromHalfBits(a);
    case Op::signedToFloat: return fromIntegers(a.signedIntegers());
    case Op::unsignedToFloat: return fromIntegers(a.unsignedIntegers());
    default: return floatOperation(op, flags, a, b);
  }
}

}  // namespace

bool addsExactly(const ValueSet& a, const ValueSet& b) {
  const double x = std::abs(a.lowFloat()), y = std::abs(b.lowFloat());
  // A double would hide the smaller operand.
  if (std::min(x, y) != 0 && std::min(x, y) < std::max(x, y) * 0x1p-28) return false;
  if (x == a.terms() && y == b.terms()) return true;
  const double terms = double{a.terms()} + b.terms();
  return isSingle(terms) && isSingle(terms + x) && isSingle(terms + y);
}

ValueSet relax(const ValueSet& value) {
  if (value.floatCause()) return value;
  if (!(value.floats().magnitude() < ir::relaxedLimit))
    return ValueSet::anything(causes::relaxedRange);
  const float low = relaxedNeighbour(value.lowFloat(), false),
              high = relaxedNeighbour(value.highFloat(), true);
  return ValueSet::computed(low, high, std::max({-low, high, value.terms()}));
}

ValueSet evaluateSet(Op op, uint8_t flags, const ValueSet& a, const ValueSet& b,
                     const ValueSet& c) {
  if (ir::isMark(op, flags)) return evaluateMark(op, flags, a);
  const ValueSet result = fullPrecision(op, flags, a, b, c);
  if (!(flags & ir::relaxedPrecision) || result.cause()) return result;
  if (givesFloat(op)) return relax(result);
  const Interval integers = result.signedIntegers();
  const bool overflows = op <= Op::iMul && (integers.lo < INT16_MIN || integers.hi > UINT16_MAX);
  return overflows ? ValueSet::anything(causes::relaxedRange) : result;
}

ValueSet dotSet(uint8_t flags, std::span<const ValueSet* const> operands) {
  if (restsOnAssumption(Op::dot, flags)) return ValueSet::anything(causes::onlyAssumed);
  Interval sum;
  double terms = 0, flushed = 0;
  bool exact = true;
  for (size_t i = 0; i < operands.size(); i += 2) {
    const ValueSet &x = *operands[i], &y = *operands[i + 1];
    const bool plain = flags == 0 && x.isOrdinary() && y.isOrdinary();
    const ValueSet a = plain ? x : operand(x, flags), b = plain ? y : operand(y, flags);
    if (a.cause()) return a;
    if (b.cause()) return b;
    const Interval product = productRange(a, &x == &y ? a : b);
    sum = sum + product;
    terms += productTerms(a, b);
    if (isNarrow(flags) && abs(product).lo < leastNormalHalf)
      flushed += std::min(product.magnitude(), leastNormalHalf);
    exact =
        exact && product.isPoint() && isSingle(product.lo) && isSingle(sum.lo) && isSingle(terms);
  }
  // One rounding of the whole for the products, and one for each addition.
  const double roundings = static_cast<double>(operands.size()) / 2;
  exact = exact && !isNarrow(flags);
  if (isNarrow(flags) && terms > (flags & ir::relaxedPrecision ? ir::relaxedLimit : largestHalf))
    return ValueSet::anything(causes::relaxedRange);
  const ValueSet result =
      roundedSet(sum, exact ? 0 : roundings * roundingUnit(flags) * terms + flushed, terms);
  return flags & ir::relaxedPrecision ? relax(result) : result;
}

}  // namespace refrast
