// Shading a tile's fragments together gives what shading each one alone does.
#include <gtest/gtest.h>

#include "refrast/oracle/verdict/judge.h"
#include "tests/refrast/oracle/sketch.h"

namespace refrast::test {
namespace {

void expectSameWithForesight(const Sketch& sketch) {
  const Scene scene = sketch.build();
  const Evidence none;
  const oracle::Timeline timeline(scene, referenceProfile(), 0, none);
  const oracle::FinalPlane plane(timeline, {0});
  oracle::PixelJudge together(0), alone(0);
  const oracle::Rect tile = {16, 16, 32, 32};
  oracle::TilePixels expected;
  for (size_t i = 0; i < expected.size(); ++i) expected[i] = i % 7 != 0;
  together.expect(plane, tile, expected, true);
  const auto same = [](const oracle::Possibility& a, const oracle::Possibility& b) {
    return a.codes == b.codes && a.writer == b.writer;
  };
  for (int32_t y = tile.y0; y < tile.y1; ++y) {
    for (int32_t x = tile.x0; x < tile.x1; ++x) {
      ASSERT_TRUE(std::ranges::equal(together.possibilities(plane, x, y).list,
                                     alone.possibilities(plane, x, y).list, same))
          << "at " << x << ", " << y;
    }
  }
}

TEST(Foresight, ChangesNothingInRandomScenes) {
  for (int family = 0; family < familyCount; ++family) {
    SCOPED_TRACE(family);
    expectSameWithForesight(randomSketch(static_cast<Family>(family), 5));
  }
}

TEST(Foresight, ChangesNothingWhereInvocationsPart) {
  constexpr std::array shaders = {
      // Branches that are sure, and that are in doubt.
      "result = tint; if (tint.r > tint.g) result = sqrt(tint); else if (p.x < 20) discard;",
      "result = vec4(0); for (int i = 0; i < int(p.x) % 5; ++i) {"
      "  if (i == int(p.y) % 3) continue; result += tint / (i + 3); }",
      "float v[4] = float[](tint.r, tint.g, 0.5, 1); v[int(p.y) & 3] *= 0.5;"
      "result = vec4(v[int(p.x) & 3], normalize(tint.rgb + 0.1));",
      // These need their quads, in a loop and in divergent control flow too.
      "vec4 a = texture(map, tint.xy); result = texture(map, a.xy) * texture(map, tint.zw);",
      "result = tint; for (int i = 0; i < 3; ++i) result.xy = texture(map, result.xy).zw;",
      "result = tint; if (p.x > 21) result.x = fwidth(sin(p.y * tint.x)); else result.y = 1 / (p.y "
      "- 20.5);",
      // These are run again with more care.
      "result = vec4(mod(floor(tint.x * 40), 2), fract(tint.y * 9), step(0.5, tint.z), 1);"};
  for (const char* code : shaders) {
    SCOPED_TRACE(code);
    Sketch sketch = randomSketch(Family::texture, 2);
    sketch.colorFormat = VK_FORMAT_R32G32B32A32_SFLOAT;
    sketch.draws.push_back(
        {.vertices = {vertexAt(0, 0, {0, 1, 0, 1}), vertexAt(60, 5, {1, 0, 0.5, 0}),
                      vertexAt(3, 60, {0.5, 0.5, 1, 1})}});
    sketch.sampler.minFilter = VK_FILTER_LINEAR;
    sketch.fragmentCode = std::string("vec2 p = gl_FragCoord.xy;") + code;
    expectSameWithForesight(sketch);
  }
}

}  // namespace
}  // namespace refrast::test
