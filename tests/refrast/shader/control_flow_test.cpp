#include <gtest/gtest.h>

#include <numeric>
#include <random>

#include "compare/glsl/compiler.h"
#include "tests/support/shader_runs.h"

namespace refrast {
namespace {

Words countUp(uint32_t count) {
  Words words(count);
  std::iota(words.begin(), words.end(), 0);
  return words;
}

Shader function(const std::string& body, const std::string& helpers = "") {
  return compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, R"(#version 450
    layout(location = 0) in uint x;
    layout(location = 0) out uint y;)" + helpers + "void main() {" +
                                                     body + "}");
}

// y for x = 0, 1, 2 and so on.
Words results(Shader shader, uint32_t count) {
  return ShaderRun(std::move(shader)).run(count, {{"x", countUp(count)}}).outputs["y"];
}

TEST(ShaderControlFlow, LanesLeaveALoopAtDifferentTimes) {
  // The Collatz stopping times of 1 to 8.
  EXPECT_EQ(results(function(R"(
    uint n = x + 1, steps = 0;
    while (n != 1) { n = n % 2 == 0 ? n / 2 : 3 * n + 1; ++steps; }
    y = steps;)"),
                    8),
            (Words{0, 1, 7, 2, 5, 8, 16, 3}));
}

TEST(ShaderControlFlow, SwitchFallsThroughADefaultInTheMiddle) {
  EXPECT_EQ(results(function(R"(
    y = 0;
    switch (x) { case 3: y += 1; default: y += 10; case 1: y += 100; break; case 2: case 4: y = 7; })"),
                    5),
            (Words{110, 100, 7, 111, 7}));
}

TEST(ShaderControlFlow, PhisOfOneBlockChangeTogether) {
  EXPECT_EQ(results(function(R"(
    uint a = 1, b = 2;
    for (uint i = 0; i < x; ++i) { uint t = a; a = b; b = t; }
    y = a * 10 + b;)"),
                    3),
            (Words{12, 21, 12}));
}

TEST(ShaderControlFlow, FunctionsReturnFromNestedLoopsAndWriteTheirParameters) {
  EXPECT_EQ(results(function("uint rest; y = root(x, rest) * 10; y += rest;", R"(
    uint root(uint n, out uint rest) {
      for (uint i = 0;; ++i) {
        for (uint j = 0; j <= 2 * i; ++j) if (i * i + j == n) { rest = j; return i; }
      }
    })"),
                    6),
            (Words{0, 10, 11, 12, 20, 21}));
}

TEST(ShaderControlFlow, LocalArraysTakeDynamicIndices) {
  EXPECT_EQ(results(function(R"(
    struct Pair { uint a; uvec2 b; } pairs[3] = {{1, {2, 3}}, {4, {5, 6}}, {7, {8, 9}}};
    pairs[x % 3].b[x % 2] += 10;
    y = pairs[x / 2].b.y + pairs[1000 + x].a;)"),
                    4),  // Out of range reads 0.
            (Words{3, 3, 6, 6}));
}

TEST(ShaderControlFlow, TheBudgetCountsTheIterationsOfOneInvocation) {
  ShaderRun run(function("y = 0; for (uint i = 0; i < x; ++i) y += 2;"));
  run.stepBudget = 100;
  EXPECT_EQ(run.run(2, {{"x", {100, 99}}}).outputs["y"], (Words{200, 198}));
  EXPECT_FALSE(run.run(2, {{"x", {1, 101}}}).withinBudget);
}

TEST(ShaderControlFlow, EndlessLoopsStopEvenWhenTheyComputeNothing) {
  for (const char* body : {"for (;;) {}", "while (x == 1) { for (;;) {} } y = 1;"}) {
    ShaderRun run(function(body));
    run.stepBudget = 1000;
    EXPECT_FALSE(run.run(2, {{"x", {0, 1}}}).withinBudget) << body;
  }
}

TEST(ShaderControlFlow, ACostlyLoopHasASmallerDefaultBudget) {
  const auto budgetOf = [](const std::string& statement) {
    const ShaderRun run(function("for (y = 0; y < x;) " + statement,
                                 "layout(binding = 0) uniform usampler2D map;"));
    return Bindings(compile(run.scene, run.stage), {MemoryTable(), {}, run.descriptors})
        .stepBudget();
  };
  EXPECT_EQ(budgetOf("++y;"), defaultStepBudget);
  EXPECT_EQ(budgetOf("for (int i = 0; i < 20; ++i) y += texelFetch(map, ivec2(y), 0).r;"), 65536u);
}

// A random program of nested statements, which is printed as GLSL and also run directly.
class RandomProgram {
 public:
  explicit RandomProgram(uint32_t seed) : random_(seed), main_(sequence(4, 0)) {}

  std::string glsl() const {
    return "uint v[4] = {x, 1, 2, 3}, table[4] = {5, 6, 7, 8}; y = 0;" + main_.text +
           "y = v[0] ^ v[1] * 3 ^ v[2] * 5 ^ v[3] * 7;";
  }

  uint32_t run(uint32_t x) const {
    State s{{x, 1, 2, 3}, {5, 6, 7, 8}};
    if (main_.run(s) == Flow::returned) return s.y;
    return s.v[0] ^ s.v[1] * 3 ^ s.v[2] * 5 ^ s.v[3] * 7;
  }

