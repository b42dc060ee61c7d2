// Expected values are worked out from the SPIR-V and GLSL.std.450 specifications.
#include <gtest/gtest.h>

#include <cmath>
#include <numbers>
#include <random>

#include "compare/glsl/compiler.h"
#include "refrast/format/numeric.h"
#include "tests/support/shader_runs.h"

namespace refrast {
namespace {

constexpr float infinity = std::numeric_limits<float>::infinity();

// A condition in GLSL that has to hold. I, U and F hide a constant from every optimiser.
void expectAllTrue(const std::vector<std::string>& conditions) {
  std::string source = R"(#version 450
    #extension GL_EXT_shader_explicit_arithmetic_types : require
    layout(location = 0) in uint zero;
    layout(location = 0) out uint failed;
    #define U(x) (uint(x) ^ zero)
    #define I(x) int(U(x))
    #define F(x) uintBitsToFloat(U(floatBitsToUint(x)))
    #define L(x) (int64_t(x) ^ int64_t(zero))
    #define D(x) int64BitsToDouble(L(doubleBitsToInt64(x)))
    #define NAN uintBitsToFloat(U(0x7FC00000u))
    #define INF uintBitsToFloat(U(0x7F800000u))
    void main() {
      failed = 0;
      uint a, b; int c, d; float w; double v;)";
  for (size_t i = 0; i < conditions.size(); ++i) {
    source += "\nif (!(" + conditions[i] + ")) failed = " + std::to_string(i + 1) + ";";
  }
  const uint32_t failed =
      ShaderRun(compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, source + "}")).run(1).outputs["failed"][0];
  EXPECT_EQ(failed, 0u) << conditions[failed - 1];
}

TEST(ShaderArithmetic, Integers) {
  expectAllTrue({
      "I(-7) / I(2) == -3 && I(-7) / 2 == -3 && I(7) / I(-2) == -3",
      "U(-7) / U(2) == 0x7FFFFFFCu && U(-7) % 16u == 9u && U(17) % U(5) == 2u",
      "I(-7) % I(4) == 1 && I(-7) % 4 == 1 && I(7) % I(-4) == -1",  // OpSMod follows the divisor.
      "I(0x7FFFFFFF) + 1 == int(0x80000000u) && U(0x10001) * U(0x10001) == 0x20001u",
      "I(-16) >> I(2) == -4 && U(-16) >> U(28) == 15u && U(3) << U(31) == 0x80000000u",
      "I(-1) < I(1) && U(-1) > U(1) && I(2) >= I(2) && !(U(3) <= U(2))",
      "abs(I(-5)) == 5 && sign(I(-5)) == -1 && sign(I(0)) == 0 && clamp(I(9), -1, 4) == 4",
      "min(U(-1), 2u) == 2u && max(I(-1), 2) == 2",
      "bitCount(U(0xF0F1)) == 9 && bitfieldReverse(U(6)) == 0x60000000u",
      "findLSB(U(0x50)) == 4 && findLSB(U(0)) == -1 && findMSB(U(0x50)) == 6",
      "findMSB(I(-0x50)) == 6 && findMSB(I(-1)) == -1",
      "bitfieldExtract(I(0xF0), I(4), I(4)) == -1 && bitfieldExtract(U(0xF0), I(4), I(4)) == 15u",
      "bitfieldExtract(I(-2), I(0), I(32)) == -2 && bitfieldExtract(I(-2), I(32), I(0)) == 0",
      "bitfieldInsert(U(0xFFFF), U(0x12), I(4), I(4)) == 0xFF2Fu",
      "bitfieldInsert(U(1), U(7), I(0), I(32)) == 7u",
      "uaddCarry(U(-1), U(3), a) == 2u && a == 1u && usubBorrow(U(1), U(3), b) == -2u && b == 1u",
      "(umulExtended(U(-1), U(-1), a, b), a == 0xFFFFFFFEu && b == 1u)",
      "(imulExtended(I(-3), I(5), c, d), c == -1 && d == -15)",
  });
}

TEST(ShaderArithmetic, DivisionByAConstantIsExact) {
  std::mt19937 random(1);
  Words xs = {0, 1, 6, 7, 0x7FFFFFFE, 0x7FFFFFFF, 0x80000000, 0x80000001, ~6u, ~0u};
  while (xs.size() < 64) xs.push_back(random());
  for (int64_t divisor : {1, 3, 7, 8, 641, 0x40000001, 0x7FFFFFFF}) {
    const std::string source = "#version 450\nconst int d = " + std::to_string(divisor) + R"(;
      layout(location = 0) in int x;
      layout(location = 0) out uvec4 y;
      void main() { y = uvec4(x / d, x % d, uint(x) / uint(d), uint(x) % uint(d)); })";
    LaneValues expected;
    for (uint32_t x : xs) {
      const int64_t value = static_cast<int32_t>(x);
      expected["y.x"].push_back(value / divisor);
      expected["y.y"].push_back((value % divisor + divisor) % divisor);
      expected["y.z"].push_back(x / divisor);
      expected["y.w"].push_back(x % divisor);
    }
    const ShaderRun run(compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, source));
    EXPECT_EQ(run.run(xs.size(), {{"x", xs}}).outputs, expected) << divisor;
  }
}

