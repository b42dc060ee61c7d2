// The renderer's hot kernels on one tile, once for each SIMD target that this CPU runs.
#include <benchmark/benchmark.h>

#include <numeric>
#include <random>

#include "refrast/fragment/color_output.h"
#include "refrast/fragment/depth_stencil.h"
#include "refrast/fragment/interpolation.h"
#include "refrast/geometry/vertex_kernels.h"
#include "refrast/render.h"
#include "refrast/renderer/simd_targets.h"

namespace refrast {
namespace {

constexpr uint32_t vertexWords = 8, vertexCount = 3 * setupLanes;
constexpr Rect wholeTile = {0, 0, tileWidth, tileHeight};

// Random triangles of about `size` pixels across, taken through each kernel once.
struct Fixture {
  explicit Fixture(int64_t size) {
    std::mt19937 random(1);
    const auto unit = [&] { return static_cast<float>(random() % 4096) / 4096; };
    for (uint32_t i = 0; i < vertexCount; i += 3) {
      const float x = unit() * 2 - 1, y = unit() * 2 - 1, reach = 2 * static_cast<float>(size);
      for (uint32_t k = i; k < i + 3; ++k) {
        const float w = 1 + unit();
        clipVertices[k] = {(x + (unit() - 0.5f) * reach / tileWidth) * w,
                           (y + (unit() - 0.5f) * reach / tileHeight) * w,
                           unit() * w,
                           w,
                           unit(),
                           unit(),
                           unit(),
                           unit()};
      }
      primitives[i / 3] = {{i * vertexWords, (i + 1) * vertexWords, (i + 2) * vertexWords}};
    }
    std::iota(indices.begin(), indices.end(), 0);
    scissor.set(wholeTile);
    project();
    setUp();
    cover();
    std::copy_n(stamps.covered[0], stamps.count, stamps.live[0]);
    queue.shade = [&] { batch = queue.batch; };
    queue.add(stamps);
    if (batch.slotCount == 0) queue.flush();
    interpolateColors();
  }

  void project() {
    arena.write(0, clipVertices);
    projectVertices(viewport, arena.at(0), vertexWords, vertexCount, positions.data());
  }
  void setUp() {
    setUpPrimitives(rules, view, primitives.data(), setupLanes, edges, interpolants.data());
  }
  uint64_t cover() {
    CoverageJob job{rules, edges, scissor, 0, 0, setupLanes};
    coverPrimitives(job, stamps);
    return job.fragments;
  }
  void interpolateColors() {
    const VaryingGroup group = {4, true, {colors[0], colors[1], colors[2], colors[3]}};
    interpolate({.varyings = {&group, 1}}, batch, view, interpolants.data());
  }

  const RasterRules rules = {};
  const Viewport viewport{{.viewports = {{0, 0, tileWidth, tileHeight, 0, 1}},
                           .scissors = {{{}, {tileWidth, tileHeight}}}},
                          0,
                          wholeTile,
                          true};
  Arena arena{vertexCount * vertexWords};
  const TileView view{&arena, 0, 0, wholeTile};
  std::array<std::array<float, vertexWords>, vertexCount> clipVertices;
  std::array<ClipPosition, vertexCount> positions;
  std::array<uint32_t, vertexCount> indices;
  std::array<BinnedPrimitive, setupLanes> primitives;
  std::array<Interpolant, setupLanes> interpolants;
  EdgeFunctions edges;
  ScissorLanes scissor;
  Stamps stamps;
  FragmentQueue queue;
  FragmentBatch batch;
  alignas(64) uint32_t colors[4][batchLanes];
  alignas(64) uint8_t plane[(tilePixels + 1) * 8] = {};
};

// Each does its kernel once and returns the number of vertices, triangles or fragments.
using Kernel = uint64_t (*)(Fixture&);

uint64_t runTests(Fixture& fixture, const DepthStencilTests& tests) {
  testStamps({tests, 1, fixture.interpolants.data(), fixture.plane, fixture.plane, 0, 1},
             fixture.stamps);
  return uint64_t{fixture.stamps.count} * blockLanes;
}

template <VkFormat Format>
uint64_t blendOver(Fixture& fixture) {
  static const ColorOutput output(
      {.blendAttachments = {{.blendEnable = true,
                             .srcColorBlendFactor = VK_BLEND_FACTOR_SRC_ALPHA,
                             .dstColorBlendFactor = VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA,
                             .colorWriteMask = 0xF}},
       .colorWriteEnables = {true}},
      0, formatInfo(Format));
  const ConstChannels rows = {fixture.colors[0], fixture.colors[1], fixture.colors[2],
                              fixture.colors[3]};
  writeColors(output, {rows, rows}, fixture.batch, 1, fixture.plane);
  return fixture.batch.laneCount();
}

const std::pair<const char*, Kernel> kernels[] = {
    {"project",
     [](Fixture& fixture) -> uint64_t {
       fixture.project();
       return vertexCount;
     }},
    {"cull",
     [](Fixture& fixture) -> uint64_t {
       Survivors survivors;
       cullTriangles({.scissor = wholeTile}, fixture.arena.at(0), vertexWords,
                     fixture.indices.data(), setupLanes, survivors);
       return setupLanes;
     }},
    {"setUp",
     [](Fixture& fixture) -> uint64_t {
       fixture.setUp();
       return setupLanes;
     }},
    {"cover", [](Fixture& fixture) { return fixture.cover(); }},
    {"depthTest",
     [](Fixture& fixture) {
       static const DepthStencilTests tests({.depthTestEnable = true,
                                             .depthWriteEnable = true,
                                             .depthCompareOp = VK_COMPARE_OP_GREATER},
                                            &formatInfo(VK_FORMAT_D32_SFLOAT), false);
       return runTests(fixture, tests);
     }},
    {"stencilTest",
     [](Fixture& fixture) {
       constexpr VkStencilOpState count = {.passOp = VK_STENCIL_OP_INCREMENT_AND_WRAP,
                                           .compareOp = VK_COMPARE_OP_ALWAYS,
                                           .writeMask = 0xFF};
       static const DepthStencilTests tests(
           {.stencilTestEnable = true, .front = count, .back = count}, nullptr, true);
       return runTests(fixture, tests);
     }},
    {"interpolate",
     [](Fixture& fixture) -> uint64_t {
       fixture.interpolateColors();
       return fixture.batch.laneCount();
     }},
    {"blendRgba8", blendOver<VK_FORMAT_R8G8B8A8_UNORM>},
    {"blendRgba16f", blendOver<VK_FORMAT_R16G16B16A16_SFLOAT>},
};

void measure(benchmark::State& state, const std::string& target, Kernel kernel) {
  capSimdTarget(target);
  const auto fixture = std::make_unique<Fixture>(state.range(0));
  uint64_t items = 0;
  for ([[maybe_unused]] const auto iteration : state) items += kernel(*fixture);
  state.SetItemsProcessed(static_cast<int64_t>(items));
}

}  // namespace
}  // namespace refrast

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  for (const auto& [name, kernel] : refrast::kernels) {
    for (const std::string& target : refrast::simdTargets()) {
      benchmark::RegisterBenchmark((name + ("/" + target)).c_str(), refrast::measure, target,
                                   kernel)
          ->ArgName("pixels")
          ->Arg(3)
          ->Arg(100);
    }
  }
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
