// What the stages before rasterization pin down: Invariant positions, 64-bit attributes and curved
// patches.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include "compare/files/output.h"
#include "compare/scene_file.h"
#include "refrast/gtest.h"
#include "refrast/model/model.h"
#include "refrast/oracle/stages/patch_triangles.h"
#include "tests/support/paths.h"

namespace refrast::test {
namespace {

Scene sceneWith(const std::string& text) {
  const std::string path = scratchFolder() + "/scene.toml";
  writeFile(path, "version = 1\n[images.color]\nformat = 'R8_UNORM'\nextent = [32, 32]\n" + text);
  return readSceneFile(path).scene;
}

std::string shaderTable(const char* name, const char* stage, const std::string& glsl) {
  return fmt::format("[shaders.{}]\nstage = '{}'\nglsl = '''#version 450\n{}'''\n", name, stage,
                     glsl);
}

Judgement judgeBlank(const Scene& scene) {
  Frame frame = render(scene);
  std::ranges::fill(frame.images[0].texels, 0);
  return Oracle(scene, referenceProfile()).judge(frame);
}

// Whether a pass with EQUAL must draw, after another shader has laid down depth.
bool mustBeEqual(const std::string& first, const std::string& second) {
  const std::string common = R"(
    layout(push_constant) uniform U { float a, b, c; int n; };
    layout(location = 0) out float other;
    #define p vec3(gl_VertexIndex == 1 ? 0.9 : -0.8, gl_VertexIndex == 2 ? 0.7 : -0.9, 0.3 + 0.1 * gl_VertexIndex)
    )";
  const Scene scene = sceneWith(
      "[images.depth]\nformat = 'D32_SFLOAT'\nextent = [32, 32]\n" +
      shaderTable("first", "VERTEX", common + first) +
      shaderTable("second", "VERTEX", common + second) +
      shaderTable("fs", "FRAGMENT", "layout(location = 0) out float o; void main() { o = 1; }") +
      R"(
    [pipelines.first]
    stages = ['first']
    depthStencilState = { depthTestEnable = true, depthWriteEnable = true, depthCompareOp = 'LESS' }
    colorBlendState.attachments = [{ colorWriteMask = 0 }]
    [pipelines.second]
    stages = ['second', 'fs']
    depthStencilState = { depthTestEnable = true, depthCompareOp = 'EQUAL' }
    [[passes]]
    colorAttachments = [{ image = 'color', clearValue = [0, 0, 0, 0] }]
    depthAttachment = { image = 'depth', clearValue = 1 }
    commands = [
      { cmd = 'pushConstants', f32 = [0.3, 0.3, 0.3] }, { cmd = 'pushConstants', offset = 12, i32 = [3] },
      { cmd = 'bindPipeline', pipeline = 'first' }, { cmd = 'draw', vertexCount = 3 },
      { cmd = 'bindPipeline', pipeline = 'second' }, { cmd = 'draw', vertexCount = 3 }])");
  return judgeBlank(scene).worst() == Verdict::violation;
}

TEST(Invariant, JoinsShadersThatComputeThePositionAlike) {
  const std::string invariant = "invariant gl_Position;\n";
  const std::string plain = "void main() { gl_Position = vec4(p * (a + b + c), 1); }";
  const std::string busy = R"(void main() {
    other = b + c;
    for (int i = 0; i < n; ++i) other = sin(other);
    gl_Position = vec4(p * (a + b + c), 1); })";
  EXPECT_TRUE(mustBeEqual(invariant + plain, invariant + busy));
  EXPECT_FALSE(mustBeEqual(plain, busy));
  EXPECT_FALSE(mustBeEqual(invariant + plain, busy));
  // The same range of values, from a sum in another order.
  EXPECT_FALSE(mustBeEqual(invariant + plain,
                           invariant + "void main() { gl_Position = vec4(p * (a + c + b), 1); }"));
}

