// What SPIR-V and GLSL.std.450 leave open, on the first words of a compute shader's result.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include <bit>
#include <cstring>

#include "compare/glsl/compiler.h"
#include "refrast/oracle.h"
#include "refrast/render.h"
#include "refrast/state/pipeline_state.h"

namespace refrast::test {
namespace {

// I, U, L, F and D make a number that is known only at run time.
constexpr const char* prelude = R"(#version 450
#extension GL_EXT_shader_explicit_arithmetic_types : require
#extension GL_KHR_shader_subgroup_ballot : require
layout(binding = 0) buffer Result { float r; float high; };
layout(binding = 0) buffer Wide { double wide; };
layout(binding = 0) buffer Bits { uint bits; };
layout(binding = 1) readonly buffer Given { int zero; float two[2]; float after; mediump float coarse; };
int exponent;
float whole;
#define I(x) (zero + (x))
#define U(x) uint(I(x))
#define L(x) (int64_t(zero) + (x))
#define F(x) intBitsToFloat(I(floatBitsToInt(x)))
#define D(x) double(F(x))
)";

// 1 + 2^-12 lies between the 16-bit floats 1 and 1 + 2^-10.
constexpr float fine = 1 + 0x1p-12f;

Scene sceneOf(Shader shader) {
  const auto given =
      std::bit_cast<std::array<uint8_t, 20>>(std::array{0.0f, 1.0f, 2.0f, 3.0f, fine});
  Scene scene;
  scene.buffers = {{"result", Bytes(8)}, {"given", Bytes(given.begin(), given.end())}};
  scene.shaders = {std::move(shader)};
  const Id pipeline = addPipeline(
      scene, "p",
      {.bindPoint = VK_PIPELINE_BIND_POINT_COMPUTE, .stages = {{VK_SHADER_STAGE_COMPUTE_BIT, 0}}});
  scene.passes = {
      {.kind = PassKind::outside,
       .commands = {cmd::BindPipeline{pipeline}, cmd::BindDescriptor{.binding = 0, .buffer = 0},
                    cmd::BindDescriptor{.binding = 1, .buffer = 1}, cmd::Dispatch{1}}}};
  return scene;
}

Scene sceneOf(const std::string& body, const std::string& functions = "") {
  return sceneOf(compileGlsl(VK_SHADER_STAGE_COMPUTE_BIT,
                             fmt::format("{}{}\nvoid main() {{ {}; }}", prelude, functions, body)));
}

template <class T>
Judgement judgeResult(const Scene& scene, T value) {
  Frame frame = {.buffers = {Bytes(8)}};
  std::memcpy(frame.buffers[0].data(), &value, sizeof value);
  return Oracle(scene, referenceProfile(), {.allPixels = true}).judge(frame);
}

template <class T>
Verdict verdictOn(const Scene& scene, T value) {
  return std::max(judgeResult(scene, value).worst(), Verdict::allowed);
}

// One operation at the edge of its domain, where it gives `value`, and just beyond.
struct Domain {
  const char *inside, *outside;
  float value;
};

constexpr Domain domains[] = {
    {"U(1) << I(31)", "U(1) << I(32)", 0x1p31f},
    {"I(-8) >> I(31)", "I(-8) >> I(-1)", -1},
    {"U(8) >> L(1)", "U(8) >> L(0x100000001l)", 4},
    {"uint16_t(U(1)) << I(15)", "uint16_t(U(1)) << I(16)", 32768},
    {"L(1) << I(62)", "L(1) << I(64)", 0x1p62f},
    {"bitfieldExtract(I(-1), 30, I(2))", "bitfieldExtract(I(-1), 30, I(3))", -1},
    {"bitfieldExtract(U(7), I(32), 0)", "bitfieldExtract(U(7), I(-1), 2)", 0},
    {"bitfieldInsert(U(0), 8u, 0, I(32))", "bitfieldInsert(U(0), 8u, 1, I(32))", 8},
    {"int16_t(I(-32767)) / int16_t(-1)", "int16_t(I(-32768)) / int16_t(-1)", 32767},
    {"L(-8) / L(-1)", "(L(1) << 63) / L(-1)", 8},
    {"L(7) % L(4)", "L(-7) % L(4)", 3},
    {"int8_t(F(127.5))", "int8_t(F(128.0))", 127},
    {"uint16_t(F(65535.0))", "uint16_t(F(65536.0))", 65535},
    {"int(D(-2147483648.0))", "int(D(2147483648.0))", -0x1p31f},
    {"uint64_t(F(-0.5))", "uint64_t(F(-1.0))", 0},
    {"int64_t(F(4.0))", "int64_t(F(1e19))", 4},
    {"clamp(F(0.25), F(1.0), F(1.0))", "clamp(F(0.25), F(1.0), F(0.0))", 1},
    {"clamp(I(0), I(-2), I(-1))", "clamp(I(0), I(1), I(-1))", -1},
    {"clamp(U(0), U(1), U(-1))", "clamp(U(0), U(-1), U(1))", 1},
    {"clamp(D(3.0), D(0.0), D(2.0))", "clamp(D(3.0), D(2.0), D(0.0))", 2},
    {"smoothstep(F(0.0), F(1.0), 2.0)", "smoothstep(F(1.0), F(0.0), 2.0)", 1},
    {"ldexp(F(0.25), I(128))", "ldexp(F(0.25), I(129))", 0x1p126f},
    {"ldexp(float16_t(F(0.25)), I(16))", "ldexp(float16_t(F(0.125)), I(17))", 16384},
    {"ldexp(D(1.0), I(3))", "ldexp(D(0.0), I(1025))", 8},
    {"float16_t(F(16384.0)) / float16_t(F(16384.0))", "float16_t(F(1.0)) / float16_t(F(32768.0))",
     1},
    {"tanh(float16_t(F(0.0)))", "tanh(float16_t(F(12.0)))", 0},
    {"unpackHalf2x16(U(0x3C00)).x", "unpackHalf2x16(U(0x7E01)).x", 1},
    {"unpackDouble2x32(packDouble2x32(uvec2(1, U(0x7FE00000)))).x",
     "unpackDouble2x32(packDouble2x32(uvec2(1, U(0x7FF00000)))).x", 1},
    {"two[I(1)]", "two[I(2)]", 2},
    {"vec3(1, 2, F(3.0))[I(2)]", "vec3(1, 2, F(3.0))[I(3)]", 3},
    {"frexp(F(3.0), exponent)", "frexp(F(1.0 / 0.0), exponent)", 0.75f},
    {"frexp(D(3.0), exponent)", "frexp(D(-1.0 / 0.0), exponent)", 0.75f},
    {"modf(F(2.5), whole)", "modf(F(-1.0 / 0.0), whole)", 0.5f},
    {"sqrt(F(4.0))", "sqrt(F(-1.0))", 2},
    {"pow(F(0.0), 2.0)", "pow(F(0.0), 0.0)", 0},
    {"asin(F(0.0))", "asin(F(1.5))", 0},
    {"acosh(F(1.0))", "acosh(F(-2.0))", 0},
    {"atanh(F(0.0))", "atanh(F(-1.0))", 0},
    {"atan(F(0.0), 1.0)", "atan(F(0.0), 0.0)", 0},
    {"mod(F(0.5), 2.0)", "mod(F(0.5), F(0.0))", 0.5f},
    {"inverse(mat2(F(2.0)))[0][0]", "inverse(mat2(F(1.0), 2, 2, 4))[0][0]", 0.5f},
};

TEST(Domains, EndWhereTheSpecsEndThem) {
  constexpr float wrong = -12345;
  for (const Domain& domain : domains) {
    SCOPED_TRACE(domain.outside);
    const Scene inside = sceneOf(fmt::format("r = float({})", domain.inside));
    EXPECT_EQ(verdictOn(inside, domain.value), Verdict::allowed);
    EXPECT_EQ(verdictOn(inside, wrong), Verdict::violation);
    EXPECT_EQ(verdictOn(sceneOf(fmt::format("r = float({})", domain.outside)), wrong),
              Verdict::undefined);
  }
}

// Stores %r, which `code` makes as an int.
Scene assembled(const std::string& decorations, const std::string& constants,
                const std::string& code) {
  return sceneOf(
      assembleSpirv(VK_SHADER_STAGE_COMPUTE_BIT, fmt::format(R"(OpCapability Shader
OpCapability Int64
OpExtension "SPV_KHR_no_integer_wrap_decoration"
%glsl = OpExtInstImport "GLSL.std.450"
OpMemoryModel Logical GLSL450
OpEntryPoint GLCompute %main "main"
OpExecutionMode %main LocalSize 1 1 1
OpDecorate %Block BufferBlock
OpMemberDecorate %Block 0 Offset 0
OpDecorate %block DescriptorSet 0
OpDecorate %block Binding 0
{}
%void = OpTypeVoid
%fn = OpTypeFunction %void
%bool = OpTypeBool
%int = OpTypeInt 32 1
%long = OpTypeInt 64 1
%float = OpTypeFloat 32
%ivec2 = OpTypeVector %int 2
%Block = OpTypeStruct %int
%pBlock = OpTypePointer Uniform %Block
%pInt = OpTypePointer Uniform %int
%block = OpVariable %pBlock Uniform
%zero = OpConstant %int 0
{}
%main = OpFunction %void None %fn
%entry = OpLabel
{}
%to = OpAccessChain %pInt %block %zero
OpStore %to %r
OpReturn
OpFunctionEnd)",
                                                             decorations, constants, code)));
}

