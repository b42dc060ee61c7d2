// The allowed values of single pixels, worked out from the spec.
#include <gtest/gtest-spi.h>

#include <cmath>
#include <cstring>
#include <set>

#include "compare/glsl/compiler.h"
#include "refrast/error.h"
#include "refrast/gtest.h"
#include "refrast/render.h"
#include "tests/refrast/oracle/sketch.h"

namespace refrast::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

constexpr std::array<float, 4> black = {0, 0, 0, 0}, red = {1, 0, 0, 1}, green = {0, 1, 0, 1};
constexpr Plane color = {0}, depth = {1, VK_IMAGE_ASPECT_DEPTH_BIT},
                stencil = {1, VK_IMAGE_ASPECT_STENCIL_BIT};
constexpr double full = Sketch::size;
constexpr VkPipelineColorBlendAttachmentState additive = {true,
                                                          VK_BLEND_FACTOR_ONE,
                                                          VK_BLEND_FACTOR_ONE,
                                                          VK_BLEND_OP_ADD,
                                                          VK_BLEND_FACTOR_ONE,
                                                          VK_BLEND_FACTOR_ONE,
                                                          VK_BLEND_OP_ADD,
                                                          15};

Sketch flatSketch(std::vector<SketchDraw> draws) {
  return {.clearColor = black, .qualifier = "flat", .draws = std::move(draws)};
}

AllowedValues allowedAt(const Scene& scene, uint32_t x, uint32_t y, const Plane& plane = color,
                        const DeviceProfile& profile = referenceProfile()) {
  return Oracle(scene, profile).allowed(plane, x, y);
}

// The first component's allowed values, times `scale`.
std::set<int> codesOf(const AllowedValues& allowed, double scale = 255) {
  std::set<int> codes;
  for (const AllowedValues::Range& range : allowed.alternatives) {
    for (long code = std::lround(range.low[0] * scale); code <= std::lround(range.high[0] * scale);
         ++code) {
      codes.insert(static_cast<int>(code));
    }
  }
  return codes;
}

void setRed(Frame& frame, uint32_t x, uint32_t y, uint8_t value) {
  frame.images[0].texels[size_t{4} * (y * Sketch::size + x)] = value;
}

void addStage(Scene& scene, VkShaderStageFlagBits stage, const std::string& glsl) {
  scene.shaders.push_back(compileGlsl(stage, "#version 450\n" + glsl));
  PipelineState state = *scene.pipelines[0].state;
  state.stages.push_back({stage, static_cast<Id>(scene.shaders.size() - 1)});
  scene.pipelines[0].state = std::make_shared<PipelineState>(state);
}

TEST(Conversion, TakesEitherNeighbour) {
  // 0.5 * 255 = 127.5.
  const Scene scene = flatSketch({rectangle(0, 0, full, full, {0.5f})}).build();
  EXPECT_THAT(codesOf(allowedAt(scene, 3, 9)), ElementsAre(127, 128));
}

TEST(Coverage, DependsOnTheDevicesSubpixelBits) {
  // The edge at 10.53 is right of the centre 10.5. It may snap to 10.5 in sixteenths, but only to
  // 10.527 or 10.531 in 256ths.
  const Scene scene = flatSketch({rectangle(0, 0, 10.53, full, red)}).build();
  EXPECT_THAT(codesOf(allowedAt(scene, 10, 5)), ElementsAre(255));
  EXPECT_THAT(codesOf(allowedAt(scene, 10, 5, color, weakestProfile())), ElementsAre(0, 255));
  EXPECT_THAT(codesOf(allowedAt(scene, 11, 5, color, weakestProfile())), ElementsAre(0));
}

TEST(SharedEdge, IsCoveredExactlyOnce) {
  // The diagonal passes through the centre of (4, 5). One hit adds 0.2 * 255 = 51.
  Sketch sketch = flatSketch({rectangle(0, 0, 10, 10, {0.2f})});
  sketch.draws[0].state.blendAttachments = {additive};
  const Scene scene = sketch.build();
  for (const uint8_t wrong : {0, 102}) {
    Frame frame = render(scene);
    setRed(frame, 4, 5, wrong);
    const Judgement judgement = Oracle(scene, weakestProfile()).judge(frame);
    ASSERT_EQ(judgement.pixels.violation, 1u);
    const Finding& finding = judgement.findings.at(0);
    EXPECT_THAT(finding.cause, HasSubstr("a crack or a double hit"));
    EXPECT_EQ(finding.anchor, "primsrast-polygons-basic");
    EXPECT_EQ(std::tuple(finding.place.draw, finding.x, finding.y, finding.assumed),
              std::tuple(0u, 4u, 5u, false));
  }
}

