// Shaders of the kinds that programs have: no model is accused, and a small error is noticed.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <cstring>

#include "compare/glsl/compiler.h"
#include "refrast/model/model.h"
#include "refrast/oracle.h"
#include "refrast/state/pipeline_state.h"
#include "tests/support/scene_text.h"

namespace refrast::test {
namespace {

constexpr const char* permutation = R"(
vec3 mod289(vec3 x) { return x - floor(x * (1.0 / 289.0)) * 289.0; }
vec3 permute(vec3 x) { return mod289((x * 34.0 + 1.0) * x); }
)";

// `text` defines vec3 shade(vec2 p), for p in the unit square.
struct RealShader {
  const char* name;
  const char* text;
};

constexpr RealShader realShaders[] = {
    {"hash", R"(
float wrap(float x) { return x - 251.0 * floor(x / 251.0); }
float scramble(float x) { return wrap((x * 37.0 + 1.0) * x); }
vec3 shade(vec2 p) {
  vec2 cell = floor(p * 23.3);
  return vec3(scramble(scramble(scramble(cell.x + 11.0) + cell.y) + 5.0) / 251.0);
})"},
    {"value noise", R"(
vec2 corners(vec2 c) { return permute(permute(vec3(c.x, c.x + 1, 0)) + c.y).xy / 289.0; }
vec3 shade(vec2 p) {
  float sum = 0, size = 0.5;
  for (int i = 0; i < 3; ++i, size *= 0.5) {
    p = p * 4 + 3.5;
    vec2 cell = floor(p), f = smoothstep(0, 1, fract(p));
    vec2 row = mix(corners(cell), corners(cell + vec2(0, 1)), f.y);
    sum += size * mix(row.x, row.y, f.x);
  }
  return vec3(sum);
})"},
    {"simplex noise", R"(
vec3 shade(vec2 p) {
  const float skew = 0.366025404, unskew = 0.211324865;
  p *= 5;
  vec2 cell = floor(p + (p.x + p.y) * skew), a = p - cell + (cell.x + cell.y) * unskew;
  vec2 side = a.x > a.y ? vec2(1, 0) : vec2(0, 1), b = a - side + unskew, c = a - 1 + 2 * unskew;
  cell = mod(cell, 289.0);
  vec3 angle = permute(permute(cell.y + vec3(0, side.y, 1)) + cell.x + vec3(0, side.x, 1));
  angle *= 6.2831853 / 289;
  vec3 weight = pow(max(0.5 - vec3(dot(a, a), dot(b, b), dot(c, c)), 0.0), vec3(4));
  return vec3(0.5 + 40 * dot(weight, cos(angle) * vec3(a.x, b.x, c.x) +
                                     sin(angle) * vec3(a.y, b.y, c.y)));
})"},
    {"integer hash", R"(
uint stir(uint x) { x = (x ^ x >> 16) * 0x3A5C96E7u; return (x ^ x >> 13) * 0x2C1B3C6Du; }
float at(ivec2 c) { return float(stir(uint(c.x) + stir(uint(c.y))) >> 8) / 16777216.0; }
vec3 shade(vec2 p) {
  ivec2 c = ivec2(floor(p * 8));
  vec2 f = p * 8 - floor(p * 8);
  return vec3(mix(mix(at(c), at(c + ivec2(1, 0)), f.x),
                  mix(at(c + ivec2(0, 1)), at(c + 1), f.x), f.y));
})"},
    {"ray march", R"(
float scene(vec3 p) { return min(length(p - vec3(0, 0, 3)) - 1, p.y + 1); }
vec3 shade(vec2 p) {
  vec3 ray = normalize(vec3(p - 0.5, 0.7)), sky = vec3(0.3, 0.5, 0.8);
  float t = 0;
  for (int i = 0; i < 40; ++i) {
    float room = scene(ray * t);
    if (room < 0.001) break;
    t += room;
    if (t > 20) return sky;
  }
  mat3 steps = mat3(0.01);
  vec3 normal;
  for (int i = 0; i < 3; ++i) normal[i] = scene(ray * t + steps[i]) - scene(ray * t - steps[i]);
  return mix(sky, vec3(max(dot(normalize(normal), vec3(0.4, 0.5, -0.5)), 0.1)), exp(-0.05 * t));
})"},
    {"Newton's method", R"(
vec3 shade(vec2 p) {
  float a = 0.3 + p.x, inverse = 1, inverseRoot = 1, cubeRoot = 0.5;
  for (int i = 0; i < 30; ++i) {
    inverse *= 2 - a * inverse;
    inverseRoot *= 1.5 - 0.5 * a * inverseRoot * inverseRoot;
    cubeRoot -= (cubeRoot * cubeRoot * cubeRoot - p.y - 0.1) / (3 * cubeRoot * cubeRoot);
  }
  return vec3(inverse * 0.25, inverseRoot * 0.4, cubeRoot * 0.8);
})"},
    {"lighting and tone mapping", R"(
vec3 shade(vec2 p) {
  vec2 q = p * 2 - 1;
  float depth = 1 - dot(q, q);
  if (depth <= 0) return vec3(0.1);
  vec3 n = vec3(q, sqrt(depth)), l = normalize(vec3(1, 1, 2)), h = normalize(vec3(0, 0, 1) + l);
  float nh = max(dot(n, h), 0), nl = max(dot(n, l), 0), lobe = 1 - 0.998 * nh * nh;
  float fresnel = 0.04 + 0.96 * pow(1 - h.z, 5);
  vec3 c = nl * (vec3(0.8, 0.3, 0.1) + fresnel * 0.002 / (lobe * lobe * (4 * n.z * nl + 1e-4)));
  c /= 1 + c;
  return mix(12.92 * c, 1.055 * pow(c, vec3(1 / 2.4)) - 0.055, step(0.0031308, c));
})"},
    {"hue shift", R"(
vec3 shade(vec2 p) {
  vec3 c = p.xyx;
  float most = max(c.r, max(c.g, c.b)), span = most - min(c.r, min(c.g, c.b)), hue = 0;
  if (span > 0.001) hue = c.r > c.g ? (c.g - c.b) / span : 2 + (c.b - c.r) / span;
  vec3 pure = clamp(abs(mod(hue + vec3(1, 5, 3), 6) - 3) - 1, 0, 1);
  return most * mix(vec3(1), pure, span / most);
})"},
    {"packing", R"(
vec3 shade(vec2 p) {
  vec2 halves = unpackHalf2x16(packHalf2x16(vec2(p.x - p.y, p.y * 0.3)));
  vec4 bytes = unpackUnorm4x8(packUnorm4x8(vec4(p, p.yx * 0.7)));
  vec2 words = unpackSnorm2x16(packSnorm2x16(p - p.yx));
  return vec3(abs(halves.x) * 0.5 + halves.y + dot(bytes, vec4(0.05)) + abs(words.y) * 0.1);
})"},
    {"doubles", R"(
vec3 shade(vec2 p) {
  double third = double(p.x) / 3.0lf, zero = third * 3.0lf - double(p.x);
  return vec3(isnan(zero) ? 1 : abs(zero) + max(-zero, 0.0lf) + int(third * 20.0lf) / 10.0lf);
})"},
    {"infinity", R"(
vec3 shade(vec2 p) {
  float far = uintBitsToFloat(0x7F800000u), nearest = far;
  for (int i = 0; i < 4; ++i) {
    float away = distance(p, vec2(i) / 4);
    if (away < 0.3) nearest = min(nearest, away);
  }
  return vec3(isinf(p.x) || p.y == far ? 1 : nearest < far ? nearest : 0.7);
})"},
};

// 144 pixels, many of which lie on the borders of the shaders' cells.
Scene fragmentScene(const std::string& text) {
  return sceneOfText(fmt::format(R"(version = 1
[images.color]
format = "R8G8B8A8_UNORM"
extent = [12, 12]
[shaders.vs]
stage = "VERTEX"
glsl = """#version 450
layout(location = 0) out vec2 uv;
void main() {{
  uv = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 2;
  gl_Position = vec4(uv * 2 - 1, 0, 1);
}}"""
[shaders.fs]
stage = "FRAGMENT"
glsl = """#version 450
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;
{}{}
void main() {{ color = vec4(shade(uv), 1); }}"""
[pipelines.p]
stages = ["vs", "fs"]
[[passes]]
colorAttachments = [{{ image = "color", clearValue = [0, 0, 0, 1] }}]
commands = [{{ cmd = "bindPipeline", pipeline = "p" }}, {{ cmd = "draw", vertexCount = 3 }}]
)",
                                 permutation, text));
}

