// Rules over the pixels of a whole line, on frames that are drawn here from the spec's text.
#include <gmock/gmock.h>

#include "refrast/gtest.h"
#include "refrast/model/model.h"
#include "tests/refrast/oracle/sketch.h"

namespace refrast::test {
namespace {

constexpr std::array<float, 4> quarter = {0.25f, 0, 0, 0};
constexpr VkLineRasterizationModeEXT bresenham = VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT;

// Each fragment adds a quarter to red.
Sketch linesThrough(std::initializer_list<std::array<double, 2>> points,
                    VkLineRasterizationModeEXT mode = VK_LINE_RASTERIZATION_MODE_DEFAULT_EXT) {
  SketchDraw draw;
  for (const auto& [x, y] : points) draw.vertices.push_back(vertexAt(x, y, quarter));
  draw.state.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST;
  draw.state.lineRasterizationMode = mode;
  draw.state.blendAttachments = {{true, VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE, VK_BLEND_OP_ADD,
                                  VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE, VK_BLEND_OP_ADD, 15}};
  return {.clearColor = {}, .qualifier = "flat", .draws = {draw}};
}

// Pixels of row y, from x = first to last.
struct Run {
  uint32_t y, first, last;
};

Judgement judgeRuns(const Sketch& sketch, const std::vector<Run>& runs,
                    const DeviceProfile& profile = weakestProfile()) {
  const Scene scene = sketch.build();
  Frame frame = render(scene);
  Bytes& texels = frame.images[0].texels;
  std::ranges::fill(texels, 0);
  for (const Run& run : runs) {
    for (uint32_t x = run.first; x <= run.last; ++x)
      texels[size_t{4} * (run.y * Sketch::size + x)] += 64;
  }
  return Oracle(scene, profile).judge(frame);
}

bool allows(const Sketch& sketch, const std::vector<Run>& runs,
            const DeviceProfile& profile = weakestProfile()) {
  return judgeRuns(sketch, runs, profile).worst() <= Verdict::allowed;
}

// The diamond-exit rule gives x = 4 to 39 of row 10, which crosses two borders of tiles.
Sketch levelLine() { return linesThrough({{4.5, 10.5}, {40.5, 10.5}}, bresenham); }

TEST(BresenhamLine, MayStrayByAPixelAndLoseOneFragment) {
  EXPECT_TRUE(allows(levelLine(), {{11, 5, 40}}));
  EXPECT_TRUE(allows(levelLine(), {{9, 4, 20}, {11, 21, 38}}));
  EXPECT_TRUE(allows(levelLine(), {{10, 4, 19}, {10, 21, 39}}));
  EXPECT_TRUE(allows(levelLine(), {{10, 3, 19}, {10, 23, 40}}));
}

TEST(BresenhamLine, CountsItsFragmentsAcrossTiles) {
  EXPECT_FALSE(allows(levelLine(), {{10, 4, 37}}));
  EXPECT_FALSE(allows(levelLine(), {{10, 4, 14}, {10, 16, 16}, {10, 18, 39}}));
  const Judgement missing = judgeRuns(levelLine(), {});
  ASSERT_EQ(missing.pixels.violation, 36u);
  EXPECT_EQ(missing.findings[0].anchor, "primsrast-lines-bresenham");
  EXPECT_FALSE(missing.findings[0].assumed);
}

TEST(BresenhamLine, HasOneFragmentInAColumn) {
  EXPECT_FALSE(allows(levelLine(), {{10, 4, 39}, {11, 20, 20}}));
}

TEST(BresenhamLine, MayHaveTwoWhereAPolygonsSidesMeetTwoCentres) {
  // At x = 22.5 it passes half way between rows 10 and 11.
  const Sketch sketch = linesThrough({{4.5, 10.5}, {40.5, 11.5}}, bresenham);
  EXPECT_TRUE(allows(sketch, {{10, 4, 22}, {11, 22, 39}}));
  EXPECT_FALSE(allows(sketch, {{10, 4, 22}, {11, 8, 8}, {11, 23, 39}}));
}

TEST(BresenhamLine, HasAsManyAdjacentFragmentsAsItIsWide) {
  Sketch sketch = levelLine();
  sketch.draws[0].state.lineWidth = 2;
  const DeviceProfile profile = referenceProfile();
  EXPECT_TRUE(allows(sketch, {{10, 4, 39}, {11, 4, 39}}, profile));
  EXPECT_FALSE(allows(sketch, {{9, 4, 39}, {11, 4, 39}}, profile));
  EXPECT_FALSE(allows(sketch, {{10, 4, 39}}, profile));
}

TEST(BresenhamLine, StipplesTheFragmentsThatItMakes) {
  Sketch sketch = levelLine();
  GraphicsState& state = sketch.draws[0].state;
  state.stippledLineEnable = true;
  state.lineStippleFactor = 1;
  state.lineStipplePattern = 0x000F;
  EXPECT_TRUE(allows(sketch, {{10, 4, 7}, {10, 20, 23}, {10, 36, 39}}));
  EXPECT_TRUE(allows(sketch, {{11, 5, 8}, {9, 21, 24}, {10, 37, 40}}));
  EXPECT_FALSE(allows(sketch, {{10, 4, 7}, {10, 36, 39}}));
  // Drawn as a line of its own, a dash may gain a fragment, but not two.
  EXPECT_TRUE(allows(sketch, {{10, 4, 7}, {10, 19, 23}, {10, 36, 39}}));
  EXPECT_FALSE(allows(sketch, {{10, 4, 7}, {10, 19, 24}, {10, 36, 39}}));
  state.lineStipplePattern = 0x5555;
  EXPECT_FALSE(allows(sketch, {}));
  EXPECT_FALSE(allows(sketch, {{10, 4, 39}}));
}

TEST(ClippedLine, KeepsOnePhaseOfItsStipple) {
  Sketch sketch =
      linesThrough({{-20, 10.5}, {70, 10.5}}, VK_LINE_RASTERIZATION_MODE_RECTANGULAR_EXT);
  GraphicsState& state = sketch.draws[0].state;
  state.stippledLineEnable = true;
  state.lineStippleFactor = 1;
  state.lineStipplePattern = 0x00FF;
  EXPECT_TRUE(allows(sketch, {{10, 3, 10}, {10, 19, 26}, {10, 35, 42}}));
  EXPECT_FALSE(allows(sketch, {{10, 3, 10}, {10, 19, 26}, {10, 31, 38}}));
  EXPECT_FALSE(allows(sketch, {{10, 0, 47}}));
  EXPECT_FALSE(allows(sketch, {}));
}

TEST(LineBetweenTwoRows, TakesOneOfThem) {
  // The rows lie in two tiles.
  const Sketch sketch = linesThrough({{6, 16}, {42, 16}});
  for (const DeviceProfile& profile :
       {referenceProfile(), weakestProfile(), model::Model("model:desktop").profile()}) {
    EXPECT_TRUE(allows(sketch, {{15, 6, 41}}, profile));
    EXPECT_TRUE(allows(sketch, {{16, 6, 41}}, profile));
    EXPECT_FALSE(allows(sketch, {}, profile));
  }
}

TEST(PointBetweenFourPixels, TakesOneOfThem) {
  Sketch sketch = linesThrough({{16, 16}});
  sketch.draws[0].state.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
  EXPECT_TRUE(allows(sketch, {{15, 16, 16}}));
  EXPECT_TRUE(allows(sketch, {{16, 15, 15}}));
  EXPECT_FALSE(allows(sketch, {}));
  // A device without largePoints draws it in the same way.
  sketch.vertexCode = "gl_PointSize = 4.0;";
  EXPECT_TRUE(allows(sketch, {{15, 16, 16}}));
  EXPECT_TRUE(allows(sketch, {{14, 14, 17}, {15, 14, 17}, {16, 14, 17}, {17, 14, 17}}));
  EXPECT_FALSE(allows(sketch, {}));
}

TEST(SharedEdge, IsDrawnByBothPolygons) {
  // The scissor leaves only the edge along row 24.
  Sketch sketch =
      linesThrough({{0.5, 24.5}, {47.5, 24.5}, {24, 0.5}, {47.5, 24.5}, {0.5, 24.5}, {24, 47.5}});
  GraphicsState& state = sketch.draws[0].state;
  state.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
  state.polygonMode = VK_POLYGON_MODE_LINE;
  state.scissors = {{{14, 20}, {20, 9}}};
  EXPECT_TRUE(allows(sketch, {{24, 14, 33}, {24, 14, 33}}));
  EXPECT_TRUE(allows(sketch, {{23, 14, 33}, {25, 14, 33}}));
  EXPECT_FALSE(allows(sketch, {{24, 14, 33}}));
  EXPECT_FALSE(allows(sketch, {{23, 14, 33}, {24, 14, 33}, {25, 14, 33}}));
}

TEST(NonStrictLine, IsPresentOnEachModelInEveryDirection) {
  for (const VkSampleCountFlagBits samples : {VK_SAMPLE_COUNT_1_BIT, VK_SAMPLE_COUNT_4_BIT}) {
    for (const auto& [x, y] : {std::array{40.5, 24.0}, {8.5, 8.0}, {24.5, 40.0}, {29.3, 3.1}}) {
      Sketch sketch = linesThrough({{24.5, 24}, {x, y}});
      sketch.samples = samples;
      const Scene scene = sketch.build();
      for (const char* name : {"model:desktop", "model:minimal"}) {
        const model::Model device(name);
        Frame frame = device.render(scene);
        EXPECT_THAT(frame, IsAllowedFor(scene, device.profile()));
        std::ranges::fill(frame.images[0].texels, 0);
        EXPECT_EQ(Oracle(scene, device.profile()).judge(frame).worst(), Verdict::violation)
            << name << " to " << x << ", " << y << " with " << samples;
        EXPECT_EQ(Oracle(scene, weakestProfile()).judge(frame).worst(), Verdict::violation);
      }
    }
  }
}

}  // namespace
}  // namespace refrast::test