TEST(Interpolation, SpansWhatSnappingAllows) {
  // Red rises from 0 at x = 0.01 to 1 at x = 4.01. Both may snap by -0.01 or +0.0525, so at the
  // centre 2.5 it lies in (2.49 - 0.0525) / 4 to (2.49 + 0.01) / 4, or 155.4 to 159.4 of 255.
  Sketch sketch{.draws = {{.vertices = {vertexAt(0.01, 0, black), vertexAt(4.01, 0, red),
                                        vertexAt(0.01, 40, black)}}}};
  EXPECT_THAT(codesOf(allowedAt(sketch.build(), 2, 1, color, weakestProfile())),
              ElementsAre(155, 156, 157, 158, 159, 160));
}

TEST(DepthBias, AllowsOneOrTwoStepsForEachUnit) {
  // 0.25 * 65535 = 16383.75, and 100 units add 100 to 200 steps.
  Sketch sketch = flatSketch({rectangle(0, 0, full, full, red, 0.25f)});
  sketch.depthFormat = VK_FORMAT_D16_UNORM;
  GraphicsState& state = sketch.draws[0].state;
  state.depthTestEnable = state.depthWriteEnable = state.depthBiasEnable = true;
  state.depthCompareOp = VK_COMPARE_OP_ALWAYS;
  state.depthBiasConstantFactor = 100;
  const std::set<int> codes = codesOf(allowedAt(sketch.build(), 3, 9, depth), 65535);
  EXPECT_EQ(std::pair(*codes.begin(), *codes.rbegin()), std::pair(16483, 16584));
}

TEST(DepthClamp, MayRoundAnEndThatTheViewportsScaleRounds) {
  Sketch sketch = flatSketch({rectangle(0, 0, full, full, red, 1.5f)});
  sketch.depthFormat = VK_FORMAT_D32_SFLOAT;
  GraphicsState& state = sketch.draws[0].state;
  state.depthClampEnable = state.depthTestEnable = state.depthWriteEnable = true;
  state.depthCompareOp = VK_COMPARE_OP_ALWAYS;
  const auto allowedFor = [&](float maxDepth) {
    state.viewports = {{0, 0, full, full, 0.5f, maxDepth}};
    return allowedAt(sketch.build(), 3, 9, depth).alternatives.at(0);
  };
  EXPECT_LE(allowedFor(0.1f).low[0], 0.5f + (0.1f - 0.5f));
  EXPECT_NEAR(allowedFor(0.1f).low[0], 0.1, 1e-6);
  EXPECT_EQ(allowedFor(0.25f).low[0], 0.25);
  EXPECT_EQ(allowedFor(0.25f).high[0], 0.25);
}

TEST(DepthTest, KnowsThatAPrimitiveDrawnAgainIsEqual) {
  SketchDraw first{.vertices = {vertexAt(0.3, 0.3, green, 0.1f), vertexAt(40.1, 3.7, green, 0.9f),
                                vertexAt(2.2, 44.4, green, 0.4f)}};
  first.state.depthTestEnable = first.state.depthWriteEnable = true;
  first.state.depthCompareOp = VK_COMPARE_OP_LESS;
  SketchDraw second = first;
  second.vertices[0].color = red;
  for (const auto& [op, expected] :
       {std::pair(VK_COMPARE_OP_EQUAL, 255), {VK_COMPARE_OP_LESS, 0}}) {
    second.state.depthCompareOp = op;
    Sketch sketch = flatSketch({first, second});
    sketch.depthFormat = VK_FORMAT_D32_SFLOAT;
    EXPECT_THAT(codesOf(allowedAt(sketch.build(), 9, 9)), ElementsAre(expected));
  }
}

TEST(Stencil, KeepsAlternativesApart) {
  // A lone edge through the centre: the sample keeps 0 or takes 200, and nothing between.
  Sketch sketch = flatSketch({rectangle(0, 0, 10.5, full, red)});
  sketch.depthFormat = VK_FORMAT_D32_SFLOAT_S8_UINT;
  GraphicsState& state = sketch.draws[0].state;
  state.stencilTestEnable = true;
  state.front = state.back = {{}, VK_STENCIL_OP_REPLACE, {}, VK_COMPARE_OP_ALWAYS, 255, 255, 200};
  EXPECT_THAT(codesOf(allowedAt(sketch.build(), 10, 5, stencil), 1), ElementsAre(0, 200));
}

TEST(Multisampling, ResolvesTheCoveredSamples) {
  // Of the standard locations, x = 0.125 and 0.375 lie left of the edge: 127.5, give or take 1.5.
  Sketch sketch = flatSketch({rectangle(0, 0, 10.5, full, red)});
  sketch.samples = VK_SAMPLE_COUNT_4_BIT;
  const std::set<int> codes = codesOf(allowedAt(sketch.build(), 10, 5));
  EXPECT_GE(*codes.begin(), 126);
  EXPECT_LE(*codes.rbegin(), 129);
}

