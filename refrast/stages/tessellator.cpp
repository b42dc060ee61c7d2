#include "refrast/stages/tessellator.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <span>

#include "refrast/base/limits.h"

namespace refrast {
namespace {

// Positions have 24 fraction bits, so they and their complements are exact as floats.
constexpr int32_t one = 1 << 24;
constexpr float epsilon = 0x1p-16f;

// The positions of an edge's vertices, from 0 to `one`.
using Subdivision = std::vector<int32_t>;

// Vulkan spec, tessellation-tessellator-spacing.
float clampLevel(float level, TessellationSpacing spacing) {
  const float lowest = spacing == TessellationSpacing::fractionalEven ? 2 : 1;
  const float highest = limits::tessellationLevel - (spacing == TessellationSpacing::fractionalOdd);
  return level > lowest ? std::min(level, highest) : lowest;
}

// Which of the first half of n segments is the short one. `spread` is Direct3D 11's choice, which
// spreads new vertices evenly as the level grows.
int32_t shortSegment(int32_t n, ShortSegments place) {
  const int32_t last = n / 2 - 1;
  if (place != ShortSegments::spread) return place == ShortSegments::atEnds ? 0 : last;
  const uint32_t others = last;
  return others == 0 ? 0 : 2 * (others - std::bit_floor(others)) + 1;
}

Subdivision subdivide(float level, const TessellationMode& mode) {
  const TessellationSpacing spacing = mode.spacing;
  const double f = clampLevel(level, spacing);
  int32_t n = static_cast<int32_t>(std::ceil(f));
  if (spacing == TessellationSpacing::fractionalEven) n += n % 2;
  if (spacing == TessellationSpacing::fractionalOdd) n += 1 - n % 2;
  // Fractional spacing moves from n - 2 equal segments to n of them.
  const double progress = spacing == TessellationSpacing::equal ? 1 : 1 - (n - f) / 2;
  Subdivision positions(n + 1);
  for (int32_t i = 0; 2 * i <= n; ++i) {
    double position = static_cast<double>(i) / n;
    if (progress < 1) {
      const double before =
          static_cast<double>(i - (i > shortSegment(n, mode.shortSegments))) / (n - 2);
      position = before + progress * (position - before);
    }
    positions[i] = static_cast<int32_t>(std::rint(position * one));
    positions[n - i] = one - positions[i];
  }
  return positions;
}

// An inner level of 1 counts as 1 + epsilon.
Subdivision subdivideInner(float level, const TessellationMode& mode) {
  return subdivide(level > 1 ? level : 1 + epsilon, mode);
}

// The vertices along one side of a ring, with their positions along that side.
struct Side {
  std::vector<uint32_t> vertices;
  Subdivision positions;

  void add(uint32_t vertex, int32_t position) {
    vertices.push_back(vertex);
    positions.push_back(position);
  }
};

// Sides in order, turning so that the spec's area `a` is positive.
using Ring = std::vector<Side>;

class Tessellator {
 public:
  Tessellator(const TessellationMode& mode, const TessellationLevels& levels)
      : mode_(mode), levels_(levels) {}

  TessellatedPatch run() {
    switch (mode_.domain) {
      case TessellationDomain::triangles: tessellateTriangle(); break;
      case TessellationDomain::quads: tessellateQuad(); break;
      case TessellationDomain::isolines: tessellateIsolines(); break;
    }
    if (mode_.pointMode) {
      patch_.indices.resize(patch_.coordinates.size());
      for (uint32_t i = 0; i < patch_.indices.size(); ++i) patch_.indices[i] = i;
    }
    return std::move(patch_);
  }

 private:
  uint32_t addVertex(int32_t u, int32_t v, int32_t w = 0) {
    constexpr float scale = 1.0f / one;
    patch_.coordinates.push_back({u * scale, v * scale, w * scale});
    return static_cast<uint32_t>(patch_.coordinates.size() - 1);
  }

  // Vulkan spec, tessellation-vertex-winding-order: a positive area is clockwise with the
  // upper-left origin.
  void addTriangle(uint32_t a, uint32_t b, uint32_t c) {
    const bool keepsOrder =
        mode_.clockwise == (mode_.origin == VK_TESSELLATION_DOMAIN_ORIGIN_UPPER_LEFT);
    patch_.indices.insert(patch_.indices.end(), {a, keepsOrder ? b : c, keepsOrder ? c : b});
  }

  // place(side, position) adds a vertex. A side ends at the first vertex of the next.
  template <class Place>
  Ring makeRing(const std::vector<Subdivision>& sides, Place place) {
    Ring ring(sides.size());
    for (size_t s = 0; s < sides.size(); ++s) {
      for (size_t i = 0; i + 1 < sides[s].size(); ++i)
        ring[s].add(place(s, sides[s][i]), sides[s][i]);
    }
    for (size_t s = 0; s < sides.size(); ++s) {
      ring[s].add(ring[(s + 1) % sides.size()].vertices[0], sides[s].back());
    }
    return ring;
  }

  // Fills the band between two rings, always taking the segment whose middle comes first.
  void stitch(const Ring& outerRing, const Ring& innerRing) {
    for (size_t s = 0; s < outerRing.size(); ++s) {
      const Side &outer = outerRing[s], &inner = innerRing[s];
      const auto nextMiddle = [](const Side& side, size_t i) {
        return i + 1 < side.positions.size() ? side.positions[i] + side.positions[i + 1]
                                             : INT32_MAX;
      };
      for (size_t o = 0, i = 0; o + i + 2 < outer.vertices.size() + inner.vertices.size();) {
        if (nextMiddle(outer, o) <= nextMiddle(inner, i)) {
          addTriangle(outer.vertices[o], outer.vertices[o + 1], inner.vertices[i]);
          ++o;
        } else {
          addTriangle(outer.vertices[o], inner.vertices[i + 1], inner.vertices[i]);
          ++i;
        }
      }
    }
  }

