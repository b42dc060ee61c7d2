#include "refrast/stages/tessellator.h"

#include <gmock/gmock.h>

#include <cmath>
#include <random>
#include <set>

namespace refrast {
namespace {

using Domain = TessellationDomain;
using Spacing = TessellationSpacing;
using testing::ElementsAre;
using testing::FloatNear;

// The distinct values of coordinate `axis`, among the vertices where coordinate `zero` is 0.
std::set<float> edge(const TessellatedPatch& patch, size_t axis, size_t zero) {
  std::set<float> values;
  for (const auto& point : patch.coordinates) {
    if (point[zero] == 0) values.insert(point[axis]);
  }
  return values;
}

std::set<float> isoline(Spacing spacing, float level) {
  return edge(tessellate({Domain::isolines, spacing}, {{1, level}}), 0, 1);
}

// The spec's `a`, which is twice the area.
double signedArea(const TessellatedPatch& patch, size_t first) {
  double area = 0;
  for (size_t k = 0; k < 3; ++k) {
    const auto &p = patch.coordinates[patch.indices[first + k]],
               &q = patch.coordinates[patch.indices[first + (k + 1) % 3]];
    area += double{p[0]} * q[1] - double{q[0]} * p[1];
  }
  return area;
}

TEST(Tessellator, RoundsAndClampsLevelsBySpacing) {
  EXPECT_THAT(isoline(Spacing::equal, 3.1f), ElementsAre(0, 0.25, 0.5, 0.75, 1));
  EXPECT_THAT(isoline(Spacing::fractionalEven, 0.5f), ElementsAre(0, 0.5, 1));
  EXPECT_THAT(isoline(Spacing::fractionalOdd, 0.5f), ElementsAre(0, 1));
  EXPECT_EQ(isoline(Spacing::fractionalEven, 4.1f).size(), 7u);
  EXPECT_EQ(isoline(Spacing::equal, INFINITY).size(), 65u);
  EXPECT_EQ(isoline(Spacing::fractionalOdd, 1000).size(), 64u);
}

TEST(Tessellator, MakesTwoShortSegmentsThatGrowWithTheLevel) {
  for (float level : {4.25f, 5.0f, 5.75f, 12.5f}) {
    const std::set<float> positions = isoline(Spacing::fractionalEven, level);
    std::multiset<float> lengths;
    for (auto i = positions.begin(); *i != 1; ++i) lengths.insert(*std::next(i) - *i);
    const std::vector<float> sorted(lengths.begin(), lengths.end());
    EXPECT_EQ(sorted[0], sorted[1]);
    EXPECT_NEAR(sorted[2], sorted.back(), 1e-7);
    EXPECT_NEAR(sorted[0] / sorted[2], 1 - (sorted.size() - level) / 2, 0.1);
    for (float position : positions) EXPECT_TRUE(positions.contains(1 - position));
  }
}

TEST(Tessellator, DiscardsOnlyForRelevantOuterLevels) {
  EXPECT_TRUE(tessellate({Domain::quads}, {{1, 1, 1, 0}}).indices.empty());
  EXPECT_TRUE(tessellate({Domain::isolines}, {{1, NAN}}).indices.empty());
  EXPECT_EQ(tessellate({Domain::triangles}, {{1, 1, 1, 0}, {-5, 9}}).indices.size(), 3u);
}

TEST(Tessellator, GivesEachOuterLevelItsEdge) {
  const TessellationLevels levels = {{2, 3, 4, 5}, {6, 3}};
  const TessellatedPatch triangle = tessellate({Domain::triangles}, levels);
  EXPECT_EQ(edge(triangle, 1, 0).size(), 3u);
  EXPECT_EQ(edge(triangle, 0, 1).size(), 4u);
  EXPECT_EQ(edge(triangle, 0, 2).size(), 5u);
  const TessellatedPatch quad = tessellate({.domain = Domain::quads, .pointMode = true}, levels);
  EXPECT_EQ(edge(quad, 1, 0).size(), 3u);
  EXPECT_EQ(edge(quad, 0, 1).size(), 4u);
  EXPECT_EQ(quad.indices.size(), 14u + 5 * 2);
  EXPECT_THAT(quad.coordinates, testing::Contains(ElementsAre(1, 0.25, 0)));
  EXPECT_THAT(edge(tessellate({Domain::isolines}, levels), 1, 0), ElementsAre(0, 0.5));
}

TEST(Tessellator, PutsInnerCornersOnThePerpendiculars) {
  // (u, v, w) lies over v + w / 2 of the edge w = 0; with v = w that is 1/3 at v = 2/9.
  const auto near = [](float value) { return FloatNear(value, 2e-7f); };
  EXPECT_THAT(tessellate({Domain::triangles}, {{1, 1, 1}, {3}}).coordinates,
              testing::Contains(ElementsAre(near(5 / 9.f), near(2 / 9.f), near(2 / 9.f))));
  // An inner level of 1 becomes 2 beside a larger outer one, which adds the centre.
  EXPECT_THAT(tessellate({Domain::triangles}, {{2, 1, 1}, {1}}).coordinates,
              testing::Contains(ElementsAre(near(1 / 3.f), near(1 / 3.f), near(1 / 3.f))));
}

// Triangles that all face one way, add up to the domain and pair up their inner edges cover it
// once.
TEST(Tessellator, CoversTheDomainOnceWithTheAskedWinding) {
  std::mt19937 random(1);
  const auto level = [&] { return random() % 4 == 0 ? 1 : 0.5f + random() % 100 / 8.0f; };
  for (int i = 0; i < 600; ++i) {
    const TessellationMode mode = {static_cast<Domain>(random() % 2),
                                   static_cast<Spacing>(random() % 3), random() % 2 == 0, false,
                                   static_cast<VkTessellationDomainOrigin>(random() % 2)};
    const TessellatedPatch patch =
        tessellate(mode, {{level(), level(), level(), level()}, {level(), level()}});
    const int sign =
        mode.clockwise == (mode.origin == VK_TESSELLATION_DOMAIN_ORIGIN_UPPER_LEFT) ? 1 : -1;
    double total = 0;
    std::set<std::pair<uint32_t, uint32_t>> edges;
    for (size_t first = 0; first < patch.indices.size(); first += 3) {
      ASSERT_GT(sign * signedArea(patch, first), 0) << i;
      total += sign * signedArea(patch, first);
      for (size_t k = 0; k < 3; ++k) {
        ASSERT_TRUE(
            edges.emplace(patch.indices[first + k], patch.indices[first + (k + 1) % 3]).second);
      }
    }
    ASSERT_NEAR(total, mode.domain == Domain::quads ? 2 : 1, 1e-12) << i;
    // Euler's formula for a disc, which has no vertex in the middle of an edge.
    size_t unpaired = 0;
    for (const auto& [from, to] : edges) unpaired += !edges.contains({to, from});
    ASSERT_EQ(patch.coordinates.size() + patch.indices.size() / 3,
              (edges.size() + unpaired) / 2 + 1);
  }
}

}  // namespace
}  // namespace refrast
