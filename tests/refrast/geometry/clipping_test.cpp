#include <gmock/gmock.h>

#include <cmath>
#include <random>

#include "tests/support/drawing.h"

namespace refrast {
namespace {

using test::Drawing;
using test::DrawnVertex;
using testing::Each;
using testing::ElementsAre;

constexpr Color one = {1, 1, 1, 1};

// z runs from -0.5 at the left to 1.5 at the right, so it is in 0..1 from x = 2 to x = 6.
std::vector<DrawnVertex> steepQuad(const Drawing& drawing) {
  std::vector<DrawnVertex> quad = drawing.everything();
  for (DrawnVertex& vertex : quad) vertex.position[2] = 0.5f + vertex.position[0];
  return quad;
}

TEST(Clipping, CutsAtTheDepthPlanesThatTheStateSelects) {
  const auto row = [](const GraphicsState& with) {
    Drawing drawing;
    drawing.state.depthClampEnable = with.depthClampEnable;
    drawing.state.depthClipEnable = with.depthClipEnable;
    drawing.state.negativeOneToOne = with.negativeOneToOne;
    drawing.draw(steepQuad(drawing));
    drawing.render();
    return drawing.picture()[3];
  };
  EXPECT_EQ(row({}), "..1111..");
  EXPECT_EQ(row({.negativeOneToOne = true}), "111111..");
  EXPECT_EQ(row({.depthClampEnable = true}), "11111111");
  EXPECT_EQ(row({.depthClampEnable = true, .depthClipEnable = true}), "..1111..");
  EXPECT_EQ(row({.depthClipEnable = false}), "11111111");
}

TEST(Clipping, KeepsEachKindOfInterpolation) {
  // From x = 0 with w = 1 and value 0 to x = 8 with w = 3 and value 1; the far plane cuts it at 6.
  // At x = 4.5, t = 9/16, and with perspective (t / 3) / (1 - t + t / 3) = 0.3.
  for (const auto& [qualifier, expected] :
       {std::pair("", 0.3f), {"noperspective", 0.5625f}, {"flat", 1.0f}}) {
    Drawing drawing;
    drawing.qualifier = qualifier;
    drawing.draw({drawing.at(8, 4, one, 1.25f, 3), drawing.at(0, -8, {}, 0.25f),
                  drawing.at(0, 16, {}, 0.25f)});
    drawing.render();
    EXPECT_NEAR(drawing.color(4, 4)[0], expected, 1e-6) << qualifier;
    EXPECT_EQ(drawing.color(6, 4)[0], 0) << qualifier;
  }
}

TEST(Clipping, DrawsOnlyWhatIsInFrontOfTheEye) {
  // A floor at y = 1 with w from -1 to 4 is seen from y / w = 1/4 down, which is row 5.
  Drawing drawing;
  drawing.state.depthClampEnable = true;
  drawing.draw({{{0, 1, 0, -1}, one}, {{-40, 1, 0, 4}, one}, {{40, 1, 0, 4}, one}});
  drawing.render();
  const std::string none = "........", all = "11111111";
  EXPECT_THAT(drawing.picture(), ElementsAre(none, none, none, none, none, all, all, all));
}

TEST(Clipping, CullsOnlyWhenOneDistanceIsNegativeEverywhere) {
  Drawing drawing;
  drawing.addColors();
  drawing.vertexDeclarations = "out float gl_CullDistance[2];";
  drawing.vertexCode = "gl_CullDistance[0] = value.y; gl_CullDistance[1] = value.z;";
  drawing.draw({drawing.at(0, 0, {1, -1, 1}), drawing.at(16, 0, {1, 1, -1}),
                drawing.at(0, 16, {1, -1, -1}), drawing.at(0, 0, {2, 1, -1}),
                drawing.at(16, 0, {2, 1, -1}), drawing.at(0, 16, {2, 1, -1})});
  drawing.render();
  EXPECT_THAT(drawing.picture(), Each("11111111"));
}

TEST(Clipping, CutsAtTheSidesOfAFractionalViewport) {
  Drawing drawing({.samples = 4});
  drawing.state.viewports = {{1.5f, 0, 4, 8, 0, 1}};
  drawing.draw({{{-9, -9, 0, 1}, one}, {{30, -9, 0, 1}, one}, {{-9, 30, 0, 1}, one}});
  drawing.render();
  EXPECT_EQ(drawing.picture(0)[2], "..1111..");  // This sample is at x = 0.375,
  EXPECT_EQ(drawing.picture(1)[2], ".1111...");  // and this one at 0.875.
}

TEST(Clipping, DropsAPointWhoseCentreIsOutside) {
  Drawing drawing;
  drawing.state.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
  drawing.vertexCode = "gl_PointSize = 4;";
  drawing.draw({drawing.at(-0.25f, 4), drawing.at(7.75f, 4)});
  drawing.render();
  EXPECT_EQ(drawing.picture()[4], "......11");
}

TEST(Clipping, FillsTheScreenWithAHugeTriangle) {
  for (float size : {1e3f, 1e10f, 1e20f, 1e37f}) {
    Drawing drawing;
    drawing.addColors();
    drawing.draw({{{-size, -size, 0.5f, 1}, one},
                  {{3 * size, -size, 0.5f, 1}, one},
                  {{-size, 3 * size, 0.5f, 1}, one}});
    drawing.render();
    EXPECT_THAT(drawing.picture(), Each("11111111")) << size;
  }
}

TEST(Clipping, SurvivesAnyCoordinates) {
  const float values[] = {0,    -0.0f,  0.3f,  -1,     1,        1e-44f,    -1e-30f,
                          1e9f, -1e19f, 3e38f, -3e38f, INFINITY, -INFINITY, NAN};
  std::mt19937 random(1);
  std::vector<DrawnVertex> vertices(3000);
  for (DrawnVertex& vertex : vertices) {
    for (float& word : vertex.position) word = values[random() % std::size(values)];
    for (float& word : vertex.value) word = values[random() % std::size(values)];
  }
  Drawing drawing({140, 40, VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_D24_UNORM_S8_UINT});
  drawing.vertexDeclarations = "out float gl_ClipDistance[1];";
  drawing.vertexCode = "gl_ClipDistance[0] = value.x; gl_PointSize = value.y;";
  drawing.state.depthTestEnable = drawing.state.depthWriteEnable = drawing.state.depthBiasEnable =
      true;
  drawing.state.depthCompareOp = VK_COMPARE_OP_ALWAYS;
  drawing.state.depthBiasSlopeFactor = 1;
  drawing.state.scissors = {{{0, 0}, {139, 40}}};
  for (int i = 0; i < 18; ++i) {
    drawing.state.topology = i % 3 == 0 ? VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP
                                        : static_cast<VkPrimitiveTopology>(i % 3 - 1);
    drawing.state.polygonMode = static_cast<VkPolygonMode>(i / 3 % 3);
    drawing.state.depthClampEnable = i >= 9;
    drawing.state.lineRasterizationMode =
        i % 2 ? VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT : VK_LINE_RASTERIZATION_MODE_DEFAULT_EXT;
    drawing.draw(vertices);
  }
  drawing.render();
  for (uint32_t y = 0; y < 40; ++y) EXPECT_EQ(drawing.depth(139, y), 1) << "outside the scissor";
}

}  // namespace
}  // namespace refrast
