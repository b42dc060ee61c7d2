#include "refrast/renderer/scene_renderer.h"
#include "refrast/renderer/simd_targets.h"

#include <gmock/gmock.h>

#include <random>

#include "refrast/error.h"
#include "tests/support/drawing.h"

namespace refrast {
namespace {

using test::Drawing;
using test::DrawnVertex;
using testing::Each;
using testing::ElementsAre;

// Primitives of all sizes, some of which need clipping.
std::vector<DrawnVertex> randomVertices(std::mt19937& random, uint32_t count) {
  const auto between = [&](float low, float high) {
    return low + (high - low) * static_cast<float>(random() % 65536) / 65536;
  };
  std::vector<DrawnVertex> vertices;
  while (vertices.size() < count) {
    const float x = between(-1, 1), y = between(-1, 1),
                size = random() % 40 == 0 ? 1.5f : between(0, 0.1f);
    for (int k = 0; k < 3; ++k) {
      const float w = random() % 300 == 0 ? -1 : between(0.5f, 2);
      vertices.push_back({{(x + between(-size, size)) * w, (y + between(-size, size)) * w,
                           between(-0.02f, 1) * w, w},
                          {between(0, 1), between(0, 1), between(0, 1), between(0, 1)}});
    }
  }
  return vertices;
}

// Draws that take every way through the tiles. With `neverDefers`, each shader may discard, but
// never does, so that it runs before the tests.
Drawing variedDrawing(uint32_t seed, bool neverDefers = false) {
  std::mt19937 random(seed);
  const VkFormat colors[] = {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R16G16B16A16_SFLOAT,
                             VK_FORMAT_R32G32B32A32_SFLOAT};
  Drawing drawing({270, 70, colors[seed % 3],
                   seed % 2 ? VK_FORMAT_D24_UNORM_S8_UINT : VK_FORMAT_D32_SFLOAT_S8_UINT,
                   seed % 4 < 2 ? 1u : 4u});
  const char* shaders[] = {"color = v;", "color = v * gl_FragCoord.wzzw;",
                           "color = v + abs(dFdxFine(v));", "color = v; if (v.x < 0.3) discard;",
                           "color = vec4(v.xyz, gl_PrimitiveID % 7) / 7;"};
  for (int i = 0; i < 12; ++i) {
    GraphicsState& state = drawing.state;
    state.topology = static_cast<VkPrimitiveTopology>(random() % 3 ? 3 : random() % 2);
    state.polygonMode = static_cast<VkPolygonMode>(random() % 5 == 0);
    state.depthTestEnable = random() % 4 != 0;
    state.depthWriteEnable = random() % 4 != 0;
    state.depthCompareOp = random() % 4 ? VK_COMPARE_OP_LESS : VK_COMPARE_OP_GREATER_OR_EQUAL;
    state.stencilTestEnable = random() % 3 == 0;
    state.front = {VK_STENCIL_OP_INVERT,
                   VK_STENCIL_OP_INCREMENT_AND_WRAP,
                   VK_STENCIL_OP_KEEP,
                   VK_COMPARE_OP_NOT_EQUAL,
                   3,
                   255,
                   2};
    state.blendAttachments = {defaultBlendAttachment};
    state.blendAttachments[0].blendEnable = random() % 3 == 0;
    state.blendAttachments[0].srcColorBlendFactor = VK_BLEND_FACTOR_SRC_ALPHA;
    state.blendAttachments[0].dstColorBlendFactor = VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA;
    state.blendAttachments[0].colorWriteMask = random() % 4 ? 15 : random() % 2 * 5;
    drawing.fragmentCode = shaders[random() % std::size(shaders)];
    if (neverDefers)
      drawing.fragmentCode += "if (gl_FragCoord.x < 0) discard; gl_SampleMask[0] = -1;";
    drawing.draw(randomVertices(random, 1200));
  }
  return drawing;
}

void expectSameBytesEverywhere(const Scene& scene) {
  const Frame expected = render(scene, {.threads = 1});
  for (int threads : {2, 7})
    EXPECT_TRUE(render(scene, {.threads = threads}) == expected) << threads;
  for (const std::string& target : simdTargets()) {
    capSimdTarget(target);
    EXPECT_TRUE(render(scene, {.threads = 2}) == expected) << target;
  }
  capSimdTarget("");
}

TEST(Renderer, GivesTheSameBytesForAnyThreadsAndSimdTarget) {
  for (uint32_t seed = 0; seed < 6; ++seed) {
    SCOPED_TRACE(seed);
    expectSameBytesEverywhere(variedDrawing(seed).scene);
  }
}

TEST(Renderer, GivesTheSameBytesWheneverItShades) {
  for (uint32_t seed = 0; seed < 12; ++seed) {
    EXPECT_TRUE(variedDrawing(seed).render() == variedDrawing(seed, true).render()) << seed;
  }
}

TEST(Renderer, OrdersSideEffectsAndRunsThemForHiddenFragmentsToo) {
  std::mt19937 random(1);
  Drawing drawing({270, 70, VK_FORMAT_R32G32B32A32_SFLOAT, VK_FORMAT_D32_SFLOAT});
  const Id counters = test::addBuffer(drawing.scene, std::vector<uint32_t>(2));
  drawing.pass().commands.emplace_back(cmd::BindDescriptor{.buffer = counters});
  drawing.vertexDeclarations = drawing.fragmentDeclarations =
      "layout(binding = 0) buffer B { uint counts[2]; };";
  drawing.state.depthTestEnable = true;
  drawing.fragmentCode = "color = v + atomicAdd(counts[0], 1);";
  drawing.draw(drawing.everything(), 3);
  EXPECT_EQ(valuesOf<uint32_t>(drawing.render().buffers[counters])[0], 3 * 270 * 70);

  drawing.state.depthTestEnable = false;
  drawing.vertexCode = "v.x = atomicAdd(counts[1], 1);";
  drawing.draw(randomVertices(random, 3000), 10);
  expectSameBytesEverywhere(drawing.scene);
}

TEST(Renderer, ShowsEachPrimitiveWhatEarlierOnesLeftInItsInputAttachment) {
  Drawing drawing({140, 40});
  drawing.pass().kind = PassKind::firstSubpass;
  drawing.pass().colorAttachments[0].clearValue.color.float32[0] = 1;
  drawing.pass().inputAttachments = drawing.pass().colorAttachments;
  drawing.fragmentDeclarations =
      "layout(input_attachment_index = 0, binding = 0) uniform subpassInput old;";
  drawing.fragmentCode = "color = 2 * subpassLoad(old);";
  drawing.draw(drawing.everything(), 2);
  drawing.draw(drawing.everything());
  drawing.render();
  EXPECT_THAT(drawing.picture(), Each(std::string(140, '8')));
  expectSameBytesEverywhere(drawing.scene);
}

// 1.5 million vertices take several batches. Each instance passes only after the one before it.
TEST(Renderer, KeepsPrimitiveOrderAcrossBatchesAndThreads) {
  constexpr uint32_t instances = 500'000;
  Drawing drawing({.width = 256, .height = 64, .depthStencil = VK_FORMAT_D32_SFLOAT});
  drawing.addColors();
  drawing.state.depthTestEnable = drawing.state.depthWriteEnable = true;
  drawing.state.depthCompareOp = VK_COMPARE_OP_LESS;
  drawing.vertexCode =
      "gl_Position.xyz += vec3(gl_InstanceIndex & 1, 0, -gl_InstanceIndex / 1048576.0);";
  drawing.draw({drawing.at(0, 0), drawing.at(1.5f, 0), drawing.at(0, 1.5f)}, instances);
  drawing.render({.threads = 3});
  EXPECT_EQ(drawing.color(0, 0)[0], instances / 2);
  EXPECT_EQ(drawing.color(128, 0)[0], instances / 2);
}

// One task's bins outgrow their arena: 8000 slivers whose boxes each span 1024 tiles.
TEST(Renderer, DrawsATaskThatOverflowsTheBins) {
  Drawing drawing({2048, 2048, VK_FORMAT_R16_UNORM});
  drawing.addColors();
  drawing.fragmentCode = "color = vec4(1.0 / 65535.0);";
  drawing.draw({drawing.at(0, 0.75f), drawing.at(1.25f, 0.125f), drawing.at(2047.75f, 2047.25f)},
               8000);
  drawing.render({.threads = 2});
  EXPECT_EQ(drawing.color(1, 1)[0], 8000 / 65535.0f);
}

TEST(Renderer, TouchesOnlyTheRenderAreaAndClearsInOrder) {
  Drawing drawing({6, 3, VK_FORMAT_R32_SFLOAT});
  drawing.scene.images[0].contents.texels = bytesOf(std::vector<float>(18, 9));
  drawing.pass().renderArea = {{1, 1}, {4, 1}};
  drawing.addColors();
  drawing.state.scissors = {{{2, 1}, {3, 1}}};
  drawing.draw(drawing.everything());
  drawing.pass().commands.emplace_back(
      cmd::ClearAttachments{{{VK_IMAGE_ASPECT_COLOR_BIT, 0, {{{5}}}}}, {{{{3, 1}, {1, 1}}, 0, 1}}});
  drawing.draw(drawing.everything());
  drawing.render();
  EXPECT_THAT(drawing.picture(), ElementsAre("999999", "9.2629", "999999"));
}

TEST(Renderer, CountsTheSamplesThatPassInAQuery) {
  Drawing drawing({.depthStencil = VK_FORMAT_D16_UNORM, .samples = 4});
  drawing.scene.queryPools = {{"pool", 2}};
  drawing.state.depthTestEnable = drawing.state.depthWriteEnable = true;
  drawing.state.depthCompareOp = VK_COMPARE_OP_LESS;
  drawing.state.sampleMask = 0b0111;
  for (uint32_t query = 0; query < 2; ++query) {
    drawing.pass().commands.emplace_back(cmd::BeginQuery{0, query, VK_QUERY_CONTROL_PRECISE_BIT});
    drawing.fragmentCode =
        query == 0 ? "color = v; if (gl_FragCoord.x > 2) discard;" : "color = v;";
    drawing.draw(drawing.everything(), 2);
    drawing.pass().commands.emplace_back(cmd::EndQuery{0, query});
  }
  const Id results = test::addBuffer(drawing.scene, std::vector<uint32_t>(4));
  drawing.scene.passes.push_back(
      {.kind = PassKind::outside,
       .commands = {cmd::CopyQueryPoolResults{0, 0, 2, results, 0, 8,
                                              VK_QUERY_RESULT_WITH_AVAILABILITY_BIT}}});
  EXPECT_THAT(valuesOf<uint32_t>(drawing.render().buffers[results]),
              ElementsAre(2 * 8 * 3, 1, 6 * 8 * 3, 1));
}

TEST(Renderer, CarriesNothingFromOneFrameToTheNext) {
  Drawing drawing({140, 40});
  drawing.pass().colorAttachments[0].loadOp = VK_ATTACHMENT_LOAD_OP_LOAD;
  drawing.addColors();
  drawing.draw(drawing.everything(), 3);
  SceneRenderer renderer(drawing.scene);
  renderer.renderFrame();
  const FrameStatistics statistics = renderer.renderFrame();
  EXPECT_TRUE(renderer.frame() == drawing.render());
  EXPECT_EQ(statistics.triangles, 6);
  EXPECT_EQ(statistics.fragments, 3 * 140 * 40);
}

TEST(Renderer, ShadesOnlyTheLastOpaqueFragment) {
  Drawing drawing({140, 40});
  drawing.draw(drawing.everything(), 3);
  drawing.draw(drawing.everything({2}));
  EXPECT_EQ(SceneRenderer(drawing.scene).renderFrame().shadedFragments, 140 * 40);
}

TEST(Renderer, ReportsAnEndlessLoopFromAnyThread) {
  for (const bool inVertexShader : {false, true}) {
    Drawing drawing({300, 100});
    (inVertexShader ? drawing.vertexCode : drawing.fragmentCode) += "while (v.x > 0) {}";
    drawing.draw(drawing.everything(), 10'000);
    EXPECT_THAT([&] { drawing.render({.threads = 3, .stepBudget = 100}); },
                testing::ThrowsMessage<Error>(testing::HasSubstr("loop")));
  }
}

TEST(Renderer, RefusesAnUnknownSimdTarget) { EXPECT_THROW(capSimdTarget("MMX"), Error); }

}  // namespace
}  // namespace refrast
