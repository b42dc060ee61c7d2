// The border of a curved patch in the framebuffer. However a device divides the patch, its
// triangles fill the domain, so they cover a point as often as the border winds around it, if those
// that face the other way count as -1.
#pragma once

#include <optional>
#include <vector>

#include "refrast/interval/interval.h"

namespace refrast::oracle {

struct PatchBorder {
  struct Point {
    double x = 0, y = 0;
  };
  // The points within `radius` of a segment.
  struct Capsule {
    Point from, to;
    double radius = 0;
  };

  // Positive when the triangles there have a positive area by the Vulkan spec's formula. Empty when
  // a device's border, or the viewport's, may come within `margin` of the point.
  std::optional<int> windingAround(Point at, double margin) const;

  std::vector<Point> points;    // In the order of each triangle's vertices.
  std::vector<Capsule> doubts;  // They hold what lies between this polygon and any device's.
  Interval viewportX, viewportY;
};

// From a point to a segment.
double distanceTo(PatchBorder::Point at, PatchBorder::Point from, PatchBorder::Point to);

}  // namespace refrast::oracle
