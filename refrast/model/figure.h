// A triangle, line or point that is ready to draw: what it covers, and its data at any position.
#pragma once

#include <optional>

#include "refrast/model/line_steps.h"
#include "refrast/raster/grid.h"

namespace refrast::model {

using Position = std::array<double, 2>;  // In pixels of the framebuffer.
using Weights = std::array<double, 3>;   // Of the vertices that the primitive had before clipping.

// A vertex after clipping and the viewport transformation.
struct Corner {
  Position exact = {};
  FinePoint snapped = {};
  double z = 0, oneOverW = 1;
  Weights perspective = {}, linear = {};
  bool isCut = false;  // Clipping made it.
};

// The points where a * x + b * y + c >= 0. Coordinates are under 2^30, so nothing overflows.
struct HalfPlane {
  int64_t a = 0, b = 0, c = 0;
};

// What the figures of one primitive share.
struct Primitive {
  std::array<const uint32_t*, 3> vertices = {};  // Null past the last.
  const uint32_t* provoking = nullptr;
  uint32_t id = 0, layer = 0, viewport = 0;
  bool backFacing = false;
  double depthBias = 0;

  // One float of the vertices. A vertex with a weight of 0 takes no part.
  double weigh(const Weights& weights, uint32_t word) const;
};

struct FigureData {
  Weights perspective, linear;
  double oneOverW;
};

struct Figure {
  enum class Kind { triangle, line, point };

  Kind kind = Kind::triangle;
  Primitive primitive;
  Rect pixels;  // Those that it may cover, inside the scissor.
  // The sides, then those of the viewport where a guard band leaves them to the rasterizer.
  std::array<HalfPlane, 7> edges = {};
  std::optional<LineSteps> steps;  // Of a Bresenham line, which `edges` then only encloses.
  bool replicatesData = false;     // Across such a line.
  double stippleStart = 0;
  double pointSize = 1;

  std::array<Corner, 3> corners;
  // The weights of the second and third corner grow by these from 0 at `origin`.
  Position origin = {}, second = {}, third = {};

  // A convex polygon in either order. Returns false when it has no area.
  bool setOutline(std::span<const FinePoint> outline, Ties ties, const Rect& scissor);
  bool contains(const FinePoint& point) const;
  // The pixels of rows y0 up to y1 that it may cover.
  Rect rowsBetween(int32_t y0, int32_t y1) const;

  double depthAt(const Position& position) const;
  FigureData dataAt(const Position& position) const;

 private:
  Weights cornerWeights(Position position) const;
};

// What lies to the right of the way from `from` to `to` on the screen.
HalfPlane halfPlane(const FinePoint& from, const FinePoint& to, Ties ties);

// Twice the area, with the opposite sign to the spec's.
int64_t turnOf(const FinePoint& a, const FinePoint& b, const FinePoint& c);

}  // namespace refrast::model
