#include "refrast/shader/passes/maths.h"

#include <cmath>
#include <numbers>

#include "refrast/format/numeric.h"

namespace refrast::ir {
namespace {

using std::numbers::ln2;
using std::numbers::pi;

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr uint32_t fractionBits = 23;
// Added to a small whole number, it leaves that number in the low bits of the float.
constexpr double wholeToBits = 0x1.8p23;

// The coefficients start with the constant one.
Number polynomial(Number x, std::initializer_list<double> coefficients) {
  auto next = std::rbegin(coefficients);
  Number sum = x.real(*next);
  while (++next != std::rend(coefficients)) sum = sum * x + *next;
  return sum;
}

// NaN stays NaN.
Number limit(Number x, double low, double high) {
  return apply(Op::fMin, x.real(high), apply(Op::fMax, x.real(low), x));
}

Number withSignOf(Number magnitude, Number x) { return magnitude | (x & signBit); }

// 2^floor(x) times a minimax polynomial of the rest (relative error 2e-9). Denormals flush to 0.
Number exp2(Number x) {
  const Number limited = limit(x, -127, 128);
  const Number whole = apply(Op::floor, limited);
  const Number scale = (whole + (wholeToBits + 127)) << fractionBits;
  return scale * polynomial(limited - whole, {1, 0.6931470444, 0.2402293056, 0.05548528055,
                                              0.00967545173, 0.001246784478, 0.0002161292119});
}

Number exp(Number x) { return exp2(x * std::numbers::log2e); }

// x is 2^e * m with m in [sqrt(1/2), sqrt(2)), and ln m is 2 atanh((m - 1) / (m + 1)).
// `unit` is 1 for the natural logarithm, and ln 2 for the binary one. Denormals count as 0.
Number logarithm(Number x, double unit) {
  const Number shifted = apply(Op::iSub, x, x.real(std::numbers::sqrt2 / 2));
  const Number exponent = apply(Op::shiftRightSigned, shifted, x.integer(fractionBits));
  const Number m = apply(Op::iSub, x, exponent << fractionBits);
  const Number s = (m - 1) / (m + 1);
  const double c = 2 / unit;
  const Number ordinary = apply(Op::signedToFloat, exponent) * (ln2 / unit) +
                          s * polynomial(s * s, {c, c / 3, c / 5, c / 7, c / 9});
  const Number nonPositive = select(x < 0, x.integer(quietNan), x.real(-infinity));
  return select(x < 0x1p-126, nonPositive, select(x < infinity, ordinary, x));
}

Number log(Number x) { return logarithm(x, 1); }

Number pow(Number x, Number y) {
  constexpr float maxByProducts = 64;
  const float known = asFloat(x.builder->constantOf(y.low).value_or(0));
  if (!(known >= 1 && known <= maxByProducts && known == std::floor(known))) {
    return exp2(y * logarithm(x, ln2));
  }
  Number product = x.real(1);
  for (auto rest = static_cast<uint32_t>(known); rest != 0; rest /= 2, x = x * x) {
    if (rest % 2 != 0) product = product * x;
  }
  return product;
}

// sin(x + quarterTurns * pi / 2), by Taylor series on [-pi/4, pi/4]. pi/2 is taken off in three
// parts (Cody and Waite), of which the first two multiply exactly.
Number sine(Number x, uint32_t quarterTurns) {
  constexpr double first = 0x1.92p0, second = 0x1.fb4p-12;
  const Number turnBits = x * (2 / pi) + wholeToBits;
  const Number turns = turnBits - wholeToBits;
  const Number r =
      limit(x - turns * first - turns * second - turns * (pi / 2 - first - second), -1, 1);
  const Number square = r * r;
  const Number odd = r * polynomial(square, {1, -1. / 6, 1. / 120, -1. / 5040, 1. / 362880});
  const Number even = polynomial(square, {1, -1. / 2, 1. / 24, -1. / 720, 1. / 40320});
  const Number quadrant = apply(Op::iAdd, turnBits, x.integer(quarterTurns));
  return select(isEqual(quadrant & 1, 0), odd, even) ^ ((quadrant & 2) << 30);
}

// Folded into [0, pi/8] or [-pi/8, 0], where the Taylor series is good to 2e-8.
Number atan2(Number y, Number x) {
  const Number across = apply(Op::fAbs, x), up = apply(Op::fAbs, y);
  const Number steep = across < up;
  const Number small = select(steep, across, up), large = select(steep, up, across);
  const Number tie = select(large > 0, x.real(1), x.real(0));
  const Number ratio = select(apply(Op::fEqual, small, large), tie, small / large);
  const Number upper = ratio > std::numbers::sqrt2 - 1;
  const Number t = select(upper, (ratio - 1) / (ratio + 1), ratio);
  Number angle =
      t * polynomial(t * t, {1, -1. / 3, 1. / 5, -1. / 7, 1. / 9, -1. / 11, 1. / 13, -1. / 15});
  angle = select(upper, angle + pi / 4, angle);
  angle = select(steep, pi / 2 - angle, angle);
  return withSignOf(select(x < 0, pi - angle, angle), y);
}

Number sqrt(Number x) { return apply(Op::sqrt, x); }

}  // namespace

Number transcendental(Op op, Number x, Number y) {
  switch (op) {
    case Op::inverseSqrt: return 1.0 / sqrt(x);
    case Op::exp: return exp(x);
    case Op::exp2: return exp2(x);
    case Op::log: return log(x);
    case Op::log2: return logarithm(x, ln2);
    case Op::pow: return pow(x, y);
    case Op::sin: return sine(x, 0);
    case Op::cos: return sine(x, 1);
    case Op::tan: return sine(x, 0) / sine(x, 1);
    case Op::asin: return atan2(x, sqrt((1 - x) * (x + 1)));
    case Op::acos: return atan2(sqrt((1 - x) * (x + 1)), x);
    case Op::atan: return atan2(x, x.real(1));
    case Op::atan2: return atan2(x, y);
    case Op::sinh: return (exp(x) - exp(-x)) * 0.5;
    case Op::cosh: return (exp(x) + exp(-x)) * 0.5;
    case Op::tanh: {
      const Number limited = limit(x, -10, 10);  // Beyond which it rounds to 1.
      return (exp(limited) - exp(-limited)) / (exp(limited) + exp(-limited));
    }
    case Op::asinh: return withSignOf(log(apply(Op::fAbs, x) + sqrt(x * x + 1)), x);
    case Op::acosh: return log(x + sqrt(x * x - 1));
    case Op::atanh: return log((x + 1) / (1 - x)) * 0.5;
    default: std::abort();  // Our bug.
  }
}

}  // namespace refrast::ir
