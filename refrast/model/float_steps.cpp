#include "refrast/model/float_steps.h"

#include <limits>
#include <numbers>

#include "refrast/shader/passes/maths.h"

namespace refrast::model {
namespace {

using ir::Number;
using ir::Op;

Number magnitude(Number x) { return apply(Op::fAbs, x); }

// Clear of denormals and overflow, where the errors below are not exact.
Number isOrdinary(Number x) {
  return (magnitude(x) > 0x1p-100) & (magnitude(x) < std::numeric_limits<float>::max());
}

// What rounding took from a + b. Knuth's TwoSum.
Number sumError(Number a, Number b) {
  const Number sum = a + b, partOfB = sum - a;
  return (a - (sum - partOfB)) + (b - partOfB);
}

// The same for a * b. Dekker, "A floating-point technique for extending the available precision".
Number productError(Number a, Number b) {
  const auto upperHalf = [](Number x) { return x * 4097 - (x * 4097 - x); };
  const Number a1 = upperHalf(a), a2 = a - a1, b1 = upperHalf(b), b2 = b - b1;
  return a1 * b1 - a * b + a1 * b2 + a2 * b1 + a2 * b2;
}

// The neighbour of nearest + error that the rounding picks.
Number neighbour(Number nearest, Number error, Rounding rounding) {
  const Number inward = isNegative(nearest ^ error);
  Number moves = (magnitude(error) > 0) & isOrdinary(nearest);
  if (rounding == Rounding::towardZero) moves = moves & inward;
  if (rounding == Rounding::up) moves = moves & (error > 0);
  return apply(Op::iAdd, nearest, moves & (inward | nearest.integer(1)));
}

// Moves the magnitude by so many ULP, but never up into larger ones.
Number nudged(Number x, int steps) {
  constexpr uint32_t fraction = 0x7FFFFF;
  const Number moved = apply(Op::iAdd, x, x.integer(static_cast<uint32_t>(steps)));
  Number may = isOrdinary(x);
  if (steps > 0) may = may & ~isEqual(x & fraction, 0) & isEqual((x ^ moved) & ~fraction, 0);
  return select(may, moved, x);
}

Number resized(Number x, uint32_t bits) {
  return convert(x, ScalarType::floating, ScalarType::floating, bits);
}

// The reference's logarithm is good to 2 ULP.
Number logarithm(Op op, Number x, int sign) {
  const Number accurate = apply(op, x);
  return select((x > 0.5) & (x < 2), accurate + sign * 0x1p-22, nudged(accurate, sign));
}

// Far from 0, the argument is off too, as after a reduction in 32-bit floats.
Number sine(Op op, Number x, int sign) {
  const Number argument = select(magnitude(x) > std::numbers::pi, nudged(x, 2 * sign), x);
  const Number accurate = apply(op, argument);
  return accurate + (x.real(sign * 0x1.fp-12) ^ (accurate & ir::signBit));
}

}  // namespace

Number addRounded(Number a, Number b, Rounding rounding) {
  return rounding == Rounding::nearest ? a + b : neighbour(a + b, sumError(a, b), rounding);
}

Number multiplyRounded(Number a, Number b, Rounding rounding) {
  return rounding == Rounding::nearest ? a * b : neighbour(a * b, productError(a, b), rounding);
}

Number multiplyAdd(Number a, Number b, Number c, Rounding rounding) {
  const Number sum = a * b + c, rest = sumError(a * b, c) + productError(a, b);
  return select((magnitude(rest) > 0) & isOrdinary(rest), addRounded(sum, rest, rounding), sum);
}

// Both parts convert exactly.
Number convertRounded(Op op, Number integer, Rounding rounding) {
  if (rounding == Rounding::nearest) return apply(op, integer);
  return addRounded(apply(op, integer & ~0xFFu), apply(op, integer & 0xFF), rounding);
}

Number divide(Number a, Number b, Division division) {
  switch (division) {
    case Division::exact: break;
    case Division::reciprocal: return select(isOrdinary(1.0 / b), a * (1.0 / b), a / b);
    case Division::high: return nudged(a / b, 2);
    case Division::low: return nudged(a / b, -2);
  }
  return a / b;
}

Number inaccurate(Op op, Number x, Number y, int sign) {
  switch (op) {
    case Op::sqrt: return nudged(apply(op, x), 2 * sign);
    case Op::inverseSqrt: return nudged(resized(1.0 / apply(Op::sqrt, resized(x, 64)), 32), sign);
    case Op::exp: return nudged(apply(op, x), sign);
    case Op::exp2:
      return select(magnitude(x) > 4, nudged(apply(op, x), 8 * sign), nudged(apply(op, x), sign));
    case Op::log:
    case Op::log2: return logarithm(op, x, sign);
    case Op::pow: return inaccurate(Op::exp2, y * logarithm(Op::log2, x, sign), y, sign);
    case Op::sin:
    case Op::cos: return sine(op, x, sign);
    case Op::tan: return sine(Op::sin, x, sign) / sine(Op::cos, x, -sign);
    case Op::asin:
    case Op::acos:
    case Op::atan: return apply(op, x) * (1 + sign * 0x1.fp-13);
    case Op::atan2: return apply(op, x, y) * (1 + sign * 0x1.fp-13);
    default: return apply(op, x);
  }
}

Number truncatedToHalf(Number x) { return select(apply(Op::isNan, x), x, x & ~0x1FFFu); }

Number flushed(Number x, double smallest) {
  return select(magnitude(x) < smallest, x & ir::signBit, x);
}

Number roundedAway(Number x) {
  const Number whole = apply(Op::trunc, x);
  return select(magnitude(x - whole) < 0.5, whole, whole + (x.real(1) | (x & ir::signBit)));
}

}  // namespace refrast::model
