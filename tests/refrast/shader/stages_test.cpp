#include <gmock/gmock.h>

#include "compare/glsl/compiler.h"
#include "refrast/shader/lower/lower.h"
#include "tests/support/shader_runs.h"

namespace refrast {
namespace {

using testing::ElementsAre;

ShaderRun shader(VkShaderStageFlagBits stage, const std::string& text) {
  return ShaderRun(compileGlsl(stage, R"(#version 450
    #extension GL_EXT_demote_to_helper_invocation : require
    )" + text));
}

ShaderRun fragmentShader(const std::string& text) {
  return shader(VK_SHADER_STAGE_FRAGMENT_BIT, text);
}

TEST(FragmentShaders, DerivativesUseHelperLanes) {
  ShaderRun run = fragmentShader(R"(
    layout(location = 0) in float v;
    layout(location = 0) out vec4 d;
    void main() { d = vec4(dFdxFine(v), dFdyFine(v), dFdxCoarse(v), fwidthFine(v)); })");
  const LaneMask live = {{0b1001}};
  run.live = &live;
  LaneValues outputs = run.run(4, {{"v", floatWords({1, 3, 10, 7})}}).outputs;
  EXPECT_EQ(outputs["d.x"], floatWords({2, 0, 0, -3}));
  EXPECT_EQ(outputs["d.y"], floatWords({9, 0, 0, 4}));
  EXPECT_EQ(outputs["d.z"], floatWords({2, 0, 0, 2}));
  EXPECT_EQ(outputs["d.w"], floatWords({11, 0, 0, 7}));
}

TEST(FragmentShaders, HelpersAndDiscardedLanesHaveNoSideEffects) {
  ShaderRun run = fragmentShader(R"(
    layout(location = 0) flat in uint x;
    layout(location = 0) out float helpersNearby;
    layout(binding = 0) buffer B { uint seen; };
    void leave() { discard; }
    void main() {
      if (x == 1) demote;
      helpersNearby = fwidthFine(float(helperInvocationEXT()));
      if (x == 3) leave();
      atomicOr(seen, 1 << x);
    })");
  const LaneMask live = {{0b1011}};
  run.live = &live;
  run.bindBuffer(0, {0});
  auto result = run.run(8, {{"x", {0, 1, 2, 3, 4, 5, 6, 7}}});
  EXPECT_EQ(result.live.words[0], 0b0001u);
  EXPECT_EQ(result.outputs["helpersNearby"][0], floatWords({2})[0]);
  EXPECT_EQ(toWords(result.frame.buffers[0]), Words{1});
}

// SPIR-V leaves this undefined, but real programs rely on it.
TEST(FragmentShaders, ValuesMadeBeforeADiscardKeepTheirDerivatives) {
  ShaderRun run = fragmentShader(R"(
    layout(location = 0) in float v;
    layout(location = 0) out float d;
    void main() {
      float folded = v;
      if (v > 4.0) folded = 2.0;
      if (v > 6.0) discard;
      d = dFdxFine(folded * 3.0);
    })");
  const LaneMask live = {{0b1111}};
  run.live = &live;
  EXPECT_EQ(run.run(4, {{"v", floatWords({1, 7, 0, 3})}}).outputs["d"], floatWords({3, 0, 9, 9}));
}

TEST(FragmentShaders, DiscardEndsALoop) {
  ShaderRun run = fragmentShader(R"(
    layout(location = 0) flat in uint x;
    void main() { for (uint i = 0; x != 0; ++i) if (i == x) discard; })");
  const LaneMask live = {{0b111}};
  run.live = &live;
  const ShaderRun::Result result = run.run(3, {{"x", {5, 0, 2}}});
  EXPECT_TRUE(result.withinBudget);
  EXPECT_EQ(result.live.words[0], 0b010u);
}

TEST(FragmentShaders, InterpolateAtAsksForTheIndexedInput) {
  ShaderRun run = fragmentShader(R"(
    layout(location = 0) in vec2 v[2];
    layout(location = 2) flat in int x;
    layout(location = 0) out uint y;
    void main() { y = floatBitsToUint(interpolateAtSample(v[x].y, x + 5)); })");
  struct Callbacks : StageCallbacks {
    std::shared_ptr<const ir::Program> program;
    void interpolate(const InterpolateAt& request, uint32_t* results) override {
      const ir::Slot& slot = program->inputs[request.input];
      for (uint32_t i = 0; i < request.count; ++i) {
        results[i] = slot.location * 100 + slot.component * 10 + request.sample[i];
      }
    }
  } callbacks;
  callbacks.program = ir::lower(run.scene, run.stage);
  run.callbacks = &callbacks;
  EXPECT_EQ(run.run(2, {{"x", {1, 0}}}).outputs["y"], (Words{116, 15}));
}

TEST(TessellationControlShaders, InvocationsShareTheirPatchsOutputs) {
  ShaderRun run = shader(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, R"(
    layout(vertices = 3) out;
    layout(location = 0) out uint corner[];
    layout(location = 1) patch out uint sum;
    void main() {
      corner[gl_InvocationID] = gl_PrimitiveID * 10 + gl_InvocationID;
      barrier();
      if (gl_InvocationID == 0) sum = corner[1] + corner[2];
    })");
  EXPECT_EQ(
      run.run(6, {{"gl_InvocationID", {0, 1, 2, 0, 1, 2}}, {"gl_PrimitiveID", {1, 1, 1, 2, 2, 2}}})
          .outputs["sum"],
      (Words{23, 43}));
}

TEST(GeometryShaders, EachLaneEmitsItsOwnVertices) {
  ShaderRun run = shader(VK_SHADER_STAGE_GEOMETRY_BIT, R"(
    layout(points) in;
    layout(points, max_vertices = 4) out;
    layout(location = 0) in uint count[];
    layout(location = 0) out uint y;
    void main() { for (uint i = 0; i < count[0]; ++i) { y = count[0] * 10 + i; EmitVertex(); } })");
  struct Callbacks : StageCallbacks {
    std::array<Words, 3> emitted;
    void emitVertex(const uint32_t* mask, std::span<const uint32_t* const> outputs) override {
      for (size_t lane = 0; lane < emitted.size(); ++lane) {
        if (mask[lane] != 0) emitted[lane].push_back(outputs[0][lane]);
      }
    }
  } callbacks;
  const Bindings bindings(compile(run.scene, run.stage), {MemoryTable(), {}, run.descriptors});
  Executor executor;
  executor.bind(bindings, {});
  std::copy_n(Words{2, 0, 3}.begin(), 3, executor.input(0));
  ASSERT_TRUE(executor.run(3, nullptr, &callbacks));
  EXPECT_THAT(callbacks.emitted, ElementsAre(Words{20, 21}, Words{}, Words{30, 31, 32}));
}

TEST(Subgroups, OperationsSeeOnlyActiveInvocations) {
  ShaderRun run = shader(VK_SHADER_STAGE_VERTEX_BIT, R"(
    #extension GL_KHR_shader_subgroup_arithmetic : require
    #extension GL_KHR_shader_subgroup_ballot : require
    #extension GL_KHR_shader_subgroup_quad : require
    layout(location = 0) in uint x;
    layout(location = 0) out uvec4 y;
    void main() {
      y = uvec4(subgroupQuadSwapVertical(x), 0, 0, 0);
      if (x != 0) y.yzw = uvec3(subgroupBallot(x > 2).x, subgroupExclusiveAdd(x), subgroupBroadcastFirst(x));
    })");
  LaneValues outputs = run.run(4, {{"x", {0, 3, 2, 7}}}).outputs;
  EXPECT_EQ(outputs["y.x"], (Words{2, 7, 0, 3}));
  EXPECT_EQ(outputs["y.y"], (Words{0, 0b1010, 0b1010, 0b1010}));
  EXPECT_EQ(outputs["y.z"], (Words{0, 0, 3, 5}));
  EXPECT_EQ(outputs["y.w"], (Words{0, 3, 3, 3}));
}

TEST(Lowering, PassingAnInputThroughCostsNothing) {
  ShaderRun run = fragmentShader(R"(
    layout(location = 0) in vec2 v;
    layout(location = 0) out float color;
    void main() { vec2 copy = v; color = copy.y; })");
  const Bindings bindings(compile(run.scene, run.stage), {MemoryTable(), {}, run.descriptors});
  Executor executor;
  executor.bind(bindings, {});
  ASSERT_EQ(bindings.program().inputs.size(), 1u);
  EXPECT_EQ(bindings.program().inputs[0].name, "v.y");
  EXPECT_EQ(executor.output(0), executor.input(0));
}

TEST(Lowering, TheIrKeepsWhatTheOracleNeeds) {
  const ShaderRun run = fragmentShader(R"(
    layout(location = 0) out vec2 color;
    void main() { float third = 1.0; precise float x = third / 3.0; color.x = x; })");
  const auto program = ir::lower(run.scene, run.stage);
  const auto definition = [&](size_t output) {
    return *std::find_if(program->code.begin(), program->code.end(),
                         [&](auto& in) { return in.result == program->outputs[output].value; });
  };
  EXPECT_EQ(definition(0).op, ir::Op::fDiv);
  EXPECT_EQ(definition(0).flags, ir::noContraction);
  EXPECT_EQ(definition(1).op, ir::Op::undefined);
}

TEST(Lowering, StencilExportIsUnsupported) {
  const ShaderRun run = fragmentShader(R"(
    #extension GL_ARB_shader_stencil_export : require
    void main() { gl_FragStencilRefARB = 9; })");
  EXPECT_THAT([&] { ir::lower(run.scene, run.stage); },
              testing::ThrowsMessage<Error>(testing::HasSubstr("gl_FragStencilRefARB")));
}

TEST(Lowering, WhatIsMissingIsUnsupportedByName) {
  const ShaderRun run = fragmentShader(R"(
    #extension GL_ARB_sparse_texture2 : require
    layout(binding = 0) uniform sampler2D map;
    layout(location = 0) out vec4 color;
    void main() { sparseTexelFetchARB(map, ivec2(0), 0, color); })");
  EXPECT_TRUE(reflect(run.scene, run.stage)->descriptors[0].used);
  try {
    ir::lower(run.scene, run.stage);
    FAIL();
  } catch (const Error& error) {
    EXPECT_EQ(error.kind(), Error::Kind::unsupported);
    EXPECT_THAT(error.what(), testing::HasSubstr("OpImageSparseFetch"));
  }
}

}  // namespace
}  // namespace refrast