// Stores the 48 components of 16 points.
Scene computeScene(Shader shader) {
  Scene scene;
  scene.buffers = {{"result", Bytes(48 * sizeof(float))}};
  scene.shaders = {std::move(shader)};
  const Id pipeline = addPipeline(
      scene, "p",
      {.bindPoint = VK_PIPELINE_BIND_POINT_COMPUTE, .stages = {{VK_SHADER_STAGE_COMPUTE_BIT, 0}}});
  scene.passes = {{.kind = PassKind::outside,
                   .commands = {cmd::BindPipeline{pipeline},
                                cmd::BindDescriptor{.binding = 0, .buffer = 0}, cmd::Dispatch{1}}}};
  return scene;
}

Shader computeShader(const std::string& text) {
  return compileGlsl(VK_SHADER_STAGE_COMPUTE_BIT, fmt::format(R"(#version 450
layout(local_size_x = 4, local_size_y = 4) in;
layout(binding = 0) buffer Result {{ float result[]; }};{}{}
void main() {{
  vec3 color = shade((gl_LocalInvocationID.xy + 0.7) / 4.3);
  for (int i = 0; i < 3; ++i) result[3 * gl_LocalInvocationIndex + i] = color[i];
}})",
                                                              permutation, text));
}

constexpr OracleOptions alsoIdentical = {.allPixels = true, .threads = 1};

