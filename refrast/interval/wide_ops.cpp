// Operations on 64-bit integers and floats.
#include <optional>

#include "refrast/interval/arithmetic.h"

namespace refrast {
namespace {

using ir::Op;
using ir::WideOp;

WideSet splitWide(uint64_t bits) {
  return {ValueSet::exact(static_cast<uint32_t>(bits)),
          ValueSet::exact(static_cast<uint32_t>(bits >> 32))};
}
uint64_t joinWide(uint32_t low, uint32_t high) { return uint64_t{high} << 32 | low; }
bool isExact(const WideSet& value) { return value[0].isExact() && value[1].isExact(); }

// Doubles need be no more precise than floats, so their arithmetic is done on floats. An inexact
// double is a range in its high word, which holds 20 bits of the mantissa. Read as floats, those
// words are in the order of their doubles on both sides of 0.
ValueSet narrowDouble(const WideSet& value) {
  if (value[1].cause()) return value[1];
  const Interval high = value[1].unsignedIntegers(), low = value[0].unsignedIntegers();
  const auto end = [](double lowWord, double highWord) {
    return std::bit_cast<double>(
        joinWide(static_cast<uint32_t>(lowWord), static_cast<uint32_t>(highWord)));
  };
  if (value[1].isFloatRange()) {
    const float least = value[1].lowFloat(), most = value[1].highFloat();
    return ValueSet::between(hull(end(least < 0 ? low.hi : low.lo, std::bit_cast<uint32_t>(least)),
                                  end(most > 0 ? low.hi : low.lo, std::bit_cast<uint32_t>(most))));
  }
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
  if (value == ValueSet::eitherZero()) return {ValueSet(), value};
  const bool mayFlush = !value.isOrdinary() && abs(value.floats()).lo < FLT_MIN;
  const Interval range = mayFlush ? hull(value.floats(), 0) : value.floats();
  const WideSet first = splitWide(std::bit_cast<uint64_t>(range.lo));
  const WideSet last = splitWide(std::bit_cast<uint64_t>(range.hi));
  if (range.isPoint()) return last;
  if (!range.isFinite()) return {unknown, ValueSet::anything(causes::mayOverflow)};
  return {unknown, ValueSet::between({first[1].lowFloat(), last[1].lowFloat()})};
}

// Between doubles and 64-bit integers, where the integers fit a signed word.
std::optional<WideSet> convertInexact(WideOp op, const WideSet& a) {
  if (op == WideOp::doubleToSigned || op == WideOp::doubleToUnsigned) {
    const ValueSet low = evaluateSet(Op::floatToSigned, 0, narrowDouble(a));
    if (low.cause() || (op == WideOp::doubleToUnsigned && low.signedIntegers().lo < 0))
      return std::nullopt;
    return WideSet{low, evaluateIntegerSet(Op::shiftRightSigned, low, ValueSet::exact(31))};
  }
  const bool toDouble = op == WideOp::signedToDouble || op == WideOp::unsignedToDouble;
  const Interval low = a[0].signedIntegers();
  if ((!toDouble && op < WideOp::signedToFloat) || a[0].cause() || !a[1].isExact())
    return std::nullopt;
  const bool isSigned = op == WideOp::signedToDouble || op == WideOp::signedToFloat;
  const bool fits = a[1].bits() == 0 ? low.lo >= 0 : isSigned && a[1].bits() == ~0u && low.hi < 0;
  if (!fits) return std::nullopt;
  return toDouble ? widenFloat(ValueSet::between(low)) : WideSet{ValueSet::between(low), {}};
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

WideSet anyWide(const Cause& cause) {
  return {ValueSet::anything(cause), ValueSet::anything(cause)};
}

bool takesDoubles(WideOp op) {
  return (op >= WideOp::fAdd && op <= WideOp::fLessEqual) || op == WideOp::doubleToFloat ||
         op == WideOp::doubleToSigned || op == WideOp::doubleToUnsigned;
}

// The sign of a zero can show only in a zero that comes of it, and that may have either.
WideSet withPlainZero(const WideSet& value) {
  return value[0] == ValueSet() && value[1] == ValueSet::eitherZero() ? WideSet() : value;
}

// Null inside the operation's domain. The Vulkan spec adds negative operands of SRem and SMod.
const Cause* whyUndefined(WideOp op, uint64_t a, uint64_t b) {
  const auto x = std::bit_cast<double>(a), y = std::bit_cast<double>(b);
  const auto unless = [](bool inside, const Cause& cause = causes::outsideDomain) {
    return inside ? nullptr : &cause;
  };
  switch (op) {
    case WideOp::uDiv:
    case WideOp::uMod: return unless(b != 0);
    case WideOp::sDiv: return unless(b != 0 && (a != uint64_t{1} << 63 || ~b != 0));
    case WideOp::sRem: return unless(static_cast<int64_t>(a) >= 0 && static_cast<int64_t>(b) > 0);
    case WideOp::doubleToSigned: return unless(x >= -0x1p63 && x < 0x1p63);
    case WideOp::doubleToUnsigned: return unless(x > -1 && x < 0x1p64);
    case WideOp::fLdexp: {
      const auto exponent = static_cast<int32_t>(b);
      return unless(exponent <= DBL_MAX_EXP && std::isfinite(std::ldexp(x, exponent)));
    }
    default: return unless(!takesDoubles(op) || !std::isunordered(x, y), causes::notFinite);
  }
}

// Whether every device gives the same result.
bool hasOneResult(WideOp op, uint64_t a, uint64_t b) {
  const auto isDenormal = [](uint64_t bits) {
    return std::fpclassify(std::bit_cast<double>(bits)) == FP_SUBNORMAL;
  };
  if (!takesDoubles(op)) return true;
  if (op == WideOp::fEqual && a == b && std::isinf(std::bit_cast<double>(a))) return false;
  if ((op >= WideOp::fAdd && op <= WideOp::fSqrt) || isDenormal(a)) return false;
  if (op != WideOp::fLdexp) return !isDenormal(b);
  const uint64_t result = ir::evaluateWide(op, a, b);
  return result << 1 == 0 || (static_cast<int32_t>(b) >= DBL_MIN_EXP - 1 && !isDenormal(result));
}

// A conversion from an integer gives either neighbour.
WideSet withRounding(WideOp op, uint64_t integer, WideSet result) {
  if (op >= WideOp::signedToFloat && std::abs(result[0].lowFloat()) >= 0x1p24) {
    result[0] = ValueSet::between(widenRelative(result[0].floats(), bounds::floatRounding.value));
  }
  if (op != WideOp::signedToDouble && op != WideOp::unsignedToDouble) return result;
  const uint64_t size = op == WideOp::signedToDouble && integer >> 63 ? 0 - integer : integer;
  if (size == 0 || size >> std::countr_zero(size) >> DBL_MANT_DIG == 0) return result;
  return widenFloat(ValueSet::between(widenRelative(narrowDouble(result).floats(), DBL_EPSILON)));
}

}  // namespace

WideSet evaluateWideSet(WideOp op, const WideSet& first, const WideSet& second, uint8_t flags) {
  if (op == WideOp::floatToDouble) return widenFloat(first[0]);
  const WideSet a = takesDoubles(op) ? withPlainZero(first) : first;
  const WideSet b = takesDoubles(op) ? withPlainZero(second) : second;
  if (op == WideOp::doubleToFloat) {
    const ValueSet single = narrowDouble(a);
    const bool tiny = !single.cause() && abs(single.floats()).lo < FLT_MIN;
    return {tiny ? hullFloats(single, ValueSet::eitherZero()) : single, {}};
  }
  if (isExact(a) && isExact(b)) {
    const uint64_t x = joinWide(a[0].bits(), a[1].bits()), y = joinWide(b[0].bits(), b[1].bits());
    if (const Cause* cause = whyUndefined(op, x, y)) return anyWide(*cause);
    if (hasOneResult(op, x, y)) return withRounding(op, x, splitWide(ir::evaluateWide(op, x, y)));
  }
  if (const std::optional<WideSet> converted = convertInexact(op, a)) return *converted;
  const std::optional<Op> single = singleOperation(op);
  if (!single) return anyWide(a[1].cause() ? *a[1].cause() : causes::uncertainBits);
  const ValueSet x = narrowDouble(a), y = narrowDouble(b);
  const ValueSet result = evaluateSet(*single, flags, x, y);
  // A double is not out of bounds where a float would be.
  const bool tooLarge =
      result.cause() == &causes::notFinite ||
      (result.cause() == &causes::outsideDomain && op == WideOp::fDiv && !y.contains(0));
  if (tooLarge && x.isOrdinary() && y.isOrdinary()) return anyWide(causes::mayOverflow);
  return op >= WideOp::fEqual ? WideSet{result, {}} : widenFloat(result);
}

}  // namespace refrast