 private:
  enum class Flow { next, broke, continued, returned };
  struct State {
    std::array<uint32_t, 4> v, table;
    uint32_t y = 0;
  };
  struct Statement {
    std::string text;
    std::function<Flow(State&)> run;
  };

  uint32_t pick(uint32_t count) { return random_() % count; }
  static std::string name(uint32_t i) { return "v[" + std::to_string(i) + "]"; }

  Statement sequence(int depth, int loops) {
    std::vector<Statement> parts;
    std::string text;
    for (uint32_t count = 1 + pick(3); count > 0; --count) {
      parts.push_back(statement(depth, loops));
      text += parts.back().text;
    }
    return {"{" + text + "}", [parts](State& s) {
              for (const Statement& part : parts) {
                if (const Flow flow = part.run(s); flow != Flow::next) return flow;
              }
              return Flow::next;
            }};
  }

  Statement statement(int depth, int loops) {
    switch (depth == 0 ? pick(2) : pick(6)) {
      case 0: return assignment();
      case 1: return pick(3) == 0 ? branch(jump(loops), assignment()) : assignment();
      case 2: return branch(sequence(depth - 1, loops), {"{}", [](State&) { return Flow::next; }});
      case 3: {
        const Statement first = sequence(depth - 1, loops);
        return branch(first, sequence(depth - 1, loops));
      }
      case 4: return loop(sequence(depth - 1, loops + 1), loops);
      default: return choice(depth, loops);
    }
  }

  Statement assignment() {
    const uint32_t to = pick(4), a = pick(4), b = pick(4), c = pick(100);
    if (c < 10) {
      return {"table[" + name(a) + " & 3] = " + name(b) + "; " + name(to) + " += table[" + name(b) +
                  " & 3];",
              [=](State& s) {
                s.table[s.v[a] & 3] = s.v[b];
                s.v[to] += s.table[s.v[b] & 3];
                return Flow::next;
              }};
    }
    if (c < 30)
      return {name(to) + " = " + name(a) + ";", [=](State& s) {
                s.v[to] = s.v[a];
                return Flow::next;
              }};
    return {
        name(to) + " = " + name(a) + " * 5 + (" + name(b) + " >> 1) + " + std::to_string(c) + ";",
        [=](State& s) {
          s.v[to] = s.v[a] * 5 + (s.v[b] >> 1) + c;
          return Flow::next;
        }};
  }

  Statement jump(int loops) {
    const uint32_t kind = loops == 0 ? 0 : pick(5), a = pick(4);
    if (kind == 0) {
      return {"{ y = " + name(a) + "; return; }", [=](State& s) {
                s.y = s.v[a];
                return Flow::returned;
              }};
    }
    return {kind < 3 ? "break;" : "continue;",
            [=](State&) { return kind < 3 ? Flow::broke : Flow::continued; }};
  }

  Statement branch(const Statement& yes, const Statement& no) {
    const uint32_t a = pick(4), bits = 1 + pick(7);
    return {"if ((" + name(a) + " & " + std::to_string(bits) + ") == 0) {" + yes.text + "} else {" +
                no.text + "}",
            [=](State& s) { return (s.v[a] & bits) == 0 ? yes.run(s) : no.run(s); }};
  }

  // With a fixed count it can be unrolled.
  Statement loop(const Statement& body, int loops) {
    const uint32_t a = pick(4), mask = pick(2) * 3;
    const std::string i = "i" + std::to_string(loops);
    return {"for (uint " + i + " = " + name(a) + " & " + std::to_string(mask) + "; " + i +
                " < 3; ++" + i + ")" + body.text,
            [=](State& s) {
              for (uint32_t count = s.v[a] & mask; count < 3; ++count) {
                const Flow flow = body.run(s);
                if (flow == Flow::returned) return flow;
                if (flow == Flow::broke) break;
              }
              return Flow::next;
            }};
  }

  Statement choice(int depth, int loops) {
    const uint32_t a = pick(4);
    const Statement first = sequence(depth - 1, loops), second = sequence(depth - 1, loops);
    return {"switch (" + name(a) + " & 3) { default:" + first.text + "case 2:" + second.text +
                "case 0: break; }",
            [=](State& s) {
              const uint32_t selector = s.v[a] & 3;
              Flow flow = selector % 2 == 1 ? first.run(s) : Flow::next;
              if (flow == Flow::next && selector != 0) flow = second.run(s);
              return flow == Flow::broke ? Flow::next : flow;
            }};
  }

  std::mt19937 random_;
  Statement main_;
};

TEST(ShaderControlFlow, RandomProgramsMatchRunningEachLaneAlone) {
  for (uint32_t seed = 0; seed < 24; ++seed) {
    const RandomProgram program(seed);
    Words expected = countUp(37);
    for (uint32_t& x : expected) x = program.run(x);
    Shader shader = function(program.glsl());
    if (seed % 2 == 1) optimizeShader(shader, {"-O"});  // For other shapes of phis and branches.
    ASSERT_EQ(results(shader, 37), expected) << seed << ": " << program.glsl();
  }
}

}  // namespace
}  // namespace refrast
