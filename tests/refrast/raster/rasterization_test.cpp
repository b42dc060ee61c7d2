#include <gmock/gmock.h>

#include <cmath>
#include <random>

#include "refrast/error.h"
#include "tests/support/drawing.h"

namespace refrast {
namespace {

using test::Drawing;
using testing::ElementsAre;
using Picture = std::vector<std::string>;

constexpr Color one = {1, 1, 1, 1};

TEST(Triangles, TakeTheSamplesOnTheirTopAndLeftEdges) {
  Drawing drawing({4, 4});
  drawing.draw({drawing.at(0.5f, 0.5f), drawing.at(3.5f, 0.5f), drawing.at(0.5f, 3.5f)});
  drawing.render();
  EXPECT_THAT(drawing.picture(), ElementsAre("111.", "11..", "1...", "...."));
}

TEST(Triangles, SnapToTheNearestOf256Subpixels) {
  for (const auto& [subpixels, row] : {std::pair(0.4f, "1111"), {0.6f, ".111"}}) {
    Drawing drawing({4, 4});
    const float left = 0.5f + subpixels / 256;
    drawing.draw({drawing.at(left, -4), drawing.at(left, 12), drawing.at(20, 4)});
    drawing.render();
    EXPECT_EQ(drawing.picture()[1], row);
  }
}

TEST(Triangles, FaceByTheSignOfTheirArea) {
  // (0,0), (0,16), (16,0) has a = -(0 * 0 - 16 * 16) / 2 > 0: front, if counter-clockwise.
  for (int i = 0; i < 8; ++i) {
    Drawing drawing;
    drawing.state.frontFace = static_cast<VkFrontFace>(i % 2);
    drawing.state.cullMode = i / 2;
    drawing.fragmentCode = "color = vec4(gl_FrontFacing ? 1 : 2);";
    drawing.draw({drawing.at(0, 0), drawing.at(0, 16), drawing.at(16, 0)});
    drawing.render();
    EXPECT_EQ(drawing.picture()[0][0], "12.21..."[i]) << i;
  }
}

TEST(Triangles, CoverTheStandardSampleLocations) {
  // The x and y of each sample in sixteenths, from the table of standard-sample-locations.
  const std::pair<std::string, std::string> tables[] = {{"8", "8"},
                                                        {"c4", "c4"},
                                                        {"6e2a", "26ae"},
                                                        {"97d531bf", "5b93d7f1"},
                                                        {"975c3adb68420fe1", "95a76db3e12c84f0"}};
  for (const auto& [xs, ys] : tables) {
    const auto samples = static_cast<uint32_t>(xs.size());
    Drawing drawing({.samples = samples});
    drawing.qualifier = "sample";
    drawing.draw(
        {drawing.at(0, 0, {0, 0}), drawing.at(16, 0, {256, 0}), drawing.at(0, 16, {0, 256})});
    drawing.render();
    for (uint32_t s = 0; s < samples; ++s) {
      EXPECT_EQ(drawing.color(0, 0, s)[0], std::stoi(xs.substr(s, 1), nullptr, 16));
      EXPECT_EQ(drawing.color(0, 0, s)[1], std::stoi(ys.substr(s, 1), nullptr, 16));
    }
  }
}

TEST(Points, AreSquaresWithCoordinatesFromTheExactCentre) {
  Drawing drawing;
  drawing.state.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
  drawing.vertexCode = "gl_PointSize = 2.5;";
  drawing.fragmentCode = "color = vec4(1, gl_PointCoord, v.x);";
  drawing.draw({drawing.at(3.3015f, 3, {7})});
  drawing.render();
  EXPECT_EQ(drawing.picture()[2], "..111...");  // x from 2.05 to 4.55, y from 1.75 to 4.25.
  EXPECT_EQ(drawing.picture()[1], "........");
  EXPECT_NEAR(drawing.color(4, 2)[1], 0.5 + (4.5 - 3.3015) / 2.5, 1e-6);
  EXPECT_NEAR(drawing.color(4, 2)[2], 0.5 + (2.5 - 3) / 2.5, 1e-6);
  EXPECT_EQ(drawing.color(4, 2)[3], 7);
}

Drawing lineDrawing(VkLineRasterizationModeEXT mode, const test::DrawingFormat& format = {}) {
  Drawing drawing(format);
  drawing.state.topology = VK_PRIMITIVE_TOPOLOGY_LINE_STRIP;
  drawing.state.lineRasterizationMode = mode;
  drawing.addColors();
  return drawing;
}

TEST(Lines, AreRectanglesInterpolatedByProjection) {
  Drawing drawing = lineDrawing(VK_LINE_RASTERIZATION_MODE_DEFAULT_EXT);
  drawing.state.lineWidth = 2;
  drawing.draw({drawing.at(2.25f, 2.25f, {1, 0}), drawing.at(5.25f, 5.25f, {1, 1})});
  drawing.render();
  // |x - y| <= sqrt(2), and 4.5 <= x + y <= 10.5.
  EXPECT_THAT(drawing.picture(), ElementsAre("........", "........", "..11....", "..111...",
                                             "...111..", "....1...", "........", "........"));
  EXPECT_NEAR(drawing.color(4, 3)[1], (8 - 4.5) / 6, 1e-6);
}

TEST(Lines, SmoothOnesAreUnsupported) {
  Drawing drawing = lineDrawing(VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH_EXT);
  drawing.draw({drawing.at(1, 1), drawing.at(5, 5)});
  EXPECT_THAT([&] { drawing.render(); },
              testing::Throws<Error>(testing::Property(&Error::kind, Error::Kind::unsupported)));
}

// The rule as primsrast-lines-bresenham words it, by intersecting the segment with each diamond.
bool exitsDiamond(std::array<double, 4> line, double x, double y) {
  constexpr double e = 1e-5;
  const double ax = line[0] - e - x, ay = line[1] - e * e - y;
  const double dx = line[2] - line[0], dy = line[3] - line[1];
  if (std::abs(ax + dx) + std::abs(ay + dy) < 0.5) return false;
  double enter = 0, leave = 1;
  for (const auto& [sx, sy] : {std::pair(1, 1), {1, -1}, {-1, 1}, {-1, -1}}) {
    const double room = 0.5 - (sx * ax + sy * ay), rate = sx * dx + sy * dy;
    if (rate > 0) leave = std::min(leave, room / rate);
    if (rate < 0) enter = std::max(enter, room / rate);
    if (rate == 0 && room <= 0) return false;
  }
  return enter < leave;
}

TEST(BresenhamLines, FollowTheDiamondExitRuleExactly) {
  std::mt19937 random(1);
  for (int i = 0; i < 400; ++i) {
    std::array<double, 4> line;
    for (double& coordinate : line) coordinate = random() % 33 / 4.0;
    const int width = i % 4 == 3 ? 2 + i / 4 % 3 : 1;
    Drawing drawing =
        lineDrawing(VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT, {.samples = i % 2 ? 4u : 1u});
    drawing.state.lineWidth = static_cast<float>(width) + (width > 1 ? 0.4f : 0);
    drawing.draw({drawing.at(line[0], line[1]), drawing.at(line[2], line[3])});
    drawing.render({.threads = 1});
    SCOPED_TRACE(testing::PrintToString(line) + " " + std::to_string(width));

    const int minor = std::abs(line[2] - line[0]) >= std::abs(line[3] - line[1]);
    line[minor] -= (width - 1) / 2.0;
    line[2 + minor] -= (width - 1) / 2.0;
    Picture expected(8, "........");
    for (int pixel = 0; pixel < 64 * width; ++pixel) {
      const int x = pixel % 8, y = pixel / 8 % 8, back = pixel / 64;
      if (exitsDiamond(line, x + 0.5 - back * (1 - minor), y + 0.5 - back * minor))
        expected[y][x] = '1';
    }
    ASSERT_EQ(drawing.picture(i % 2 ? 3 : 0), expected);
  }
}

TEST(Stipple, RunsOnThroughAStripAndRestartsInAList) {
  for (const auto mode :
       {VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT, VK_LINE_RASTERIZATION_MODE_RECTANGULAR_EXT}) {
    Drawing drawing = lineDrawing(mode, {16, 2});
    drawing.state.stippledLineEnable = true;
    drawing.state.lineStippleFactor = 2;
    drawing.state.lineStipplePattern = 0b1000'1101;
    drawing.draw({drawing.at(0.25f, 0.5f), drawing.at(3.25f, 0.5f), drawing.at(15.25f, 0.5f)});
    drawing.state.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST;
    drawing.draw({drawing.at(0.25f, 1.5f), drawing.at(3.25f, 1.5f), drawing.at(3.25f, 1.5f),
                  drawing.at(15.25f, 1.5f)});
    drawing.render();
    EXPECT_THAT(drawing.picture(), ElementsAre("11..1111......1.", "11.11..1111.....")) << mode;
  }
}

TEST(PolygonMode, PointsTakeTheirOwnVertexButTheTrianglesFlatValue) {
  for (const auto& [qualifier, top, bottom] :
       {std::tuple("", "1..2", "3..."), {"flat", "1..1", "1..."}}) {
    Drawing drawing({4, 4});
    drawing.state.polygonMode = VK_POLYGON_MODE_POINT;
    drawing.qualifier = qualifier;
    drawing.vertexCode = "gl_PointSize = 1;";
    drawing.draw(
        {drawing.at(0.5f, 0.5f, {1}), drawing.at(3.5f, 0.5f, {2}), drawing.at(0.5f, 3.5f, {3})});
    drawing.render();
    EXPECT_THAT(drawing.picture(), ElementsAre(top, "....", "....", bottom));
  }
}

TEST(PolygonMode, DrawsTheEdgesOfATriangleWithNoArea) {
  Drawing drawing({4, 2});
  drawing.state.polygonMode = VK_POLYGON_MODE_LINE;
  drawing.addColors();
  drawing.draw({drawing.at(0, 0.5f), drawing.at(2, 0.5f), drawing.at(3, 0.5f)});
  drawing.render();
  EXPECT_THAT(drawing.picture(), ElementsAre("222.", "...."));
}

TEST(DepthBias, AddsTheSlopeAndTheFormatsUnit) {
  // z = 1/4 + x / 64 + y / 32, so m = 1/32, and it reaches 3/4, whose exponent is -1.
  const double unbiased = 0.25 + 0.5 / 64 + 0.5 / 32;
  const struct {
    VkFormat format;
    float constant, slope, clamp;
    double bias;
  } cases[] = {{VK_FORMAT_D32_SFLOAT, 4096, 0, 0, 4096 * 0x1p-24},
               {VK_FORMAT_D16_UNORM, 1024, 0, 0, 1024 * 0x1p-16},
               {VK_FORMAT_D24_UNORM_S8_UINT, 8192, 2, 0, 8192 * 0x1p-24 + 2.0 / 32},
               {VK_FORMAT_D32_SFLOAT, 0, 4, 0.0625f, 0.0625},
               {VK_FORMAT_D32_SFLOAT, 0, -4, 0.0625f, -0.125},
               {VK_FORMAT_D32_SFLOAT, 0, -4, -0.0625f, -0.0625}};
  for (const auto& each : cases) {
    Drawing drawing({.depthStencil = each.format});
    drawing.state.depthTestEnable = drawing.state.depthWriteEnable = drawing.state.depthBiasEnable =
        true;
    drawing.state.depthCompareOp = VK_COMPARE_OP_ALWAYS;
    drawing.state.depthBiasConstantFactor = each.constant;
    drawing.state.depthBiasSlopeFactor = each.slope;
    drawing.state.depthBiasClamp = each.clamp;
    drawing.draw({drawing.at(0, 0, one, 0.25f), drawing.at(16, 0, one, 0.5f),
                  drawing.at(0, 16, one, 0.75f)});
    drawing.render();
    EXPECT_NEAR(drawing.depth(0, 0), unbiased + each.bias,
                each.format == VK_FORMAT_D16_UNORM ? 0.5 / 65535 : 1e-7);
  }
}

}  // namespace
}  // namespace refrast
