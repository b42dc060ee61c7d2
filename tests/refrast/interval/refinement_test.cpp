// Random shaders over ranges of inputs, against legal evaluations at points within them.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include <cstdlib>
#include <random>

#include "compare/glsl/compiler.h"
#include "refrast/interval/invocation.h"

namespace refrast {
namespace {

using ir::Op;

// In these, a, b and c stand for earlier values, and r for the new one.
constexpr const char* statements[] = {
    "r = a + b;",
    "r = a - b;",
    "r = a * b;",
    "r = a * a - b;",
    "r = a * 0.7 + b + 0.3;",
    "r = a * 3.0 - floor(a * 3.0);",
    "r = floor(a * 4.0) + fract(a * 4.0) - a;",
    "r = ceil(a * 2.0) * b + trunc(b * 4.0) - round(a * 2.0);",
    "r = mod(a, 0.75);",
    "r = floor(a * 40.0); r = mod((r * 34.0 + 1.0) * r, 17.0); r = mod((r * 34.0 + 1.0) * r, 7.0);",
    "r = floor(mod(floor(a * 100.0), 49.0) * (1.0 / 7.0));",
    "r = float(int(a * 4.0) * 3 ^ 5) * 0.125 - a;",
    "r = a / (1.0 + b * b);",
    "r = sqrt(abs(a) + 0.01) - a;",
    "r = a * inversesqrt(a * a + 0.1);",
    "r = length(vec3(a, b, c)) - a;",
    "r = dot(vec2(a, b), vec2(c, -a));",
    "r = exp(-a * a) + log2(abs(a) + 0.5);",
    "r = pow(abs(a) + 0.1, 1.7) - log(a * a + 1.0) - exp2(-abs(a));",
    "r = sin(a * 3.0) + cos(a) - atan(a);",
    "r = min(a, b) - max(a, c);",
    "r = mix(a, b, smoothstep(-1.0, 1.0, c));",
    "r = step(a, b) * (a - b) + sign(c - 0.5);",
    "r = a <= b ? b - a : c;",
    "r = b; if (a > 0.5) r = sqrt(a - 0.25); else if (b >= a && c < 0.25) r = a * c;",
    "r = a; if (a + b < 1.0) { if (fract(b * 2.0) > 0.5) r = floor(b * 2.0); else r -= b; }",
    "r = a; for (int i = 0; i < 12; ++i) r += 0.6 * (b - r);",
    "r = 1.0; for (int i = 0; i < 9; ++i) r = 0.5 * (r + (abs(a) + 0.2) / r);",
    "r = a; for (int i = 0; i < 9; ++i) { if (abs(r - b) < 0.125) break; r = mix(r, b, 0.5); }",
    "r = 0.0; for (float t = a; t < a + 1.0; t += 0.25) r += floor(t * 2.0) * 0.125;",
    "{ float m[3] = float[](a, b, c); r = m[int(fract(a) * 2.0)] - a; }",
    "r = unpackHalf2x16(packHalf2x16(vec2(a - 0.5, b))).x + "
    "unpackUnorm4x8(packUnorm4x8(vec4(a, b, c, a))).y;",
};
constexpr int valueCount = 10;

std::string randomShader(std::mt19937& random) {
  std::string text =
      "#version 450\nlayout(location = 0) in vec2 p; layout(location = 0) out float o[8];\n"
      "void main() { float v0 = p.x, v1 = p.y, a, b, c, r;\n";
  for (int i = 2; i < valueCount; ++i) {
    for (const char* name : {"a", "b", "c"}) text += fmt::format("{} = v{}; ", name, random() % i);
    text += fmt::format("{} float v{} = r; o[{}] = r;\n",
                        statements[random() % std::size(statements)], i, i - 2);
  }
  return text + "}";
}

// Runs a program on floats, and takes each freedom of spirvenv-op-prec at random.
class LegalDevice {
 public:
  LegalDevice(const ir::Program& program, std::mt19937& random)
      : program_(program), random_(random), registers_(program.registerCount) {}