TEST(Domains, ExcludeAWrapThatTheShaderRulesOut) {
  const auto verdict = [](const char* promise, const char* op, int32_t a, int32_t b) {
    return verdictOn(
        assembled(fmt::format("OpDecorate %r No{}Wrap", promise),
                  fmt::format("%a = OpConstant %int {}\n%b = OpConstant %int {}", a, b),
                  fmt::format("%r = Op{} %int %a %b", op)),
        12345);
  };
  EXPECT_EQ(verdict("Signed", "IAdd", INT32_MAX, -1), Verdict::violation);
  EXPECT_EQ(verdict("Signed", "IAdd", INT32_MAX, 1), Verdict::undefined);
  EXPECT_EQ(verdict("Unsigned", "IAdd", INT32_MAX, 1), Verdict::violation);
  EXPECT_EQ(verdict("Unsigned", "IAdd", -1, 1), Verdict::undefined);
  EXPECT_EQ(verdict("Signed", "ISub", 0, 1), Verdict::violation);
  EXPECT_EQ(verdict("Signed", "ISub", 0, INT32_MIN), Verdict::undefined);
  EXPECT_EQ(verdict("Unsigned", "ISub", 0, 1), Verdict::undefined);
  EXPECT_EQ(verdict("Signed", "IMul", -65536, 32768), Verdict::violation);
  EXPECT_EQ(verdict("Signed", "IMul", 65536, 32768), Verdict::undefined);
  EXPECT_EQ(verdict("Unsigned", "ShiftLeftLogical", 1, 31), Verdict::violation);
  EXPECT_EQ(verdict("Signed", "ShiftLeftLogical", 1, 31), Verdict::undefined);
}