TEST(Multisampling, MayTakeFragCoordDepthAnywhereInThePixel) {
  // Depth rises by 1/8 in each pixel, so from 1/2 to 5/8 across this one: 127.5 to 159.4 of 255.
  // Its mean over the samples is 143.4.
  Sketch sketch{.samples = VK_SAMPLE_COUNT_4_BIT,
                .fragmentCode = "result = vec4(gl_FragCoord.z, gl_SampleID, 0, 0);",
                .draws = {{.vertices = {vertexAt(0, 0, red, 0), vertexAt(8, 0, red, 1),
                                        vertexAt(0, 48, red, 0)}}}};
  const std::set<int> codes = codesOf(allowedAt(sketch.build(), 4, 1));
  EXPECT_THAT(codes, testing::IsSupersetOf({128, 159}));
  EXPECT_GE(*codes.begin(), 125);
  EXPECT_LE(*codes.rbegin(), 162);
}

TEST(Multisampling, MayStayAtPixelRateDespiteASampleInput) {
  // Only sample 0, at x = 0.375, is drawn: a quarter of 0.375 or of 0.5 is 23.9 or 31.9 of 255.
  Sketch sketch{.samples = VK_SAMPLE_COUNT_4_BIT,
                .clearColor = black,
                .fragmentCode = "result = vec4(gl_FragCoord.x, tint.gba);",
                .qualifier = "sample",
                .draws = {rectangle(0, 0, full, full, red)}};
  sketch.draws[0].state.sampleMask = 1;
  EXPECT_THAT(codesOf(allowedAt(sketch.build(), 0, 0)), testing::IsSupersetOf({24, 32}));
  sketch.draws[0].state.sampleShadingEnable = true;
  sketch.draws[0].state.minSampleShading = 1;
  EXPECT_FALSE(codesOf(allowedAt(sketch.build(), 0, 0)).contains(32));
}

// A cube of 16x16 texels in which each level holds ten times its number.
std::set<int> cubeCodes(const std::string& direction) {
  Scene scene = Sketch{.draws = {rectangle(0, 0, full, full, black)}}.build();
  Image& cube = scene.images.back();
  cube = {.name = "map",
          .format = VK_FORMAT_R8_UNORM,
          .extent = {16, 16, 1},
          .mipLevels = 5,
          .arrayLayers = 6};
  for (size_t level = 0; level < 5; ++level)
    cube.contents.texels.insert(cube.contents.texels.end(), 6 * (256 >> 2 * level), 10 * level);
  scene.shaders[1] = compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT, R"(#version 450
layout(binding = 0) uniform samplerCube map;
layout(location = 0) out vec4 result;
void main() { result = texture(map, )" + direction + "); }");
  return codesOf(allowedAt(scene, 0, 0));
}

TEST(CubeLod, MayComeFromAnyPixelOfTheQuad) {
  // With x = 0.1 and z = 1 here, and z = 0.25 in the next pixel, ds/dx is 0.0375 here and 0.6
  // there. That is 0.6 and 9.6 texels, so level 0 or level 3.
  EXPECT_THAT(cubeCodes("vec3(0.1, 0, 1.375 - 0.75 * gl_FragCoord.x)"),
              testing::IsSupersetOf({0, 30}));
  // Here z changes by 0.01, so the quad's pixels agree on level 0.
  EXPECT_LT(*cubeCodes("vec3(0.1, 0, 1.005 - 0.01 * gl_FragCoord.x)").rbegin(), 10);
}

// An anisotropic lookup in a texture that is black but for one column of level 0.
Scene sceneWithColumn(const std::string& lookup, uint32_t column, uint8_t value) {
  Sketch sketch{.fragmentCode = "result = " + lookup + ";",
                .draws = {rectangle(0, 0, full, full, black)}};
  sketch.sampler.magFilter = sketch.sampler.minFilter = VK_FILTER_LINEAR;
  sketch.sampler.anisotropyEnable = true;
  sketch.sampler.maxAnisotropy = 4;
  Scene scene = sketch.build();
  Bytes& texels = scene.images.back().contents.texels;
  std::fill(texels.begin(), texels.end(), 0);
  for (size_t row = 0; row < 32; ++row) texels[4 * (32 * row + column)] = value;
  return scene;
}

// Whether pixel (0, 0) may take anything from that column.
bool reachesColumn(const std::string& lookup, uint32_t column) {
  return codesOf(allowedAt(sceneWithColumn(lookup, column, 255), 0, 0)).contains(128);
}