TEST(ShaderArithmetic, ExactFloatOperations) {
  expectAllTrue({
      "floor(F(-1.5)) == -2.0 && ceil(F(-1.5)) == -1.0 && trunc(F(-1.5)) == -1.0",
      "roundEven(F(2.5)) == 2.0 && roundEven(F(3.5)) == 4.0 && fract(F(-0.25)) == 0.75",
      "floatBitsToUint(ceil(F(-0.5))) == 0x80000000u && floor(F(3e9)) == 3e9",
      "mod(F(-1.0), F(4.0)) == 3.0 && sign(F(-3.0)) == -1.0 && step(F(1.0), F(1.0)) == 1.0",
      "mix(F(2.0), F(6.0), F(0.25)) == 3.0 && smoothstep(F(0.0), F(4.0), F(1.0)) == 0.15625",
      "int(F(-2.9)) == -2 && uint(F(3e9)) == 3000000000u && float(U(0xFFFFFF00u)) == 4294967040.0",
      "float(U(0x80000081u)) == 2147483904.0",  // Just past the tie, so it rounds up.
      "isnan(NAN) && !isnan(INF) && isinf(-INF) && !(NAN < 1.0) && !(NAN >= 1.0) && NAN != NAN",
      "modf(F(-2.25), w) == -0.25 && w == -2.0 && modf(INF, w) == 0.0 && isinf(w)",
      "frexp(F(-12.0), c) == -0.75 && c == 4 && frexp(F(0.0), c) == 0.0 && c == 0",
      "frexp(uintBitsToFloat(U(1)), c) == 0.5 && c == -148 && ldexp(F(0.75), I(4)) == 12.0",
      "packUnorm4x8(vec4(F(-1.0), 0.2, 1.0, 2.0)) == 0xFFFF3300u",
      "packSnorm2x16(vec2(F(-2.0), 1.0)) == 0x7FFF8001u",
      "unpackSnorm4x8(U(0x007F8180)) == vec4(-1, -1, 1, 0)",
      "unpackUnorm2x16(U(0xFFFF0000u)) == vec2(0, 1)",
      "packHalf2x16(vec2(F(1.0), -2.0)) == 0xC0003C00u && unpackHalf2x16(U(0x3800)).x == 0.5",
  });
}

TEST(ShaderArithmetic, EveryComputedNanHasTheSameBits) {
  expectAllTrue({"floatBitsToUint(INF - INF) == 0x7FC00000u",
                 "floatBitsToUint(-(F(0.0) / F(0.0))) == 0x7FC00000u",
                 "floatBitsToUint(uintBitsToFloat(U(0xFF812345u)) + 1.0) == 0x7FC00000u",
                 "floatBitsToUint(uintBitsToFloat(U(0xFF812345u))) == 0xFF812345u",
                 "int(NAN) == 0 && int(INF) == 0x7FFFFFFF && int(-INF) == int(0x80000000u)",
                 "uint(NAN) == 0u && uint(INF) == 0xFFFFFFFFu && uint(F(-5.0)) == 0u"});
}

