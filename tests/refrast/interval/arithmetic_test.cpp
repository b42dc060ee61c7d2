#include "refrast/interval/arithmetic.h"

#include <gtest/gtest.h>

#include <random>

#include "refrast/interval/conversion.h"

namespace refrast {
namespace {

using ir::Op;

ValueSet number(float value) { return ValueSet::exactFloat(value); }
ValueSet apply(Op op, const ValueSet& a, const ValueSet& b = {}) {
  return evaluateSet(op, 0, a, b);
}

// Both ends of a range, and seeded points between.
std::vector<double> pointsOf(Interval range, std::mt19937& random) {
  std::uniform_real_distribution<double> between(range.lo, range.hi);
  return {range.lo, range.hi, between(random), between(random), between(random)};
}

TEST(ValueSet, RoundsOutwardToFloats) {
  const ValueSet third = ValueSet::between(1.0 / 3);
  EXPECT_LT(third.lowFloat(), 1.0 / 3);
  EXPECT_EQ(std::nextafter(third.lowFloat(), 1.0f), third.highFloat());
  EXPECT_TRUE(ValueSet::between(0.25).isExact());
  EXPECT_EQ(ValueSet::between(1e39).floats(), Interval(FLT_MAX, INFINITY));
  EXPECT_EQ(ValueSet::between(NAN).cause(), &causes::notFinite);
  EXPECT_TRUE(ValueSet::between(0).contains(0x80000000));
}

TEST(ValueSet, IntegerRangesHaveBothReadings) {
  const ValueSet aroundZero = ValueSet::integers(-2, 3),
                 aroundTop = ValueSet::integers(0x7FFFFFFF, 0x80000001);
  EXPECT_EQ(aroundZero.signedIntegers(), Interval(-2, 3));
  EXPECT_EQ(aroundZero.unsignedIntegers(), Interval(0, UINT32_MAX));
  EXPECT_TRUE(aroundZero.contains(~0u));
  EXPECT_FALSE(aroundZero.contains(4));
  EXPECT_EQ(aroundTop.unsignedIntegers(), Interval(0x7FFFFFFF, 0x80000001));
  EXPECT_EQ(aroundTop.signedIntegers(), Interval(INT32_MIN, INT32_MAX));
}

TEST(ValueSet, AHullOfUntypedWordsHoldsBoth) {
  const std::vector<uint32_t> words = {
      0, 1, ~0u, 77, asWord(1), asWord(-2.5f), 0x80000000, 0x7FC00000, 0x10000000};
  for (uint32_t a : words) {
    for (uint32_t b : words) {
      const ValueSet both = hull(ValueSet::exact(a), ValueSet::exact(b));
      EXPECT_TRUE(both.contains(a) && both.contains(b)) << a << " " << b;
      EXPECT_TRUE(both.unsignedIntegers().contains(a)) << a << " " << b;
    }
  }
}

struct FloatCase {
  Op op;
  double (*exact)(double, double);
  Interval a, b;
  double widest;  // For point operands, relative to the result or to 1.
};

TEST(FloatArithmetic, HoldsTheTrueResultAndLittleMore) {
  const std::vector<FloatCase> cases = {
      {Op::fAdd, [](double a, double b) { return a + b; }, {-2, 2}, {-2, 2}, 2e-6},
      {Op::fSub, [](double a, double b) { return a - b; }, {-2, 2}, {-2, 2}, 2e-6},
      {Op::fMul, [](double a, double b) { return a * b; }, {-9, 9}, {-9, 9}, 4e-7},
      {Op::fDiv, [](double a, double b) { return a / b; }, {-9, 9}, {-9, -0.1}, 1e-6},
      {Op::fMin, [](double a, double b) { return std::min(a, b); }, {-9, 9}, {-9, 9}, 0},
      {Op::fAbs, [](double a, double) { return std::abs(a); }, {-9, 9}, 0, 0},
      {Op::floor, [](double a, double) { return std::floor(a); }, {-9, 9}, 0, 0},
      {Op::fract, [](double a, double) { return a - std::floor(a); }, {-9, 9}, 0, 2e-7},
      {Op::sqrt, [](double a, double) { return std::sqrt(a); }, {0, 9}, 0, 2e-6},
      {Op::inverseSqrt, [](double a, double) { return 1 / std::sqrt(a); }, {0.1, 9}, 0, 1e-6},
      {Op::exp, [](double a, double) { return std::exp(a); }, {-4, 4}, 0, 4e-6},
      {Op::log2, [](double a, double) { return std::log2(a); }, {0.1, 9}, 0, 3e-6},
      {Op::pow, [](double a, double b) { return std::pow(a, b); }, {0.1, 3}, {-3, 3}, 2e-5},
      {Op::sin, [](double a, double) { return std::sin(a); }, {-20, 20}, 0, 1.1e-3},
      {Op::cos, [](double a, double) { return std::cos(a); }, {-20, 20}, 0, 1.1e-3},
      {Op::tan, [](double a, double) { return std::tan(a); }, {-1, 1}, 0, 4e-3},
      {Op::asin, [](double a, double) { return std::asin(a); }, {-0.9, 0.9}, 0, 1.1e-3},
      {Op::acos, [](double a, double) { return std::acos(a); }, {-0.9, 0.9}, 0, 1.1e-3},
      {Op::atan2, [](double a, double b) { return std::atan2(a, b); }, {0.1, 9}, {-9, 9}, 1.1e-3},
      {Op::cosh, [](double a, double) { return std::cosh(a); }, {-3, 3}, 0, 1e-5},
      {Op::tanh, [](double a, double) { return std::tanh(a); }, {-3, 3}, 0, 1e-5},
      {Op::asinh, [](double a, double) { return std::asinh(a); }, {-2, 3}, 0, 1e-4},
      {Op::atanh, [](double a, double) { return std::atanh(a); }, {-0.9, 0.9}, 0, 1e-5},
  };
  std::mt19937 random(1);
  const auto inside = [&](Interval range) {
    return static_cast<float>(pointsOf(range, random)[2]);
  };
  for (const FloatCase& each : cases) {
    SCOPED_TRACE(static_cast<int>(each.op));
    for (int round = 0; round < 200; ++round) {
      const Interval a = hull(inside(each.a), inside(each.a)),
                     b = hull(inside(each.b), inside(each.b));
      const ValueSet result = apply(each.op, ValueSet::between(a), ValueSet::between(b));
      ASSERT_EQ(result.floatCause(), nullptr);
      for (double x : pointsOf(a, random)) {
        for (double y : pointsOf(b, random))
          ASSERT_TRUE(result.floats().contains(each.exact(x, y)));
      }
      const Interval point =
          apply(each.op, ValueSet::between(a.lo), ValueSet::between(b.lo)).floats();
      ASSERT_LE(point.width(), each.widest * std::max(1.0, point.magnitude()));
    }
  }
}

TEST(FloatArithmetic, RepresentableResultsStayExact) {
  EXPECT_EQ(apply(Op::fAdd, apply(Op::fMul, number(2.5f), number(4)), number(1)).floats(),
            Interval(11));
  EXPECT_EQ(apply(Op::fMul, ValueSet::between({1, 2}), number(0)).floats(), Interval(0));
}

TEST(FloatArithmetic, AllowsReorderingUnlessNoContraction) {
  // (1e8 - 1e8) + 1 is 1, but (1e8 + 1) - 1e8 is 0 or 8.
  const ValueSet cancelled = apply(Op::fSub, number(1e8f), number(1e8f));
  EXPECT_TRUE(apply(Op::fAdd, cancelled, number(1)).containsFloat(0));
  EXPECT_TRUE(apply(Op::fAdd, cancelled, number(1)).containsFloat(8));
  EXPECT_EQ(evaluateSet(Op::fAdd, ir::noContraction, cancelled, number(1)).floats(), Interval(1));
}

TEST(FloatArithmetic, AllowsFusing) {
  const float x = 1 + 0x1p-12f, square = x * x;  // The product loses its 2^-24.
  const ValueSet result = apply(Op::fSub, apply(Op::fMul, number(x), number(x)), number(square));
  EXPECT_TRUE(result.containsFloat(0));
  EXPECT_TRUE(result.containsFloat(0x1p-24f));
}

TEST(FloatArithmetic, DenormalsMayBeFlushed) {
  const ValueSet scaled = apply(Op::fMul, number(0x1p-130f), number(0x1p100f));
  EXPECT_TRUE(scaled.containsFloat(0));
  EXPECT_TRUE(scaled.containsFloat(0x1p-30f));
  EXPECT_EQ(truthOf(apply(Op::fLess, number(0), number(0x1p-130f))), Truth::maybe);
}

TEST(FloatArithmetic, RelaxedPrecisionAllowsHalves) {
  const ValueSet sum = evaluateSet(Op::fAdd, ir::relaxedPrecision, number(1), number(0.0001f));
  EXPECT_TRUE(sum.containsFloat(1));
  EXPECT_TRUE(sum.containsFloat(1.0001f));
  EXPECT_FALSE(sum.containsFloat(1.004f));
}

TEST(FloatArithmetic, SaysWhyAResultIsUndefined) {
  EXPECT_EQ(apply(Op::sqrt, number(-1)).cause(), &causes::outsideDomain);
  EXPECT_EQ(apply(Op::fDiv, number(1), number(0)).cause(), &causes::outsideDomain);
  EXPECT_EQ(apply(Op::asin, ValueSet::between({2, 3})).cause(), &causes::outsideDomain);
  EXPECT_EQ(apply(Op::floatToUnsigned, number(-3)).cause(), &causes::outsideDomain);
  EXPECT_EQ(apply(Op::fAdd, number(NAN), number(1)).cause(), &causes::notFinite);
  EXPECT_EQ(apply(Op::fMul, number(1e30f), number(1e30f)).cause(), &causes::notFinite);
  EXPECT_EQ(apply(Op::sMod, ValueSet::exact(~0u), ValueSet::exact(3)).cause(),
            &causes::outsideDomain);
}

TEST(FloatArithmetic, DoesNotBlameTheShaderForAWideRange) {
  const ValueSet aroundZero = ValueSet::between({-2, 2}), huge = ValueSet::between({1, 1e30});
  for (const Op op : {Op::sqrt, Op::inverseSqrt, Op::log, Op::asin, Op::acosh, Op::atanh, Op::tan,
                      Op::floatToUnsigned})
    EXPECT_EQ(apply(op, aroundZero).cause(), &causes::mayLeaveDomain) << static_cast<int>(op);
  for (const Op op : {Op::fDiv, Op::pow, Op::atan2})
    EXPECT_EQ(apply(op, aroundZero, aroundZero).cause(), &causes::mayLeaveDomain)
        << static_cast<int>(op);
  EXPECT_EQ(apply(Op::uDiv, ValueSet::exact(4), ValueSet::integers(0, 2)).cause(),
            &causes::mayLeaveDomain);
  EXPECT_EQ(apply(Op::fMul, huge, huge).cause(), &causes::mayOverflow);
  EXPECT_EQ(apply(Op::exp, huge).cause(), &causes::mayOverflow);
  EXPECT_EQ(apply(Op::floatToSigned, huge).cause(), &causes::mayLeaveDomain);
}

TEST(FloatArithmetic, ComparesWithInfinity) {
  const ValueSet infinity = number(INFINITY), finite = ValueSet::between({1, 2});
  EXPECT_EQ(truthOf(apply(Op::fLess, finite, infinity)), Truth::yes);
  EXPECT_EQ(apply(Op::fEqual, finite, infinity), booleanSet(Truth::no));
  // A compiler may take it that there is none.
  EXPECT_EQ(apply(Op::fEqual, infinity, infinity), booleanSet(Truth::maybe));
  EXPECT_EQ(apply(Op::fMin, finite, infinity), finite);
  EXPECT_EQ(apply(Op::fMax, finite, number(-INFINITY)), finite);
}

TEST(DoubleArithmetic, HoldsTheTrueResultOnBothSidesOfZero) {
  using ir::WideOp;
  std::mt19937 random(4);
  std::uniform_real_distribution<double> unit(-1, 1);
  for (int round = 0; round < 2000; ++round) {
    const double scale = std::pow(10, -20 * std::abs(unit(random)));
    const Interval a = hull(unit(random), unit(random)) * scale, b = hull(unit(random), 0) * scale;
    const auto wide = [](Interval range) {
      return evaluateWideSet(WideOp::floatToDouble, {ValueSet::between(range)}, {});
    };
    for (const WideOp op : {WideOp::fAdd, WideOp::fSub, WideOp::fMul, WideOp::fTrunc}) {
      const WideSet result = evaluateWideSet(op, wide(a), wide(b));
      const ValueSet single = evaluateWideSet(WideOp::doubleToFloat, result, {})[0];
      ASSERT_EQ(single.floatCause(), nullptr);
      ASSERT_LT(single.floats().magnitude(), 2.001 * scale);
      for (const double x : pointsOf(a, random)) {
        for (const double y : pointsOf(b, random)) {
          const uint64_t bits =
              ir::evaluateWide(op, std::bit_cast<uint64_t>(x), std::bit_cast<uint64_t>(y));
          ASSERT_TRUE(result[1].contains(static_cast<uint32_t>(bits >> 32))) << x << " " << y;
          ASSERT_TRUE(single.floats().contains(std::bit_cast<double>(bits))) << x << " " << y;
        }
      }
    }
  }
}

TEST(IntegerArithmetic, HoldsEveryResultOfItsOperands) {
  std::mt19937 random(2);
  const auto range = [&] {
    const int64_t start = static_cast<int32_t>(random()) >> (random() % 32);
    return Interval(static_cast<double>(start),
                    static_cast<double>(start + (random() >> (18 + random() % 14))));
  };
  const auto set = [](Interval of) {
    return ValueSet::integers(std::llround(of.lo), std::llround(of.hi));
  };
  const auto word = [](double x) { return static_cast<uint32_t>(std::llround(x)); };
  for (auto op = Op::iAdd; op < Op::select; op = static_cast<Op>(static_cast<int>(op) + 1)) {
    for (int round = 0; round < 400; ++round) {
      const Interval a = range(), b = range();
      const ValueSet result = apply(op, set(a), set(b));
      for (double x : pointsOf(a, random)) {
        for (double y : pointsOf(b, random)) {
          ASSERT_TRUE(result.contains(ir::evaluate(op, word(x), word(y))))
              << static_cast<int>(op) << " " << x << " " << y;
        }
      }
    }
  }
  EXPECT_EQ(apply(Op::iMul, set({2, 300}), ValueSet::exact(4)).signedIntegers(), Interval(8, 1200));
  EXPECT_EQ(truthOf(apply(Op::bitAnd, booleanSet(Truth::maybe), booleanSet(Truth::yes))),
            Truth::maybe);
}

TEST(Conversion, GivesEitherNeighbour) {
  constexpr Component unorm = {8}, snorm = {8, 0, NumericKind::snorm},
                      srgb = {8, 0, NumericKind::srgb};
  constexpr Component half = {16, 0, NumericKind::sfloat}, eleven = {11, 0, NumericKind::ufloat};
  EXPECT_EQ(allowedCodes(unorm, 0.5), (CodeRange{127, 128}));
  EXPECT_EQ(allowedCodes(unorm, {1, 7}), (CodeRange{255, 255}));
  EXPECT_EQ(allowedCodes(snorm, {-3, -0.5}), (CodeRange{-127, -63}));
  EXPECT_EQ(allowedCodes(srgb, 0.5), (CodeRange{187, 188}));  // 0.7354 * 255 = 187.5.
  EXPECT_EQ(allowedCodes(half, -1 - 0x1p-11), (CodeRange{-0x3C01, -0x3C00}));
  EXPECT_EQ(allowedCodes(half, 1e6), (CodeRange{0x7BFF, 0x7C00}));  // The largest, or infinity.
  EXPECT_EQ(allowedCodes(eleven, -5), (CodeRange{0, 0}));
  EXPECT_EQ(allowedCodes(eleven, 1e6), (CodeRange{0x7BF, 0x7C0}));
  for (const Component& component : {unorm, snorm, srgb, half, eleven}) {
    for (int64_t code : {0, 100, 127}) {
      const CodeRange one = {code, code};
      if (code == 0 || component.bits != 16) {
        EXPECT_EQ(allowedCodes(component, codeValues(component, one)), one);
      }
    }
  }
}

TEST(Conversion, HoldsTheRenderersTexelInEveryFormat) {
  std::mt19937 random(3);
  std::uniform_real_distribution<float> value(-0.3f, 1.3f);
  for (const FormatInfo& format : allFormats()) {
    if (format.isCompressed() || format.isInteger() || format.components[0].bits > 32) continue;
    for (int round = 0; round < 50 && format.componentCount > 0; ++round) {
      const Texel texel =
          asTexel(Color{value(random), value(random), value(random), value(random)});
      std::array<uint8_t, maxTexelBytes> bytes = {};
      encodeTexel(format, texel, bytes.data());
      ASSERT_TRUE(containsTexel(format, storeTexel(format, exactTexel(texel)), bytes.data()))
          << formatName(format.format);
    }
  }
  EXPECT_EQ(storeComponent({8, 0, NumericKind::uint}, ValueSet::exact(256)).cause(),
            &causes::integerOverflow);
}

}  // namespace
}  // namespace refrast