TEST(Invariant, FollowsLoopsAndBranches) {
  const auto summing = [](const char* term, const char* more) {
    return fmt::format(R"(invariant gl_Position; void main() {{
      float sum = 0;
      for (int i = 0; i < n; ++i) {{ {} if (i != 5) sum += {}; }}
      gl_Position = vec4(p * sum, 1); }})",
                       more, term);
  };
  EXPECT_TRUE(mustBeEqual(summing("a * 1.1", ""), summing("a * 1.1", "other = b * i;")));
  EXPECT_FALSE(mustBeEqual(summing("a * 1.1", ""), summing("i < 7 ? a * 1.1 : 0", "")));
}

TEST(WideAttribute, IsExactInBothOfItsLocations) {
  const Scene scene = sceneWith(
      "[buffers.data]\nf64 = [1e300, -1, 0.25, 0.5]\n" +
      shaderTable("vs", "VERTEX",
                  R"(layout(location = 2) in dvec4 d; layout(location = 0) flat out float v;
        void main() { gl_Position = vec4(gl_VertexIndex == 1 ? 3 : d.y, gl_VertexIndex == 2 ? 3 : d.y, 0, 1); v = float(d.w - d.z); })") +
      shaderTable("fs", "FRAGMENT",
                  "layout(location = 0) flat in float v; layout(location = 0) out float o; void "
                  "main() { o = v; }") +
      R"(
    [pipelines.p]
    stages = ['vs', 'fs']
    vertexInputState.vertexBindingDescriptions = [{ stride = 0 }]
    vertexInputState.vertexAttributeDescriptions = [{ location = 2, format = 'R64G64B64A64_SFLOAT' }]
    [[passes]]
    colorAttachments = [{ image = 'color', clearValue = [0, 0, 0, 0] }]
    commands = [{ cmd = 'bindPipeline', pipeline = 'p' }, { cmd = 'bindVertexBuffers', buffers = ['data'] },
      { cmd = 'draw', vertexCount = 3 }])");
  // A quarter is 63.75 of 255.
  const AllowedValues allowed = Oracle(scene, referenceProfile()).allowed({0}, 9, 9);
  ASSERT_EQ(allowed.undefinedComponents, 0u);
  ASSERT_EQ(allowed.alternatives.size(), 1u);
  EXPECT_NEAR(allowed.alternatives[0].low[0] * 255, 63, 1e-3);
  EXPECT_NEAR(allowed.alternatives[0].high[0] * 255, 64, 1e-3);
}

// A bent patch whose shade is between 0.2 and 0.7.
struct Patch {
  std::string layout = "quads, equal_spacing", level = "4", pipeline, geometry;

  Scene build() const {
    return sceneWith(
        shaderTable("vs", "VERTEX", "void main() {}") +
        shaderTable("tcs", "TESSELLATION_CONTROL",
                    fmt::format(R"(layout(vertices = 1) out; void main() {{
          gl_TessLevelInner = float[]({0}, {0}); gl_TessLevelOuter = float[]({0}, {0} + 2, {0}, {0}); }})",
                                level)) +
        shaderTable("tes", "TESSELLATION_EVALUATION",
                    "layout(" + layout + R"() in; layout(location = 0) out float v;
          void main() {
            vec2 p = gl_TessCoord.xy * 1.7 - 0.9;
            gl_Position = vec4(p.x, p.y + 0.1 * p.x * p.x, 0.5, 1 + 0.1 * p.y);
            v = 0.2 + 0.5 * gl_TessCoord.x * gl_TessCoord.x; })") +
        (geometry.empty() ? "" : shaderTable("gs", "GEOMETRY", geometry)) +
        shaderTable("fs", "FRAGMENT",
                    "layout(location = 0) in float v; layout(location = 0) out float o; void "
                    "main() { o = v; }") +
        fmt::format(R"([pipelines.p]
          stages = ['vs', 'tcs', 'tes', {}'fs']
          inputAssemblyState.topology = 'PATCH_LIST'
          tessellationState.patchControlPoints = 1
          {}
          [[passes]]
          colorAttachments = [{{ image = 'color', clearValue = [0, 0, 0, 0] }}]
          commands = [{{ cmd = 'bindPipeline', pipeline = 'p' }}, {{ cmd = 'draw', vertexCount = 1 }}])",
                    geometry.empty() ? "" : "'gs', ", pipeline));
  }
};