TEST(ShaderArithmetic, VectorsAndMatrices) {
  expectAllTrue({
      "dot(vec3(F(1.0), 2, 3), vec3(4, 5, 6)) == 32.0 && distance(vec2(F(4.0), 6), vec2(1, 2)) == "
      "5.0",
      "cross(vec3(F(1.0), 2, 3), vec3(4, 5, 6)) == vec3(-3, 6, -3)",
      "normalize(vec2(F(0.0), -4)) == vec2(0, -1) && reflect(vec2(F(1.0), -2), vec2(0, 1)) == "
      "vec2(1, 2)",
      "faceforward(vec2(F(1.0), 2), vec2(1, 0), vec2(1, 0)) == vec2(-1, -2)",
      "refract(vec2(F(1.0), 0), vec2(0, 1), 2.0) == vec2(0)",
      "refract(vec2(F(0.0), -1), vec2(0, 1), 0.5) == vec2(0, -1)",
      "mat2x3(F(1.0), 2, 3, 4, 5, 6) * vec2(1, 10) == vec3(41, 52, 63)",
      "vec3(1, 10, 100) * mat2x3(F(1.0), 2, 3, 4, 5, 6) == vec2(321, 654)",
      "mat3x2(F(1.0), 2, 3, 4, 5, 6) * mat2x3(1, 0, 1, 0, 1, 0) == mat2(6, 8, 3, 4)",
      "transpose(mat2x3(F(1.0), 2, 3, 4, 5, 6)) == mat3x2(1, 4, 2, 5, 3, 6)",
      "outerProduct(vec3(F(1.0), 2, 3), vec2(1, 10)) == mat2x3(1, 2, 3, 10, 20, 30)",
      "determinant(mat3(F(2.0), 0, 1, 1, 3, 2, 1, 1, 4)) == 18.0",
      "inverse(mat2(F(1.0), 2, 3, 4)) == mat2(-2, 1, 1.5, -0.5)",
      "inverse(mat4(F(2.0), 0, 0, 0, 0, 0, 1, 0, 0, 1, 0, 0, 4, 5, 6, 1))[3] == vec4(-2, -6, -5, "
      "1)",
      "ivec4(5, 6, 7, 8)[I(2)] == 7 && any(bvec2(false, I(1) > 0)) && !all(bvec2(false, I(1) > 0))",
  });
}

TEST(ShaderArithmetic, OtherWidths) {
  expectAllTrue({
      "int(int8_t(I(100)) + int8_t(100)) == -56 && uint(uint8_t(U(200)) * uint8_t(2)) == 144u",
      "int16_t(I(-9)) / int16_t(2) == int16_t(-4) && int16_t(I(-9)) < int16_t(2)",
      "int(int8_t(I(-8)) >> 1) == -4 && pack32(u16vec2(U(1), 2)) == 0x20001u",
      "unpack8(U(0x04030201)) == u8vec4(1, 2, 3, 4)",
      "L(0xFFFFFFFFL) + 1L == 0x100000000L && L(0x100000000L) - 1L == 0xFFFFFFFFL",
      "L(0x123456789L) * L(-0x1000L) == -0x123456789000L && L(-0x700000000L) / L(2L) == "
      "-0x380000000L",
      "L(-1L) < L(0x80000000L) && uint64_t(L(-1L)) > 5UL && L(-7L) % L(4L) == 1L",
      "L(-0x100000000L) >> I(33) == -1L && L(3L) << I(40) == 0x30000000000L",
      "float(L(-0x10000000000L)) == -1099511627776.0 && int64_t(F(1e10)) == 10000000000L",
      "D(1.0lf) + D(1e-15lf) > 1.0lf && sqrt(D(6.25lf)) == 2.5lf && floor(D(-0.5lf)) == -1.0lf",
      "frexp(D(48.0lf), c) == 0.75lf && c == 6 && modf(D(2.5lf), v) == 0.5lf && v == 2.0lf",
      "unpackDouble2x32(D(1.0lf)) == uvec2(0, 0x3FF00000) && double(F(0.5)) == 0.5lf",
      "float16_t(F(2048.0)) + float16_t(F(1.0)) == 2048.0hf",  // 11 bits: the tie goes to even.
      "isinf(float16_t(F(60000.0)) * 2.0hf) && float16BitsToUint16(float16_t(F(1.5))) == 0x3E00us",
  });
}