TEST(Anisotropy, ReachesOneTexelBeyondLinearFiltering) {
  // Linear filtering at u = 16 reads texels 15 and 16. The footprint is 8 texels long in v.
  const std::string lookup = "textureLod(map, vec2(0.505, gl_FragCoord.y / 4), 0)";
  for (const uint32_t column : {14, 17}) EXPECT_TRUE(reachesColumn(lookup, column));
  for (const uint32_t column : {13, 18}) EXPECT_FALSE(reachesColumn(lookup, column));
}

TEST(Anisotropy, ReachesNoFurtherThanLinearFilteringWhereItMagnifies) {
  for (const uint32_t column : {15, 16})
    EXPECT_TRUE(reachesColumn("texture(map, vec2(0.505))", column));
  for (const uint32_t column : {14, 17})
    EXPECT_FALSE(reachesColumn("texture(map, vec2(0.505))", column));
}

TEST(Anisotropy, TakesAtMostTwoSamplesOfARoundFootprint) {
  // Sides of 8 texels give an LOD of 3, or 2 with two samples. Only level 0 has anything.
  EXPECT_FALSE(reachesColumn("texture(map, gl_FragCoord.xy / 4, -0.5)", 4));
  // Four samples of a long one give 1, and the bias takes that into level 0.
  EXPECT_TRUE(reachesColumn("texture(map, gl_FragCoord.xy / vec2(4, 16), -0.5)", 4));
}

TEST(Anisotropy, AccusesNoMixOfTheTexturesTexelsWhereTheFootprintIsLong) {
  const auto verdict = [](const std::string& lookup, uint8_t value) {
    const Scene scene = sceneWithColumn(lookup, 2, 200);
    Frame frame = render(scene);
    setRed(frame, 0, 0, value);
    return Oracle(scene, referenceProfile()).judge(frame).planes.at(0).pixels.at(0);
  };
  const std::string lookup = "texture(map, vec2(0.505, gl_FragCoord.y / 8))";
  EXPECT_EQ(verdict(lookup, 100), Verdict::undefined);
  EXPECT_EQ(verdict(lookup, 250), Verdict::violation);
  EXPECT_EQ(verdict("texture(map, vec2(0.505))", 100), Verdict::violation);
}

TEST(Anisotropy, MayGoByTheDerivativesWithAnExplicitLod) {
  // u is 16.16 at the pixel's centre, and 8 more in each pixel.
  const std::string lookup = "textureLod(map, vec2(0.38 + gl_FragCoord.x / 4, 0.5), 0)";
  EXPECT_TRUE(reachesColumn(lookup, 24));
  EXPECT_FALSE(reachesColumn(lookup, 27));
}

// So many layers of 0.7 over 0.2, with this alpha.
std::set<int> chainCodes(const std::string& alpha, size_t layers) {
  SketchDraw draw = rectangle(0, 0, full, full, black);
  draw.state.blendAttachments = {additive};
  draw.state.blendAttachments[0].srcColorBlendFactor = VK_BLEND_FACTOR_SRC_ALPHA;
  draw.state.blendAttachments[0].dstColorBlendFactor = VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA;
  const Sketch sketch{.fragmentCode = "result = vec4(0.7, 0, 0, " + alpha + ");",
                      .draws = std::vector(layers, draw)};
  return codesOf(allowedAt(sketch.build(), 30, 2));
}

TEST(BlendChain, GrowsAsADeviceThatAlwaysRoundsOneWayDoes) {
  // In codes the source is 178.5, its factor 5.1, and the destination's 249.9. The clear value is
  // a little above 51. A blend at a finer precision may come out a code further.
  int low = 51, high = 52;
  for (int layer = 0; layer < 64; ++layer) {
    low = 178 * 5 / 255 + low * 249 / 255;
    high = (179 * 6 + 254) / 255 + (high * 250 + 254) / 255;
  }
  const std::set<int> codes = chainCodes("0.02", 64);
  EXPECT_THAT(low - *codes.begin(), testing::AnyOf(0, 1));
  EXPECT_THAT(*codes.rbegin() - high, testing::AnyOf(0, 1));
}

TEST(BlendChain, TakesBothFactorsFromOneUncertainAlpha) {
  // Whatever alpha from 0.25 to 0.75 each layer has, the colour tends to 178.5. A layer may be off
  // by 4 codes, and keeps three quarters of the error before it.
  const std::set<int> codes = chainCodes("0.5 + 0.25 * sin(1e9 * gl_FragCoord.x)", 40);
  EXPECT_THAT(codes, testing::IsSupersetOf({174, 183}));
  EXPECT_GE(*codes.begin(), 178 - 18);
  EXPECT_LE(*codes.rbegin(), 179 + 18);
}

