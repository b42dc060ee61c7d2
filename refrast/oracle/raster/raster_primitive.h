// A primitive in the framebuffer: where it may and must cover, and the planes of its values.
//
// Snapping moves each vertex by some d. A point p inside the moved primitive, with barycentric
// coordinates b, then has the values that the ideal one has at p - sum(b * d). So coverage and
// every interpolated value follow from the ideal primitive over one small box around p.
#pragma once

#include <span>
#include <vector>

#include "refrast/oracle/base/linear.h"
#include "refrast/oracle/draw/waiver.h"

namespace refrast::oracle {

// A centre and two radii.
struct Box {
  double x = 0, y = 0, rx = 0, ry = 0;
};

// A sample is outside where f < outer, and inside where f > inner.
struct Boundary {
  using Kind = BoundaryKind;

  Linear f;
  double outer = 0, inner = 0;
  Kind kind = Kind::edge;
  // Boundaries with the same nonzero key put a doubtful sample on the same side. `side` is the
  // one that is inside.
  bool side = false;
  uint64_t key = 0;
};

struct DepthPlane {
  Linear z;
  double error = 0;
  Interval bias;
  double biasUnit = 0;  // The most that r may be.
  // Primitives with the same nonzero key have the same depth before bias.
  uint64_t key = 0;
  bool isKnown = true;
};

struct Shape {
  const Primitive* primitive = nullptr;
  uint32_t index = 0;  // Of the primitive, in its Framebuffer.
  Waiver waiver;
  Rect bounds;
  uint32_t layer = 0, viewport = 0;  // noId for every layer.
  const Cause* cause = nullptr;      // Nothing is known about what it does within its boundaries.

  uint32_t firstBoundary = 0, boundaryCount = 0;
  bool optional = false;     // It may cover nothing.
  bool wholePixels = false;  // Coverage is decided at the pixel's centre.
  bool smooth = false;       // A smooth line.
  bool unordered = false;    // An edge or vertex of a polygon.
  Truth front = Truth::yes;

  // Nonzero for a line or point whose pixels must be judged together, and equal for lines that
  // coincide.
  uint64_t coverKey = 0;
  uint32_t edge = 0;  // The vertex at which it starts.
  Linear stipple;     // The counter, when the line is stippled.
  Interval stippleStart = Interval::none();

  // Each vertex's weight over its w, so that their sum is 1 / w.
  std::array<Linear, 3> weights;
  Triple w = Triple::Zero();
  double wError = 0;      // Relative.
  Box shift;              // From a sample to the points whose ideal values it may take.
  double stretch = 0;     // The relative change in slopes that snapping may cause.
  double slopeError = 0;  // A further one, from a choice of methods.
  // From a line's axis. A further shift along the line is up to `skew` times as far.
  Linear across;
  double skew = 0;
  bool clipped = false;
  bool extrapolates = false;  // It may cover samples that lie outside it.
  bool flat = false;          // It has no area, so `weights` mean nothing.
  DepthPlane depth;

  Box pointCenter;
  Interval pointSize;  // Zero for other shapes.

  const Draw& draw() const { return *primitive->draw; }
  // Vulkan spec, primsrast-polygons-basic: a clipped polygon may take any mix of its vertices.
  bool mixesFreely() const { return clipped && draw().latitude->isLifted(); }
};

// A primitive makes one shape, or one for each edge or vertex in the other polygon modes.
struct Shapes {
  std::vector<Shape> list;
  std::vector<Boundary> boundaries;

  void clear() {
    list.clear();
    boundaries.clear();
  }
  std::span<const Boundary> boundariesOf(const Shape& shape) const {
    return {boundaries.data() + shape.firstBoundary, shape.boundaryCount};
  }
};

// Why a primitive makes no shape.
enum class Rejection { none, cullDistance, clipped, facing, degenerate };

// Appends the primitive's shapes, whose bounds may be empty.
Rejection setUp(const Primitive& primitive, uint32_t index, const Waiver& waiver, Shapes& shapes);

// By how much a line of a draw advances the stipple counter. Whole if it may be cut or culled.
Interval stippleLength(const Primitive& line);

}  // namespace refrast::oracle