TEST(ShaderArithmetic, SpecialValuesOfTranscendentals) {
  expectAllTrue({
      "exp2(F(10.0)) == 1024.0 && exp(F(0.0)) == 1.0 && exp(-INF) == 0.0 && isinf(exp2(F(128.0)))",
      "log2(F(0.125)) == -3.0 && log(F(1.0)) == 0.0 && log(F(0.0)) == -INF && log2(INF) == INF",
      "pow(F(0.0), F(2.5)) == 0.0 && pow(F(2.0), F(3.0)) == 8.0 && pow(F(3.0), 5.0) == 243.0",
      "sin(F(0.0)) == 0.0 && cos(F(0.0)) == 1.0 && abs(sin(F(1e30))) <= 1.0",
      "tanh(F(200.0)) == 1.0 && atan(INF) == 1.57079637 && acos(F(-1.0)) == 3.14159274",
      "isnan(exp(NAN)) && isnan(log(NAN)) && isnan(sin(NAN)) && isnan(atan(NAN)) && "
      "isnan(cos(INF))",
  });
}

struct Precision {
  const char* call;
  double (*exact)(double);
  double low, high;
  double ulps, absolute = 0;  // Either will do. All are inside spirvenv-op-prec.
};

TEST(ShaderArithmetic, TranscendentalsAreWithinVulkansPrecision) {
  constexpr double pi = std::numbers::pi;
  const Precision cases[] = {
      {"inversesqrt(x)", [](double x) { return 1 / std::sqrt(x); }, 1e-3, 1e3, 1.5},
      {"exp2(x)", [](double x) { return std::exp2(x); }, -126, 127.9, 2},
      {"exp2(x)", [](double x) { return std::exp2(x); }, -1, 1, 2},
      {"exp(x)", [](double x) { return std::exp(x); }, -0.5, 0.5, 2.5},
      {"exp(x)", [](double x) { return std::exp(x); }, 60, 88, 123},
      {"log2(x)", [](double x) { return std::log2(x); }, 1e-3, 6, 2, 0x1p-23},
      {"log(x)", [](double x) { return std::log(x); }, 1e-3, 6, 2, 0x1p-23},
      {"log(x)", [](double x) { return std::log(x); }, 2, 1e30, 2},
      {"pow(x, 2.4)", [](double x) { return std::pow(x, double{2.4f}); }, 0.5, 2, 6},
      {"sin(x)", [](double x) { return std::sin(x); }, -pi, pi, 0, 2e-7},
      {"cos(x)", [](double x) { return std::cos(x); }, -5000, 5000, 0, 2e-7},
      {"tan(x)", [](double x) { return std::tan(x); }, -1.5, 1.5, 5},
      {"asin(x)", [](double x) { return std::asin(x); }, -1, 1, 6},
      {"acos(x)", [](double x) { return std::acos(x); }, -1, 1, 6},
      {"atan(x)", [](double x) { return std::atan(x); }, -5, 5, 4},
      {"atan(x, -2.0)", [](double x) { return std::atan2(x, -2); }, -9, 9, 4},
      {"sinh(x)", [](double x) { return std::sinh(x); }, -3, 3, 6, 2e-7},
      {"cosh(x)", [](double x) { return std::cosh(x); }, -3, 3, 6},
      {"tanh(x)", [](double x) { return std::tanh(x); }, -12, 12, 0, 2e-7},
      {"asinh(x)", [](double x) { return std::asinh(x); }, -9, 9, 3, 2e-7},
      {"acosh(x)", [](double x) { return std::acosh(x); }, 1.5, 99, 3},
      {"atanh(x)", [](double x) { return std::atanh(x); }, -0.9, 0.9, 3, 2e-7},
  };
  std::mt19937 random(1);
  for (const Precision& each : cases) {
    std::vector<float> xs(batchLanes);
    for (float& x : xs) x = std::uniform_real_distribution<float>(each.low, each.high)(random);
    const std::string source = std::string(R"(#version 450
      layout(location = 0) in float x;
      layout(location = 0) out float y;
      void main() { y = )") + each.call +
                               "; }";
    const Words ys = ShaderRun(compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, source))
                         .run(batchLanes, {{"x", floatWords(xs)}})
                         .outputs["y"];
    for (size_t i = 0; i < xs.size(); ++i) {
      const double exact = each.exact(xs[i]);
      const float magnitude = std::abs(static_cast<float>(exact));
      const double ulp = std::nextafter(magnitude, infinity) - magnitude;
      ASSERT_NEAR(asFloat(ys[i]), exact, std::max(each.ulps * ulp, each.absolute))
          << each.call << " at " << xs[i];
    }
  }
}

}  // namespace
}  // namespace refrast