TEST(Domains, ExcludeAnInsertionPastAVector) {
  const auto verdict = [](int index) {
    return verdictOn(
        assembled("", fmt::format("%i = OpConstant %int {}\n%v = OpConstantNull %ivec2", index),
                  "%w = OpVectorInsertDynamic %ivec2 %v %i %i\n%r = OpCompositeExtract %int %w 0"),
        7);
  };
  EXPECT_EQ(verdict(1), Verdict::violation);
  EXPECT_EQ(verdict(2), Verdict::undefined);
}

TEST(Domains, ExcludeAShaderThatReachesOpUnreachable) {
  const auto verdict = [](const char* reaches) {
    return verdictOn(
        assembled("", fmt::format("%c = OpConstant{} %bool", reaches),
                  "OpSelectionMerge %on None\nOpBranchConditional %c %dead %on\n"
                  "%dead = OpLabel\nOpUnreachable\n%on = OpLabel\n%r = OpCopyObject %int %zero"),
        7);
  };
  EXPECT_EQ(verdict("False"), Verdict::violation);
  EXPECT_EQ(verdict("True"), Verdict::undefined);
}

TEST(Ldexp, TakesAllOfA64BitExponent) {
  // The low word of -2^32 + 2 is 2, which would give 12.
  const Scene scene =
      assembled("", "%x = OpConstant %float 3\n%e = OpConstant %long -4294967294",
                "%f = OpExtInst %float %glsl Ldexp %x %e\n%r = OpConvertFToS %int %f");
  EXPECT_EQ(render(scene).buffers[0][0], 0);
  EXPECT_EQ(verdictOn(scene, 12), Verdict::violation);
}

TEST(Subgroups, MayHaveAnySize) {
  for (const char* size : {"gl_SubgroupSize", "subgroupBallotBitCount(uvec4(~0u))"}) {
    const Scene scene = sceneOf(std::string("bits = ") + size);
    EXPECT_EQ(verdictOn(scene, 1u), Verdict::allowed);
    EXPECT_EQ(verdictOn(scene, 128u), Verdict::allowed);
    EXPECT_EQ(verdictOn(scene, 256u), Verdict::violation);
  }
}