void expectBounded(const Patch& patch, uint64_t leastSure) {
  SCOPED_TRACE(patch.layout + " at " + patch.level + " " + patch.pipeline);
  const Scene scene = patch.build();
  for (uint32_t seed = 1; seed <= 3; ++seed) {
    const model::Model device = model::Model::ofSeed(seed);
    EXPECT_THAT(device.render(scene), IsAllowedFor(scene, device.profile(), {.allPixels = true}));
  }
  EXPECT_GE(judgeBlank(scene).pixels.violation, leastSure);
  Frame bright = render(scene);
  for (uint8_t& texel : bright.images[0].texels) texel += texel == 0 ? 0 : 64;
  EXPECT_GE(Oracle(scene, referenceProfile()).judge(bright).pixels.violation, leastSure);
}

// The quad covers some 740 pixels, and the triangle half as many.
TEST(CurvedPatch, MustBeDrawnWithEachSpacing) {
  for (const std::string spacing :
       {"equal_spacing", "fractional_even_spacing", "fractional_odd_spacing"}) {
    expectBounded({.layout = "quads, " + spacing, .level = "6.3"}, 400);
    expectBounded({.layout = "triangles, " + spacing, .level = "4.7"}, 150);
  }
  expectBounded({.level = "40"}, 500);
}

TEST(CurvedPatch, GoesByItsWindingWhenCulled) {
  // With u to the right and v downward, clockwise triangles are so in the framebuffer too.
  const std::string culling = "rasterizationState = { cullMode = 'BACK', frontFace = 'CLOCKWISE' }";
  expectBounded({.layout = "quads, cw", .pipeline = culling}, 500);
  expectBounded({.layout = "triangles, cw", .pipeline = culling}, 200);
  const Scene culled = Patch{.layout = "quads, ccw", .pipeline = culling}.build();
  EXPECT_EQ(Oracle(culled, referenceProfile()).judge(render(Patch().build())).worst(),
            Verdict::violation);
}

TEST(CurvedPatch, BlendsOnceWhereItHasNoFold) {
  expectBounded(
      {.pipeline =
           "colorBlendState.attachments = [{ blendEnable = true, dstColorBlendFactor = 'ONE' }]"},
      500);
}

TEST(CurvedPatch, HasTheEdgesOfItsRingsInAWireframe) {
  expectBounded({.pipeline = "rasterizationState.polygonMode = 'LINE'"}, 100);
}

TEST(CurvedPatch, IsFollowedThroughAGeometryShader) {
  expectBounded({.geometry = R"(layout(triangles) in; layout(triangle_strip, max_vertices = 3) out;
    layout(location = 0) in float given[]; layout(location = 0) out float v;
    void main() { for (int i = 0; i < 3; ++i) { gl_Position = gl_in[i].gl_Position.yxzw; v = given[i]; EmitVertex(); } })"},
                500);
}

TEST(CurvedPatch, HasEveryTriangleThatTheSpecPermits) {
  const auto count = [](TessellationDomain domain, const TessellationLevels& levels) {
    const TessellationMode mode{domain};
    return oracle::findPatchTriangles(tessellate(mode, levels), mode, 1000)
        .value()
        .triangles.size();
  };
  // On each side 4 segments with 3 vertices and 2 with 5; and 4 cells with 4 triangles.
  EXPECT_EQ(count(TessellationDomain::quads, {{4, 4, 4, 4}, {4, 4}}), 4u * (12 + 10) + 16);
  EXPECT_EQ(count(TessellationDomain::quads, {{1, 1, 1, 1}, {1, 1}}), 4u);
  // On each side 3 segments with 2 vertices and 1 with 4; and the inner triangle.
  EXPECT_EQ(count(TessellationDomain::triangles, {{3, 3, 3}, {3}}), 3u * (6 + 4) + 1);
  EXPECT_EQ(count(TessellationDomain::triangles, {{1, 5, 2}, {2}}), 8u);
}

}  // namespace
}  // namespace refrast::test