  void run(std::span<const float> inputs) {
    for (size_t at = 0; at < program_.code.size(); ++at) {
      const ir::Instruction& in = program_.code[at];
      if (in.op == Op::endLoop || (in.op == Op::exitIf && word(in, 0))) at = in.index;
      if (in.op == Op::store) memory_[{in.index, word(in, 1)}] = word(in, 2);
      if (in.resultCount == 0) continue;
      registers_[in.result] = in.op == Op::input ? Register{asWord(inputs[in.index])} : execute(in);
    }
  }
  float output(size_t i) const { return asFloat(registers_[program_.outputs[i].value].word); }

 private:
  struct Register {
    uint32_t word = 0;
    Op op = Op::constant;  // With the operands, for a sum that takes it apart.
    double a = 0, b = 0;
  };

  uint32_t word(const ir::Instruction& in, size_t i) const {
    return i < in.args.size() && in.args[i] != ir::noReg ? registers_[in.args[i]].word : 0;
  }
  bool chance() { return random_() % 2 == 0; }

  // To either neighbour.
  float rounded(long double x) {
    const auto nearest = static_cast<float>(x);
    if (nearest == x || chance()) return nearest;
    return std::nextafter(nearest, x < nearest ? -INFINITY : INFINITY);
  }
  // Within 2 ULP.
  uint32_t inexact(double x) { return asWord(rounded(x * (chance() ? 1 + 0x1p-24 : 1 - 0x1p-24))); }

  float sum(const Register& left, const Register& right, double sign) {
    const long double a = asFloat(left.word), b = sign * asFloat(right.word);
    if (left.op == Op::fMul && chance()) return rounded(left.a * left.b + b);
    if (right.op == Op::fMul && chance()) return rounded(a + sign * right.a * right.b);
    if (left.op == Op::fAdd && chance()) return rounded(left.a + 1.0L * rounded(left.b + b));
    return rounded(a + b);
  }

  Register execute(const ir::Instruction& in) {
    const double a = asFloat(word(in, 0)), b = asFloat(word(in, 1));
    switch (in.op) {
      case Op::constant: return {in.index};
      case Op::undefined: return {};
      case Op::copy:
      case Op::assign: return {word(in, 0)};
      case Op::load: return {memory_[{in.index, word(in, 1)}]};
      case Op::fAdd:
      case Op::fSub: {
        const double sign = in.op == Op::fAdd ? 1 : -1;
        return {asWord(sum(registers_[in.args[0]], registers_[in.args[1]], sign)), Op::fAdd, a,
                sign * b};
      }
      case Op::fMul: return {asWord(rounded(a * b)), Op::fMul, a, b};
      case Op::fDiv: return {chance() ? inexact(a / b) : asWord(rounded(a * rounded(1 / b)))};
      case Op::dot: {
        float total = 0;
        for (size_t i = in.args.size(); i > 0; i -= 2) {
          const long double product = 1.0L * asFloat(word(in, i - 2)) * asFloat(word(in, i - 1));
          total = rounded(total + (chance() ? product : rounded(product)));
        }
        return {asWord(total)};
      }
      case Op::round:
        return {asWord(static_cast<float>(chance() ? std::round(a) : std::nearbyint(a)))};
      case Op::sqrt: return {inexact(std::sqrt(a))};
      case Op::inverseSqrt: return {inexact(1 / std::sqrt(a))};
      case Op::exp: return {inexact(std::exp(a))};
      case Op::exp2: return {inexact(std::exp2(a))};
      case Op::log: return {inexact(std::log(a))};
      case Op::log2: return {inexact(std::log2(a))};
      case Op::pow: return {inexact(std::pow(a, b))};
      case Op::sin: return {inexact(std::sin(a) + (chance() ? 0x1.fp-12 : -0x1.fp-12))};
      case Op::cos: return {inexact(std::cos(a) + (chance() ? 0x1.fp-12 : -0x1.fp-12))};
      case Op::atan: return {inexact(std::atan(a) * (chance() ? 1 + 0x1.fp-13 : 1 - 0x1.fp-13))};
      default: return {ir::evaluate(in.op, word(in, 0), word(in, 1), word(in, 2))};
    }
  }