TEST(Points, MayBeDrawnWithTheirCentreOutside) {
  Sketch sketch = flatSketch({{.vertices = {vertexAt(-1, 10, red)}}});
  sketch.draws[0].state.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
  sketch.vertexCode = "gl_PointSize = 6.0;";
  EXPECT_THAT(codesOf(allowedAt(sketch.build(), 1, 10)), ElementsAre(0, 255));
  EXPECT_THAT(codesOf(allowedAt(sketch.build(), 2, 10)), ElementsAre(0));
}

TEST(PolygonMode, MayDrawAVertexThatClippingMakesBeyondTheView) {
  // The near plane cuts the long edge at (50, 10), and a point of size 8 there reaches x = 46.
  Sketch sketch = flatSketch({{.vertices = {vertexAt(10, 10, red), vertexAt(90, 10, red, -0.5f),
                                            vertexAt(10, 200, red)}}});
  sketch.draws[0].state.polygonMode = VK_POLYGON_MODE_POINT;
  sketch.depthFormat = VK_FORMAT_D16_UNORM;
  sketch.draws[0].state.depthTestEnable = sketch.draws[0].state.depthWriteEnable = true;
  sketch.draws[0].state.depthCompareOp = VK_COMPARE_OP_ALWAYS;
  sketch.vertexCode = "gl_PointSize = 8.0;";
  EXPECT_TRUE(codesOf(allowedAt(sketch.build(), 46, 10, depth), 65535).contains(0));
  EXPECT_FALSE(codesOf(allowedAt(sketch.build(), 45, 10, depth), 65535).contains(0));
}

TEST(PolygonMode, MaySnapAVertexThatClippingMakes) {
  // The point where the edge leaves the view, at (9.9, 48), has this pixel's centre on its side.
  Sketch sketch =
      flatSketch({{.vertices = {vertexAt(6, 54, red), vertexAt(42, 54), vertexAt(30, 17.25)}}});
  sketch.draws[0].state.polygonMode = VK_POLYGON_MODE_POINT;
  EXPECT_THAT(codesOf(allowedAt(sketch.build(), 9, 47)), ElementsAre(0, 255));
}

Sketch wireframe(std::vector<SketchVertex> vertices) {
  Sketch sketch = flatSketch({{.vertices = std::move(vertices)}});
  sketch.draws[0].state.polygonMode = VK_POLYGON_MODE_LINE;
  return sketch;
}

TEST(PolygonMode, MayDrawATriangleThatOnlyTouchesTheViewTwiceOrNever) {
  // Its left edge lies on the view's right side. Each hit of a line 3 wide adds 0.2 * 255 = 51.
  Sketch sketch = wireframe({vertexAt(full, 0, {0.2f}), vertexAt(full, full), vertexAt(90, 0)});
  sketch.draws[0].state.lineWidth = 3;
  sketch.draws[0].state.blendAttachments = {additive};
  EXPECT_THAT(codesOf(allowedAt(sketch.build(), 47, 24)), testing::IsSupersetOf({0, 51, 102}));
}

TEST(PolygonMode, PutsTheEdgesThatClippingMakesInTheirPlace) {
  // The triangle's plane passes near the eye, so the least change to a clip plane moves them far.
  const Scene scene = wireframe({{{-0.6f, -0.1f, 0.3f, 1}, red},
                                 {{0.42f, 0.16f, -0.41f, -0.5f}, red},
                                 {{-0.8f, -0.5f, 1.6f, 1}, red}})
                          .build();
  EXPECT_THAT(render(scene), IsAllowedFor(scene, referenceProfile(), {.allPixels = true}));
}

TEST(DepthBias, MayTakeItsUnitFromAGuardBandBesideTheEye) {
  // Unclipped, depth grows without end towards w = 0, and a float's unit grows with it.
  Sketch sketch = flatSketch(
      {{.vertices = {{{0, -1.5f, -0.5f, -1}}, {{0.5f, -1, 0.5f, 1}}, {{-0.8f, 0.3f, 0.4f, 1}}}}});
  sketch.depthFormat = VK_FORMAT_D32_SFLOAT;
  GraphicsState& state = sketch.draws[0].state;
  state.depthClampEnable = state.depthBiasEnable = state.depthTestEnable = state.depthWriteEnable =
      true;
  state.depthCompareOp = VK_COMPARE_OP_ALWAYS;
  state.depthBiasConstantFactor = -300;
  const Scene scene = sketch.build();
  EXPECT_THAT(render(scene), IsAllowedFor(scene, referenceProfile(), {.allPixels = true}));
}

