#include <gmock/gmock.h>

#include "compare/glsl/compiler.h"
#include "refrast/error.h"
#include "refrast/render.h"
#include "tests/support/shader_runs.h"

namespace refrast {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

// Buffer 0 is `data`.
Scene computeScene(const std::string& text, const Words& data, Command dispatch) {
  Scene scene;
  scene.shaders = {compileGlsl(VK_SHADER_STAGE_COMPUTE_BIT, R"(#version 450
    #extension GL_KHR_shader_subgroup_arithmetic : enable
    layout(binding = 0) buffer B { uint data[]; };)" + text)};
  scene.buffers = {{"data", toBytes(data)}};
  const Id pipeline = addPipeline(scene, "compute",
                                  PipelineState{.bindPoint = VK_PIPELINE_BIND_POINT_COMPUTE,
                                                .stages = {{VK_SHADER_STAGE_COMPUTE_BIT, 0}}});
  scene.passes = {{.kind = PassKind::outside,
                   .commands = {cmd::BindPipeline{pipeline}, cmd::BindDescriptor{.buffer = 0},
                                std::move(dispatch)}}};
  return scene;
}

Words run(const Scene& scene) { return toWords(render(scene).buffers[0]); }

TEST(Dispatch, NumbersInvocationsWithXFastest) {
  const Scene scene = computeScene(R"(
    layout(local_size_x = 2, local_size_z = 2) in;
    void main() {
      uvec3 id = gl_GlobalInvocationID;
      data[(id.z * 2 + id.y) * 2 + id.x] = gl_NumWorkGroups.y * 100 + gl_WorkGroupID.y * 10 + gl_LocalInvocationIndex;
    })",
                                   Words(8), cmd::Dispatch{1, 2, 1});
  EXPECT_EQ(run(scene), (Words{200, 201, 210, 211, 202, 203, 212, 213}));
}

TEST(Dispatch, EachWorkgroupHasItsOwnSharedMemory) {
  for (uint32_t size : {8, 1024}) {
    const Scene scene = computeScene("layout(local_size_x = " + std::to_string(size) + R"() in;
      shared uint sums[gl_WorkGroupSize.x];
      void main() {
        uint i = gl_LocalInvocationIndex;
        sums[i] = gl_GlobalInvocationID.x;
        for (uint step = gl_WorkGroupSize.x / 2; step > 0; step /= 2) {
          barrier();
          if (i < step) sums[i] += sums[i + step];
        }
        if (i == 0) data[gl_WorkGroupID.x] = sums[0];
      })",
                                     Words(2), cmd::Dispatch{2});
    const uint32_t first = size * (size - 1) / 2;
    EXPECT_EQ(run(scene), (Words{first, first + size * size}));
  }
}

TEST(Dispatch, SubgroupsDoNotSpanWorkgroups) {
  const Scene scene = computeScene(R"(
    layout(local_size_x = 5) in;
    void main() { data[gl_GlobalInvocationID.x] = subgroupAdd(1) * 10 + gl_SubgroupID; })",
                                   Words(11), cmd::Dispatch{2});
  EXPECT_EQ(run(scene), (Words{40, 40, 40, 40, 11, 40, 40, 40, 40, 11, 0}));
}

TEST(Dispatch, IndirectCountsComeFromTheBufferAndAreLimited) {
  const std::string text = "void main() { atomicAdd(data[0], 1); }";
  EXPECT_EQ(run(computeScene(text, {0, 100, 3, 2}, cmd::DispatchIndirect{0, 4}))[0], 600u);
  const Scene huge = computeScene(text, {0, 65535, 65535, 65535}, cmd::DispatchIndirect{0, 4});
  EXPECT_THAT([&] { render(huge); }, ThrowsMessage<Error>(HasSubstr("groupCountX")));
}

TEST(Dispatch, AnEndlessLoopIsAnError) {
  const Scene scene = computeScene("void main() { while (data[0] == 0) {} }", {0}, cmd::Dispatch{});
  EXPECT_THAT([&] { render(scene); },
              ThrowsMessage<Error>(testing::AllOf(HasSubstr("loop"), HasSubstr("--step-budget"))));
}

}  // namespace
}  // namespace refrast