  const ir::Program& program_;
  std::mt19937& random_;
  std::vector<Register> registers_;
  std::map<std::pair<uint32_t, uint32_t>, uint32_t> memory_;
};

// Most hold a multiple of 1/8, where the statements jump.
ValueSet randomRange(std::mt19937& random) {
  std::uniform_real_distribution<double> unit(0, 1);
  const double middle = random() % 4 ? static_cast<double>(random() % 21) / 8 - 1 : unit(random);
  const double reach = random() % 8 ? std::pow(10, -1 - 7 * unit(random)) : 0;
  return ValueSet::between({middle - reach * unit(random), middle + reach * unit(random)});
}

float randomPoint(const ValueSet& range, std::mt19937& random) {
  const double within =
      std::uniform_real_distribution(range.floats().lo, range.floats().hi)(random);
  const std::array<double, 5> points = {range.lowFloat(), range.highFloat(), within, within,
                                        std::round(within * 8) / 8};
  const double point = points[random() % points.size()];
  return static_cast<float>(range.floats().contains(point) ? point : within);
}

using Outputs = std::vector<ValueSet>;

Outputs runAttempt(const IntervalShader& shader, const std::vector<ValueSet>& inputs,
                   Invocation::Attempt attempt, uint64_t steps = 1 << 17) {
  const Environment environment;
  Invocation invocation;
  invocation.prepare(shader, environment);
  invocation.start(inputs.data());
  invocation.takeCare(attempt, steps);
  invocation.resume();
  Outputs outputs;
  for (const ir::Slot& slot : shader.program->outputs) outputs.push_back(invocation.output(slot));
  return outputs;
}

double widthOf(const ValueSet& value) {
  return value.floatCause() ? INFINITY : value.floats().width();
}

TEST(Refinement, HoldsEveryLegalEvaluationAndIsNarrower) {
  using enum Invocation::Attempt;
  const char* setting = std::getenv("REFRAST_SHADER_SEEDS");
  int outputCount = 0, bounded = 0, halved = 0;
  for (uint32_t seed = 1; seed <= (setting ? std::stoul(setting) : 60); ++seed) {
    std::mt19937 random(seed);
    const std::string text = randomShader(random);
    Scene scene;
    scene.shaders = {compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT, text)};
    const ShaderStage stage = {VK_SHADER_STAGE_FRAGMENT_BIT, 0};
    ShaderCache cache(scene, {}, 1000);
    const IntervalShader& shader = cache.shader(stage);
    LegalDevice device(*shader.program, random);
    for (int round = 0; round < 12; ++round) {
      const std::vector inputs = {randomRange(random), randomRange(random)};
      // The last one runs out of steps on the way.
      const std::array attempts = {runAttempt(shader, inputs, plain),
                                   runAttempt(shader, inputs, split),
                                   runAttempt(shader, inputs, withForms),
                                   runAttempt(shader, inputs, withForms, 1 + random() % 200)};
      for (size_t i = 0; i < attempts[0].size(); ++i) {
        ++outputCount;
        bounded += !attempts[2][i].cause();
        halved += widthOf(attempts[2][i]) < widthOf(attempts[0][i]) / 2;
      }
      for (int point = 0; point < 30; ++point) {
        const std::array at = {randomPoint(inputs[0], random), randomPoint(inputs[1], random)};
        device.run(at);
        for (const Outputs& outputs : attempts) {
          for (size_t i = 0; i < outputs.size(); ++i) {
            ASSERT_TRUE(outputs[i].containsFloat(device.output(i))) << fmt::format(
                "seed {}, attempt {}: at ({}, {}) in ({}..{}, {}..{}), o[{}] = {} is not in "
                "{}..{}\n{}",
                seed, &outputs - attempts.data(), at[0], at[1], inputs[0].lowFloat(),
                inputs[0].highFloat(), inputs[1].lowFloat(), inputs[1].highFloat(), i,
                device.output(i), outputs[i].lowFloat(), outputs[i].highFloat(), text);
          }
        }
      }
    }
  }
  EXPECT_GT(bounded, outputCount * 0.95);
  EXPECT_GT(halved, outputCount * 0.15);
}

}  // namespace
}  // namespace refrast