TEST(Stipple, HasAnyPhaseAfterACulledSegment) {
  // The first segment is 8 long, so the second starts in the gap if that counts, or else in the
  // dash.
  Sketch sketch = flatSketch(
      {{.vertices = {vertexAt(0, 4.5, red), vertexAt(8, 4.5, red), vertexAt(40, 4.5, red)}}});
  sketch.vertexCode = "gl_CullDistance[0] = gl_VertexIndex - 1.5;";
  GraphicsState& state = sketch.draws[0].state;
  state.topology = VK_PRIMITIVE_TOPOLOGY_LINE_STRIP;
  state.stippledLineEnable = true;
  state.lineStippleFactor = 1;
  state.lineStipplePattern = 0x00FF;
  EXPECT_THAT(codesOf(allowedAt(sketch.build(), 12, 4)), ElementsAre(0, 255));
}

TEST(LogicOp, SeesTheLowestSnormCodeOfALoadedTexel) {
  // The inverse of -128 is 127.
  Sketch sketch = flatSketch({rectangle(0, 0, full, full, red)});
  sketch.colorFormat = VK_FORMAT_R8_SNORM;
  sketch.loadOp = VK_ATTACHMENT_LOAD_OP_LOAD;
  sketch.draws[0].state.logicOpEnable = true;
  sketch.draws[0].state.logicOp = VK_LOGIC_OP_INVERT;
  Scene scene = sketch.build();
  scene.images[0].contents.texels.assign(size_t{Sketch::size} * Sketch::size, 0x80);
  EXPECT_TRUE(codesOf(allowedAt(scene, 3, 9), 127).contains(127));
}

TEST(Conversion, TakesBothSnormCodesForMinusOne) {
  Sketch sketch = flatSketch({rectangle(0, 0, full, full, {-1})});
  sketch.colorFormat = VK_FORMAT_R8G8B8A8_SNORM;
  const Scene scene = sketch.build();
  Frame frame = render(scene);
  setRed(frame, 3, 9, 0x80);
  EXPECT_THAT(frame, IsDefinedAndAllowedFor(scene, referenceProfile()));
}

TEST(Blending, RoundsEachOperandAndProductEitherWay) {
  // Source 0.5 and its alpha 0.25 are 127..128 and 63..64 of 255, and their product 31..33.
  // The destination 255 times 191..192 adds 191..192. Finer arithmetic gives 222.4 or more, less
  // half a step of its own error.
  for (const VkFormat format : {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R8_UNORM}) {
    Sketch sketch = flatSketch({rectangle(0, 0, full, full, {0.5f, 0, 0, 0.25f})});
    sketch.colorFormat = format;
    sketch.clearColor = red;
    sketch.draws[0].state.blendAttachments = {
        {true, VK_BLEND_FACTOR_SRC_ALPHA, VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA, {}, {}, {}, {}, 15}};
    EXPECT_THAT(codesOf(allowedAt(sketch.build(), 3, 9)), ElementsAre(221, 222, 223, 224, 225));
  }
}

TEST(Undefined, IsReportedWithItsCause) {
  const std::vector<std::pair<std::function<void(Sketch&)>, std::string>> cases = {
      {[](Sketch& sketch) {
         sketch.loadOp = VK_ATTACHMENT_LOAD_OP_DONT_CARE;
         sketch.draws[0].state.blendAttachments = {additive};
       },
       "DONT_CARE"},
      {[](Sketch& sketch) { sketch.fragmentCode = "result.gba = tint.gba;"; }, "write"},
      {[](Sketch& sketch) { sketch.fragmentCode = "result = vec4(sqrt(tint.g - 1.0));"; },
       "domain"},
      {[](Sketch& sketch) {
         sketch.draws[0].vertices[0].position[0] = NAN;
         sketch.draws[0].vertices.resize(3);
       },
       "NaN"},
      {[](Sketch& sketch) {
         sketch.depthFormat = VK_FORMAT_D32_SFLOAT;
         sketch.draws[0].state.depthTestEnable = true;
         sketch.draws[0].state.depthCompareOp = VK_COMPARE_OP_LESS;
         sketch.fragmentCode += "gl_FragDepth = 1.5;";
       },
       "outside the viewport's range"},
  };
  for (const auto& [change, cause] : cases) {
    Sketch sketch = flatSketch({rectangle(0, 0, full, full, red)});
    change(sketch);
    const Scene scene = sketch.build();
    Frame frame = render(scene);
    setRed(frame, 3, 9, 77);
    const Judgement judgement = Oracle(scene, referenceProfile()).judge(frame);
    EXPECT_EQ(judgement.worst(), Verdict::undefined) << cause;
    EXPECT_EQ(judgement.findings.at(0).kind, Finding::Kind::undefined);
    EXPECT_THAT(judgement.findings.at(0).cause, HasSubstr(cause));
  }
}