TEST(RelaxedPrecision, AppliesToEveryPlaceThatMayHaveIt) {
  const std::string value = "F(1.000244140625)";
  const std::pair<std::string, std::string> places[] = {
      {"mediump float x = " + value + "; r = x", ""},
      {"mediump float x[2]; x[I(1)] = " + value + "; r = x[I(1)]", ""},
      {"global = " + value + "; r = global", "mediump float global;"},
      {"S s = S(" + value + "); r = s.x", "struct S { mediump float x; };"},
      {"r = f(" + value + ")", "float f(const mediump float x) { return x; }"},
      {"r = f()", "mediump float f() { return " + value + "; }"},
      {"r = coarse", ""}};
  for (const auto& [body, functions] : places) {
    SCOPED_TRACE(body);
    const Scene scene = sceneOf(body, functions);
    for (const float legal : {1.0f, fine, 1 + 0x1p-10f})
      EXPECT_EQ(verdictOn(scene, legal), Verdict::allowed);
    EXPECT_EQ(verdictOn(scene, 1 + 0x1p-9f), Verdict::violation);
  }
  EXPECT_EQ(verdictOn(sceneOf("r = " + value), 1.0f), Verdict::violation);
}

TEST(RelaxedPrecision, HoldsOnlyASmallRange) {
  EXPECT_EQ(verdictOn(sceneOf("mediump float x = F(16000.0); r = x"), 0.0f), Verdict::violation);
  EXPECT_EQ(verdictOn(sceneOf("mediump float x = F(16384.0); r = x"), 0.0f), Verdict::undefined);
  EXPECT_EQ(verdictOn(sceneOf("mediump int x = I(200); bits = x * x"), 40000 - 65536),
            Verdict::undefined);
  EXPECT_EQ(verdictOn(sceneOf("mediump uint x = U(200); bits = x * x"), 40001), Verdict::violation);
}

TEST(Ulps, DoNotVanishAtZero) {
  EXPECT_EQ(verdictOn(sceneOf("mediump float x = F(0.0); r = asin(x)"), 0x1p-23f),
            Verdict::allowed);
  EXPECT_EQ(verdictOn(sceneOf("r = atan(float16_t(F(0.0)))"), -5 * 0x1p-24f), Verdict::allowed);
  EXPECT_EQ(verdictOn(sceneOf("r = float16_t(F(0.0)) / float16_t(F(3.0))"), 0x1p-23f),
            Verdict::allowed);
  EXPECT_EQ(verdictOn(sceneOf("r = atan(F(0.0))"), 4096 * 0x1p-149f), Verdict::allowed);
  EXPECT_EQ(verdictOn(sceneOf("r = atan(F(0.0))"), 1e-30f), Verdict::violation);
}

TEST(Zero, MayBeStoredWithEitherSign) {
  for (const char* body : {"wide = D(-1.0) * D(0.0)", "wide = -D(0.0)", "wide = trunc(D(-0.5))"}) {
    SCOPED_TRACE(body);
    EXPECT_EQ(verdictOn(sceneOf(body), -0.0), Verdict::allowed);
    EXPECT_EQ(verdictOn(sceneOf(body), 0.0), Verdict::allowed);
    EXPECT_EQ(verdictOn(sceneOf(body), 1e-20), Verdict::violation);
  }
  EXPECT_EQ(verdictOn(sceneOf("r = sign(F(-0.0))"), -0.0f), Verdict::allowed);
  EXPECT_EQ(verdictOn(sceneOf("bits = U(0)"), -0.0f), Verdict::violation);
}

TEST(SpecBound, IsNotClaimedWhereTheSpecStatesNoPrecision) {
  const auto isAssumed = [](const char* body, float value) {
    return judgeResult(sceneOf(body), value).findings.at(0).assumed;
  };
  EXPECT_FALSE(isAssumed("r = sin(F(3.0))", 0.5f));
  EXPECT_TRUE(isAssumed("r = sin(F(4.0))", 0.5f));
  EXPECT_TRUE(isAssumed("r = determinant(mat2(F(2.0)))", 5.0f));
  EXPECT_TRUE(isAssumed("mediump float x = F(1.0); r = exp(x)", 3.0f));
  EXPECT_FALSE(isAssumed("r = exp(F(1.0))", 3.0f));
  // 0.1 + 0.2 is 0.3 within a ULP, which is 3e-8.
  EXPECT_TRUE(isAssumed("r = F(0.1) + F(0.2)", 0.3000003f));
  EXPECT_FALSE(isAssumed("r = F(0.1) + F(0.2)", 0.31f));
}

}  // namespace
}  // namespace refrast::test
