// More work than one batch holds, and shaders that misbehave. tests/scenes has the rest.
#include <gmock/gmock.h>

#include "compare/glsl/compiler.h"
#include "refrast/error.h"
#include "refrast/render.h"
#include "refrast/state/pipeline_state.h"
#include "tests/support/images.h"

namespace refrast {
namespace {

constexpr uint32_t width = 1024;
using Stage = std::pair<VkShaderStageFlagBits, std::string>;

// Adds up the `value` of every fragment in a row of pixels. Vertices pass on their index.
std::vector<float> sumValues(std::vector<Stage> stages, VkPrimitiveTopology topology,
                             uint32_t vertexCount) {
  stages.emplace_back(VK_SHADER_STAGE_VERTEX_BIT, R"(
      layout(location = 0) out int index;
      void main() { index = gl_VertexIndex; })");
  stages.emplace_back(VK_SHADER_STAGE_FRAGMENT_BIT, R"(
      layout(location = 0) flat in float value;
      layout(location = 0) out vec4 color;
      void main() { color = vec4(value); })");
  Scene scene = {
      .images = {{.name = "sums", .format = VK_FORMAT_R32_SFLOAT, .extent = {width, 1, 1}}}};
  PipelineState pipeline = {.graphics = {.topology = topology,
                                         .patchControlPoints = 3,
                                         .blendAttachments = {defaultBlendAttachment}}};
  pipeline.graphics.blendAttachments[0].blendEnable = true;
  pipeline.graphics.blendAttachments[0].dstColorBlendFactor = VK_BLEND_FACTOR_ONE;
  for (const auto& [stage, text] : stages) {
    pipeline.stages.push_back({stage, static_cast<Id>(scene.shaders.size())});
    scene.shaders.push_back(compileGlsl(stage, R"(#version 450
        vec4 atPixel(int x) { return vec4((x + 0.5) / 512.0 - 1.0, 0.0, 0.0, 1.0); })" +
                                                   text));
  }
  addPipeline(scene, "main", pipeline);
  scene.passes = {{.colorAttachments = {{.view = {0}}},
                   .commands = {cmd::BindPipeline{0}, cmd::Draw{vertexCount}}}};
  return valuesOf<float>(render(scene, {.stepBudget = 5000}).images[0].texels);
}

Stage geometryShader(const std::string& layouts, const std::string& loop) {
  return {VK_SHADER_STAGE_GEOMETRY_BIT, layouts + R"(
      layout(location = 0) in int index[];
      layout(location = 0) flat out float value;
      void main() {)" + loop + R"( {
        gl_Position = atPixel(gl_PrimitiveIDIn);
        gl_PointSize = 1.0;
        value = index[0] + gl_InvocationID;
        EmitVertex();
      }})"};
}

TEST(Stages, TessellatesPatchesOfManySizesAcrossBatches) {
  const Stage control = {VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, R"(
      layout(vertices = 3) out;
      layout(location = 0) in int index[];
      layout(location = 0) out int passed[];
      void main() {
        passed[gl_InvocationID] = index[gl_InvocationID];
        gl_TessLevelOuter[0] = gl_PrimitiveID % 7;
        gl_TessLevelOuter[1] = 64.0;
      })"};
  const Stage evaluation = {VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, R"(
      layout(isolines, point_mode) in;
      layout(location = 0) in int passed[];
      layout(location = 0) flat out float value;
      void main() {
        gl_Position = atPixel(gl_PrimitiveID);
        gl_PointSize = 1.0;
        value = passed[2];
      })"};
  const std::vector<float> sums =
      sumValues({control, evaluation}, VK_PRIMITIVE_TOPOLOGY_PATCH_LIST, 3 * width);
  // Patch i has i % 7 lines of 65 points, each with the value 3i + 2.
  for (uint32_t i = 0; i < width; ++i) ASSERT_EQ(sums[i], i % 7 * 65 * (3 * i + 2)) << i;
}

TEST(Stages, RunsGeometryInvocationsAcrossBatchesAndDropsExcessVertices) {
  const Stage shader =
      geometryShader("layout(points, invocations = 3) in; layout(points, max_vertices = 4) out;",
                     "for (int k = 0; k < index[0] % 7; ++k)");
  const std::vector<float> sums = sumValues({shader}, VK_PRIMITIVE_TOPOLOGY_POINT_LIST, width);
  // The invocations emit the values i, i + 1 and i + 2, each at most 4 times.
  for (uint32_t i = 0; i < width; ++i) ASSERT_EQ(sums[i], std::min(i % 7, 4u) * (3 * i + 3)) << i;
}

TEST(Stages, StopsAGeometryShaderThatNeverEnds) {
  const Stage shader = geometryShader("layout(points) in; layout(points, max_vertices = 4) out;",
                                      "while (index[0] >= 0)");
  EXPECT_THAT([&] { sumValues({shader}, VK_PRIMITIVE_TOPOLOGY_POINT_LIST, 1); },
              testing::ThrowsMessage<Error>(testing::HasSubstr("loop")));
}

}  // namespace
}  // namespace refrast