TEST(Undefined, IsTheSizeOfAPointThatNoShaderGivesOne) {
  Sketch sketch = flatSketch({rectangle(8, 8, 10, 10, red)});
  sketch.draws[0].state.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
  Scene scene = sketch.build();
  std::string source = scene.shaders[0].source;
  const std::string write = "gl_PointSize = 1.0;";
  scene.shaders[0] =
      compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, source.erase(source.find(write), write.size()));
  Frame frame = render(scene);
  setRed(frame, 3, 9, 77);
  const Judgement judgement = Oracle(scene, referenceProfile()).judge(frame);
  EXPECT_EQ(judgement.worst(), Verdict::undefined);
  EXPECT_THAT(judgement.findings.at(0).cause, HasSubstr("PointSize"));
}

TEST(Undefined, ShowsAtIdenticalPixelsOnlyWhenAllAreReplayed) {
  Sketch sketch = flatSketch({rectangle(0, 0, 10, full, red)});
  sketch.loadOp = VK_ATTACHMENT_LOAD_OP_DONT_CARE;
  const Scene scene = sketch.build();
  const Frame frame = render(scene);
  EXPECT_EQ(Oracle(scene, referenceProfile()).judge(frame).pixels.undefined, 0u);
  EXPECT_EQ(Oracle(scene, referenceProfile(), {.allPixels = true}).judge(frame).pixels.undefined,
            38u * 48);
}

TEST(Passes, CarryAlternativesThroughALoad) {
  // The two halves of a square are drawn in two passes, and still share their edge.
  Sketch sketch = flatSketch({rectangle(0, 0, 10, 10, {0.2f})});
  sketch.draws[0].state.blendAttachments = {additive};
  Scene scene = sketch.build();
  scene.passes[0].commands.back() = cmd::Draw{3};
  scene.passes.push_back({.colorAttachments = {{.view = {0}}}, .commands = {cmd::Draw{3, 1, 3}}});
  EXPECT_THAT(codesOf(allowedAt(scene, 4, 5)),
              testing::Each(testing::AllOf(testing::Ge(50), testing::Le(52))));
}

TEST(Passes, SampleWhatAnEarlierOneMayHaveDrawn) {
  Sketch sketch = flatSketch({rectangle(0, 0, 10.5, full, red)});
  sketch.postProcess = "texture(map, uv.yx)";
  const Scene scene = sketch.build();
  EXPECT_THAT(codesOf(allowedAt(scene, 5, 11)), ElementsAre(0));
  EXPECT_GE(*codesOf(allowedAt(scene, 5, 9)).begin(), 254);
  EXPECT_THAT(codesOf(allowedAt(scene, 5, 10)), testing::IsSupersetOf({0, 255}));
}

TEST(Query, CountsBetweenTheCertainAndThePossibleSamples) {
  // 10 columns of 4 are certain, and the 4 samples on the edge at 10.5 may go either way.
  Scene scene = flatSketch({rectangle(0, 0, 10.5, 4, red)}).build();
  const auto result = static_cast<Id>(scene.buffers.size());
  scene.buffers.push_back({"count", Bytes(4)});
  scene.queryPools.push_back({"pool"});
  std::vector<Command>& commands = scene.passes[0].commands;
  commands.insert(commands.begin(), cmd::BeginQuery{0, 0, VK_QUERY_CONTROL_PRECISE_BIT});
  commands.push_back(cmd::EndQuery{0, 0});
  scene.passes.push_back(
      {.kind = PassKind::outside, .commands = {cmd::CopyQueryPoolResults{0, 0, 1, result, 0, 4}}});
  Oracle oracle(scene, referenceProfile());
  Frame frame = oracle.reference();
  for (const uint8_t count : {39, 40, 44, 45}) {
    frame.buffers[result][0] = count;
    EXPECT_EQ(oracle.judge(frame).words.violation, count < 40 || count > 44 ? 1u : 0u)
        << int{count};
  }
}

TEST(GeometryShader, IsFollowed) {
  // It moves the square by half the viewport.
  Scene scene = flatSketch({rectangle(0, 0, 10, 10, red)}).build();
  addStage(scene, VK_SHADER_STAGE_GEOMETRY_BIT, R"(
    layout(triangles) in;
    layout(triangle_strip, max_vertices = 3) out;
    layout(location = 0) flat in vec4 given[];
    layout(location = 0) flat out vec4 tint;
    void main() {
      for (int i = 0; i < 3; ++i) {
        gl_Position = gl_in[i].gl_Position + vec4(1, 0, 0, 0);
        tint = given[i];
        EmitVertex();
      }
    })");
  EXPECT_THAT(codesOf(allowedAt(scene, 4, 5)), ElementsAre(0));
  EXPECT_THAT(codesOf(allowedAt(scene, 28, 5)), ElementsAre(255));
}

