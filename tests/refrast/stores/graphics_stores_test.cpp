// Vulkan spec, shaders-vertex-execution, fragops-shader and the like.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include "refrast/render.h"
#include "tests/refrast/stores/words.h"

namespace refrast::test {
namespace {

// Into 4x4 pixels. Each six vertices are a square over all of them, a little farther than the one
// before, whose diagonal goes through four pixel centres. p is a fragment's pixel.
struct Squares {
  std::string vertex, fragment, fragmentLayout;
  std::string draws = "{ cmd = 'draw', vertexCount = 6 }";
  std::string pipeline, otherShaders, otherStages;
  int samples = 1;

  Scene build() const {
    return sceneWithBuffer(
        fmt::format(
            "images.color = {{ format = 'R8G8B8A8_UNORM', extent = [4, 4], samples = {0} }}\n"
            "images.depth = {{ format = 'D32_SFLOAT', extent = [4, 4], samples = {0} }}\n"
            "images.counts = {{ format = 'R32_UINT', extent = [4, 4] }}\n",
            samples) +
        shaderText(
            "VERTEX", "",
            "uint n = gl_VertexIndex; gl_PointSize = 1; gl_Position = vec4(ivec2(0x32 >> n % "
            "6 & 1, 0x2C >> n % 6 & 1) * 2 - 1, 0.25 + n / 6 * 0.25, 1);" +
                vertex) +
        shaderText(
            "FRAGMENT",
            fragmentLayout + "\nlayout(location = 0) out vec4 o;"
                             "layout(binding = 1, r32ui) uniform uimage2D counts;",
            "uint p = uint(gl_FragCoord.y) * 4 + uint(gl_FragCoord.x); o = vec4(1);" + fragment) +
        otherShaders +
        fmt::format(R"([pipelines.p]
stages = ["VERTEX", {} "FRAGMENT"]
depthStencilState = {{ depthTestEnable = true, depthWriteEnable = true, depthCompareOp = "LESS" }}
{}
[[passes]]
colorAttachments = [{{ image = "color", clearValue = [0, 0, 0, 0] }}]
depthAttachment = {{ image = "depth", clearValue = 1 }}
commands = [{{ cmd = "bindPipeline", pipeline = "p" }}, {{ cmd = "bindDescriptor", buffer = "b" }},
  {{ cmd = "bindDescriptor", binding = 1, image = "counts" }}, {}])",
                    otherStages, pipeline, draws));
  }
};

void expectOfSquares(const Squares& squares, const std::vector<Words>& expected) {
  SCOPED_TRACE(squares.vertex + squares.fragment + squares.otherShaders);
  const Scene scene = squares.build();
  expectWords(scene, referenceProfile(), expected);
  expectDevicesPass(scene);
}

const std::string twoSquares = "{ cmd = 'draw', vertexCount = 12 }";

TEST(FragmentStores, AreCertainOnASharedEdgeToo) {
  const Squares squares = {.fragment = "v[p] = 7; atomicAdd(v[16], 1); v[17] = p + 3"};
  std::vector<Words> expected(16, 7);
  expected.insert(expected.end(), {16, {3, 18}});
  expectOfSquares(squares, expected);
  EXPECT_FALSE(findingFor(squares.build(), referenceProfile(), 9).assumed);
}

TEST(FragmentStores, MayBeMissingWhereCoverageIsInDoubt) {
  // Six centres are inside the triangle, and four on its edge.
  const Squares triangle = {.fragment = "atomicAdd(v[0], 1); if (p == 3) v[1] = 5",
                            .draws = "{ cmd = 'draw', vertexCount = 3 }"};
  expectOfSquares(triangle, {{6, 10}, {0, 5}});
  // The spec sets no most, but it does set a least.
  EXPECT_TRUE(findingFor(triangle.build(), referenceProfile(), 11).assumed);
}

TEST(FragmentStores, ComeBeforeLateTestsAndAfterEarlyOnes) {
  Squares squares = {.fragment = "atomicAdd(v[0], 1)", .draws = twoSquares};
  expectOfSquares(squares, {32});
  squares.fragmentLayout = "layout(early_fragment_tests) in;";
  expectOfSquares(squares, {16});
}

TEST(FragmentStores, StopAtADiscardAndSkipHelpers) {
  expectOfSquares(
      {.fragment = "atomicAdd(v[0], 1); if (p < 4) demote; o = vec4(dFdx(float(p * p % 5)));"
                   "atomicAdd(v[1], 1); if (p < 8) discard; atomicAdd(v[2], 1)",
       .fragmentLayout = "#extension GL_EXT_demote_to_helper_invocation : require"},
      {16, 12, 8});
}

TEST(FragmentStores, FollowSampleShading) {
  // The diagonal divides the samples of four pixels.
  Squares squares = {.fragment = "atomicAdd(v[0], 1)", .samples = 4};
  expectOfSquares(squares, {20});
  squares.pipeline = "multisampleState = { sampleShadingEnable = true, minSampleShading = 1 }";
  expectOfSquares(squares, {64});
  squares.pipeline = "multisampleState = { sampleShadingEnable = true, minSampleShading = 0.25 }";
  expectOfSquares(squares, {{20, 80}});
}

TEST(FragmentStores, MayRepeatWhereAClippedTriangleIsDivided) {
  const Squares large = {.vertex = "gl_Position.xy = gl_Position.xy * 3 + 1.5",
                         .fragment = "atomicAdd(v[0], 1)",
                         .draws = "{ cmd = 'draw', vertexCount = 3 }",
                         .samples = 4};
  expectOfSquares(large, {{16, 64}});
}

TEST(FragmentStores, OfOnePassHaveNoOrder) {
  expectOfSquares(
      {.fragment =
           "uint square = uint(gl_FragCoord.z * 4 + 0.5);"
           "if (p == 0) { v[0] = square; v[square + 1] = v[1]; v[square + 3] = v[square + 6];"
           "  v[9 - square] = 4; }",
       .draws =
           "{ cmd = 'draw', vertexCount = 6 }, { cmd = 'draw', vertexCount = 6, firstVertex = 6 }"},
      {{1, 2}, 0, 0, 0, anyWord, anyWord, 0, 4, 4});
}

TEST(FragmentStores, AppendWithinTheirCount) {
  expectOfSquares({.fragment = "if (p < 2) v[1 + atomicAdd(v[0], 1)] = 9"},
                  {2, {0, 9}, {0, 9}, {0, 9}});
}

TEST(FragmentStores, ReachImagesAndLeaveOtherReadsBounded) {
  const Scene scene = Squares{.fragment =
                                  "if (p < 8) imageAtomicAdd(counts, ivec2(gl_FragCoord), 3u);"
                                  "v[p + 1] = 1; o = vec4(v[0])",
                              .draws = twoSquares}
                          .build();
  Frame frame = render(scene);
  Oracle oracle(scene, weakestProfile(), {.allPixels = true});
  EXPECT_EQ(oracle.judge(frame).worst(), Verdict::identical);
  const Id counts = 2;
  ASSERT_EQ(scene.images[counts].name, "counts");
  EXPECT_EQ(frame.images[counts].texels[4 * 3], 6);
  frame.images[counts].texels[4 * 3] = 3;
  frame.images[counts].texels[4 * 15] = 1;
  EXPECT_EQ(oracle.judge(frame).pixels.violation, 2u);
  expectDevicesPass(scene);
}

TEST(QuadOperations, ReadTheOtherPixels) {
  expectOfSquares(
      {.fragment = "uvec4 r = uvec4(subgroupQuadSwapHorizontal(p), subgroupQuadSwapDiagonal(p),"
                   "subgroupQuadBroadcast(p, 2), subgroupAdd(2));"
                   "if (p == 3) { v[0] = r.x; v[1] = r.y; v[2] = r.z; v[3] = r.w; }",
       .fragmentLayout = "#extension GL_KHR_shader_subgroup_quad : require\n"
                         "#extension GL_KHR_shader_subgroup_arithmetic : require"},
      {2, 6, 6, {2, 256}});
}

TEST(VertexStores, HappenAtLeastOnceForEachVertexOfAPrimitive) {
  // The fourth vertex is left over. Each may run 256 times.
  Squares squares = {
      .vertex = "v[n] = n + 1; atomicAdd(v[4], 1); atomicMax(v[5], n); v[6 + n] += 1",
      .draws = "{ cmd = 'draw', vertexCount = 4 }"};
  const std::vector<Words> expected = {1,      2,       3,       {0, 4},  {3, 1024},
                                       {2, 3}, anyWord, anyWord, anyWord, anyWord};
  expectOfSquares(squares, expected);
  squares.pipeline = "rasterizationState.rasterizerDiscardEnable = true";
  expectOfSquares(squares, expected);
}

TEST(VertexStores, MayBeSharedByUsesOfOneVertex) {
  expectOfSquares({.vertex = "atomicAdd(v[0], 1)",
                   .draws = "{ cmd = 'bindIndexBuffer', buffer = 'indices', indexType = 'UINT16' },"
                            "{ cmd = 'drawIndexed', indexCount = 6 }",
                   .otherShaders = "[buffers.indices]\nsize = 12\n"},
                  {{1, 6 * 256}});
}

TEST(GeometryStores, TakeAnyVertexAsTheFirst) {
  expectOfSquares(
      {.otherShaders = shaderText(
           "GEOMETRY",
           "layout(triangles, invocations = 2) in; layout(points, max_vertices = 1) out;",
           "v[gl_PrimitiveIDIn * 2 + gl_InvocationID] = 3;"
           "if (gl_PrimitiveIDIn == 0) v[4] = gl_in[0].gl_Position.x > 0 ? 2 : 1"),
       .otherStages = "'GEOMETRY',"},
      {3, 3, 3, 3, {1, 2}});
}

TEST(TessellationStores, SkipThePatchesThatAreDiscarded) {
  expectOfSquares(
      {.pipeline =
           "inputAssemblyState.topology = 'PATCH_LIST'\ntessellationState.patchControlPoints = 3",
       .otherShaders =
           shaderText("TESSELLATION_CONTROL", "layout(vertices = 2) out;",
                      "v[gl_PrimitiveID * 2 + gl_InvocationID] = 3; gl_TessLevelInner[0] = 2;"
                      "for (int k = 0; k < 3; ++k) gl_TessLevelOuter[k] = gl_PrimitiveID * 2") +
           shaderText("TESSELLATION_EVALUATION", "layout(triangles) in;",
                      "v[4 + gl_PrimitiveID] = 8; gl_Position = vec4(gl_TessCoord, 1)"),
       .otherStages = "'TESSELLATION_CONTROL', 'TESSELLATION_EVALUATION',"},
      {3, 3, 3, 3, 0, 8});
}

}  // namespace
}  // namespace refrast::test