TEST(RealShaders, AreAllowedOnModels) {
  uint32_t seed = 0;
  for (const RealShader& shader : realShaders) {
    for (const Scene& scene :
         {fragmentScene(shader.text), computeScene(computeShader(shader.text))}) {
      const model::Model model = model::Model::ofSeed(++seed);
      const Judgement judgement =
          Oracle(scene, model.profile(), alsoIdentical).judge(model.render(scene, {.threads = 1}));
      EXPECT_NE(judgement.worst(), Verdict::violation) << shader.name << " on " << model.name();
    }
  }
}

TEST(RealShaders, ShowAnErrorOfSixteenCodes) {
  for (const RealShader& shader : realShaders) {
    const Scene scene = fragmentScene(shader.text);
    Oracle oracle(scene, referenceProfile(), {.threads = 1});
    Frame frame = oracle.reference();
    // The green of every fifth pixel.
    Bytes& texels = frame.images[0].texels;
    for (size_t i = 1; i < texels.size(); i += 20) texels[i] += texels[i] < 240 ? 16 : -16;
    EXPECT_GE(oracle.judge(frame).pixels.violation, 26u) << shader.name;  // Of 29.
  }
}

TEST(RealShaders, ShowAnErrorInWhatTheyStore) {
  for (const RealShader& shader : realShaders) {
    const Scene scene = computeScene(computeShader(shader.text));
    Oracle oracle(scene, referenceProfile(), {.threads = 1});
    Frame frame = oracle.reference();
    std::array<float, 48> values;
    std::memcpy(values.data(), frame.buffers[0].data(), sizeof values);
    for (float& value : values) value += 0.0625f;
    std::memcpy(frame.buffers[0].data(), values.data(), sizeof values);
    EXPECT_GE(oracle.judge(frame).words.violation, 42u) << shader.name;
  }
}

std::string firstCause(Shader shader) {
  const Scene scene = computeScene(std::move(shader));
  Oracle oracle(scene, referenceProfile(), alsoIdentical);
  return oracle.judge(oracle.reference()).findings.at(0).cause;
}

TEST(Causes, NameWhatTheModuleKnowsOfAnInstruction) {
  const auto assembled = [](const char* line) {
    return assembleSpirv(VK_SHADER_STAGE_COMPUTE_BIT,
                         fmt::format(R"(OpCapability Shader
OpMemoryModel Logical GLSL450
OpEntryPoint GLCompute %main "main"
OpExecutionMode %main LocalSize 1 1 1
%file = OpString "light.comp"
OpDecorate %Block BufferBlock
OpMemberDecorate %Block 0 Offset 0
OpDecorate %block DescriptorSet 0
OpDecorate %block Binding 0
%void = OpTypeVoid
%int = OpTypeInt 32 0
%action = OpTypeFunction %void
%function = OpTypeFunction %int
%Block = OpTypeStruct %int
%pBlock = OpTypePointer Uniform %Block
%pInt = OpTypePointer Uniform %int
%block = OpVariable %pBlock Uniform
%zero = OpConstant %int 0
%inlined = OpFunction %int None %function
%start = OpLabel {}
%77 = OpUDiv %int %zero %zero
OpReturnValue %77
OpFunctionEnd
%main = OpFunction %void None %action
%entry = OpLabel
%value = OpFunctionCall %int %inlined
%to = OpAccessChain %pInt %block %zero
OpStore %to %value
OpReturn
OpFunctionEnd)",
                                     line),
                         "cs");
  };
  const auto binary = [](const Shader& shader) {
    return Shader{.name = shader.name, .stage = shader.stage, .spirv = shader.spirv};
  };
  using testing::EndsWith;
  EXPECT_THAT(firstCause(assembled("")),
              EndsWith("(OpUDiv in line 21 of shader 'cs': %77 = OpUDiv %int %zero %zero)"));
  EXPECT_THAT(firstCause(binary(assembled(""))), EndsWith("(OpUDiv %77 in shader 'cs')"));
  EXPECT_THAT(firstCause(binary(assembled("OpLine %file 40 2"))),
              EndsWith("(OpUDiv at light.comp:40 in shader 'cs')"));
}

}  // namespace
}  // namespace refrast::test