  std::vector<Subdivision> outerSides(std::initializer_list<size_t> levels) const {
    std::vector<Subdivision> sides;
    for (size_t level : levels) sides.push_back(subdivide(levels_.outer[level], mode_));
    return sides;
  }

  bool areAllOne(std::span<const float> levels) const {
    return std::all_of(levels.begin(), levels.end(),
                       [&](float level) { return clampLevel(level, mode_.spacing) == 1; });
  }

  // The sides are w = 0, u = 0 and v = 0. Perpendiculars from the points at `inset` along two
  // sides meet at a corner whose two small coordinates are 2/3 of `inset`.
  Ring triangleRing(const std::vector<Subdivision>& sides, int32_t inset) {
    const int32_t third = (inset + 1) / 3;
    return makeRing(sides, [&](size_t side, int32_t position) {
      std::array<int32_t, 3> point;
      point[(side + 2) % 3] = 2 * third;
      point[(side + 1) % 3] = position == inset ? 2 * third : position - third;
      point[side] = one - 2 * third - point[(side + 1) % 3];
      return addVertex(point[0], point[1], point[2]);
    });
  }

  // Vulkan spec, tessellation-triangle-tessellation.
  void tessellateTriangle() {
    Ring ring = triangleRing(outerSides({2, 0, 1}), 0);
    if (!areAllOne({levels_.outer.data(), 3}) || !areAllOne({levels_.inner.data(), 1})) {
      const Subdivision all = subdivideInner(levels_.inner[0], mode_);
      for (size_t k = 1; 2 * k + 1 < all.size(); ++k) {
        const Subdivision side(all.begin() + k, all.end() - k);
        Ring inner = triangleRing({side, side, side}, all[k]);
        stitch(ring, inner);
        ring = std::move(inner);
      }
      if (all.size() % 2 == 1) {
        const uint32_t centre = addVertex(one / 3, one / 3, one - 2 * (one / 3));
        return stitch(ring, Ring(3, Side{{centre}, {one / 2}}));
      }
    }
    addTriangle(ring[0].vertices[0], ring[1].vertices[0], ring[2].vertices[0]);
  }

  // Vulkan spec, tessellation-quad-tessellation. The sides are v = 0, u = 1, v = 1 and u = 0.
  void tessellateQuad() {
    const Ring outer = makeRing(outerSides({1, 2, 3, 0}), [&](size_t side, int32_t position) {
      const int32_t along = side < 2 ? position : one - position;
      const int32_t across = side == 1 || side == 2 ? one : 0;
      return side % 2 == 0 ? addVertex(along, across) : addVertex(across, along);
    });
    if (areAllOne(levels_.outer) && areAllOne(levels_.inner)) {
      addTriangle(0, 1, 2);
      addTriangle(0, 2, 3);
    } else {
      stitch(outer, fillInnerRectangle());
    }
  }

  // The first inner level divides u, as in the spec's figures and in drivers; its text has the
  // two swapped. Returns the rectangle's boundary.
  Ring fillInnerRectangle() {
    const Subdivision us = subdivideInner(levels_.inner[0], mode_);
    const Subdivision vs = subdivideInner(levels_.inner[1], mode_);
    const size_t columns = us.size() - 2, rows = vs.size() - 2, first = patch_.coordinates.size();
    const auto at = [&](size_t x, size_t y) {
      return static_cast<uint32_t>(first + y * columns + x);
    };
    for (size_t y = 0; y < rows; ++y) {
      for (size_t x = 0; x < columns; ++x) {
        addVertex(us[x + 1], vs[y + 1]);
        if (x == 0 || y == 0) continue;
        addTriangle(at(x - 1, y - 1), at(x, y - 1), at(x, y));
        addTriangle(at(x - 1, y - 1), at(x, y), at(x - 1, y));
      }
    }
    Ring ring(4);
    for (size_t x = 0; x < columns; ++x) {
      ring[0].add(at(x, 0), us[x + 1]);
      ring[2].add(at(columns - 1 - x, rows - 1), us[x + 1]);
    }
    for (size_t y = 0; y < rows; ++y) {
      ring[1].add(at(columns - 1, y), vs[y + 1]);
      ring[3].add(at(0, rows - 1 - y), vs[y + 1]);
    }
    return ring;
  }

  // Vulkan spec, tessellation-isoline-tessellation.
  void tessellateIsolines() {
    const Subdivision vs = subdivide(levels_.outer[0], {.spacing = TessellationSpacing::equal});
    const Subdivision us = subdivide(levels_.outer[1], mode_);
    for (size_t line = 0; line + 1 < vs.size(); ++line) {
      for (size_t i = 0; i < us.size(); ++i) {
        const uint32_t vertex = addVertex(us[i], vs[line]);
        if (i > 0) patch_.indices.insert(patch_.indices.end(), {vertex - 1, vertex});
      }
    }
  }

  const TessellationMode& mode_;
  const TessellationLevels& levels_;
  TessellatedPatch patch_;
};

size_t relevantOuterLevels(TessellationDomain domain) {
  if (domain == TessellationDomain::isolines) return 2;
  return domain == TessellationDomain::triangles ? 3 : 4;
}

}  // namespace

TessellatedPatch tessellate(const TessellationMode& mode, const TessellationLevels& levels) {
  for (size_t i = 0; i < relevantOuterLevels(mode.domain); ++i) {
    if (!(levels.outer[i] > 0)) return {};
  }
  return Tessellator(mode, levels).run();
}

}  // namespace refrast