Scene tessellatedTriangle(const std::string& tint) {
  Sketch sketch{.clearColor = black,
                .draws = {{.vertices = {vertexAt(0, 0), vertexAt(20, 0), vertexAt(0, 20)}}}};
  sketch.draws[0].state.topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST;
  sketch.draws[0].state.patchControlPoints = 3;
  Scene scene = sketch.build();
  addStage(scene, VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, R"(
    layout(vertices = 3) out;
    void main() {
      gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
      gl_TessLevelInner[0] = gl_TessLevelOuter[0] = gl_TessLevelOuter[1] = gl_TessLevelOuter[2] = 4;
    })");
  addStage(scene, VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, R"(
    layout(triangles) in;
    layout(location = 0) out vec4 tint;
    void main() {
      vec3 t = gl_TessCoord;
      gl_Position = t.x * gl_in[0].gl_Position + t.y * gl_in[1].gl_Position + t.z * gl_in[2].gl_Position;
      tint = vec4()" + tint + ");}");
  return scene;
}

TEST(Tessellation, BoundsAPlanarPatch) {
  // At x = 6.5, t.y = 6.5 / 20, which is 82.9 of 255.
  const std::set<int> codes = codesOf(allowedAt(tessellatedTriangle("t.y"), 6, 3));
  EXPECT_GE(*codes.begin(), 82);
  EXPECT_LE(*codes.rbegin(), 84);
}

TEST(Tessellation, BoundsACurvedPatch) {
  // At x = 6.5, t.y = 0.325. A mix of squares is at least the square of the mix, which is 26.9 of
  // 255, and at most the mix itself, which is 82.9.
  const Scene scene = tessellatedTriangle("t.y * t.y");
  const std::set<int> codes = codesOf(allowedAt(scene, 6, 3));
  EXPECT_GE(*codes.begin(), 26);
  EXPECT_LE(*codes.rbegin(), 84);
  Frame frame = render(scene);
  setRed(frame, 6, 3, 200);
  EXPECT_EQ(Oracle(scene, referenceProfile()).judge(frame).worst(), Verdict::violation);
  EXPECT_THAT(codesOf(allowedAt(scene, 40, 40)), ElementsAre(0));
}

TEST(Explanation, NamesWhatHappenedToEachPrimitive) {
  std::vector<SketchDraw> draws(5, rectangle(0, 0, full, full, red, 0.25f));
  for (SketchDraw& draw : draws) {
    draw.vertices.resize(3);
    draw.state.depthTestEnable = draw.state.depthWriteEnable = true;
    draw.state.depthCompareOp = VK_COMPARE_OP_LESS;
  }
  draws[1].state.cullMode = VK_CULL_MODE_FRONT_AND_BACK;
  draws[2].state.scissors = {{{20, 20}, {5, 5}}};
  for (SketchVertex& vertex : draws[3].vertices) vertex.position[2] = 1.5f;
  Sketch sketch = flatSketch(draws);
  sketch.depthFormat = VK_FORMAT_D32_SFLOAT;
  const Scene scene = sketch.build();
  const Explanation explanation = Oracle(scene, referenceProfile()).explain(3, 9);
  std::vector<std::string> outcomes;
  for (const Explanation::Event& event : explanation.events) outcomes.push_back(event.outcome);
  EXPECT_THAT(outcomes, ElementsAre("color = (0, 0, 0, 0)/255", "depth = 1", "written", "culled",
                                    "fails the scissor test", "clipped", "fails the depth test"));
  EXPECT_THAT(toText(explanation), HasSubstr("0.25 LESS stored 0.25: fails"));
}

TEST(Matcher, FailsWithTheExplanation) {
  static const Scene scene = flatSketch({rectangle(0, 0, full, full, red)}).build();
  static Frame frame;
  frame = render(scene);
  EXPECT_THAT(frame, IsDefinedAndAllowedFor(scene, weakestProfile()));
  EXPECT_THAT(Frame{}, testing::Not(IsAllowedFor(scene, weakestProfile())));
  setRed(frame, 3, 9, 200);
  EXPECT_NONFATAL_FAILURE(EXPECT_THAT(frame, IsAllowedFor(scene, weakestProfile())),
                          "Pixel (3, 9)");
}

TEST(Oracle, RefusesAPixelOrAFrameThatDoesNotFit) {
  const Scene scene = flatSketch({}).build();
  Oracle oracle(scene, referenceProfile());
  EXPECT_THROW(oracle.explain(Sketch::size, 0), Error);
  EXPECT_THROW(oracle.allowed(stencil, 0, 0), Error);
  EXPECT_THROW(oracle.judge({.images = {{Bytes(7)}}}), Error);
}

}  // namespace
}  // namespace refrast::test
