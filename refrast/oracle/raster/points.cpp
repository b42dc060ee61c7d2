// Vulkan spec, primsrast-points.
#include "refrast/oracle/base/bounds.h"
#include "refrast/oracle/raster/setup.h"

namespace refrast::oracle {
namespace {

// Vulkan spec, vertexpostproc-clipping.
Truth isDiscarded(const ClipPrimitive& clip, const Triple& at, const Shape& shape) {
  Truth discarded = Truth::no;
  for (const ClipPlane& plane : clip.planes()) {
    Truth outside = truthOf(at.dot(withError(plane.distance, -1)) < 0,
                            at.dot(withError(plane.distance, 1)) >= -1e-12);
    const bool guardBand = plane.kind == Boundary::Kind::view;
    const bool uncertain = clip.draw.latitude->discardsPointsOutsideView != Truth::yes &&
                           !shape.unordered && plane.kind == Boundary::Kind::depth;
    if (guardBand || uncertain || shape.waiver.has(Rule::clipping)) {
      outside = std::min(outside, Truth::maybe);
    }
    discarded = std::max(discarded, outside);
  }
  return discarded;
}

// Sets pointSize, or else a cause.
void findSize(const ClipPrimitive& clip, const Triple& at, Shape& shape) {
  const Draw& draw = clip.draw;
  if (!shape.unordered && draw.linkage->pointSize == unwritten) {
    shape.cause = &causes::unwrittenPointSize;
    shape.pointSize = Interval(1e-6, 1e6);
    return;
  }
  // A polygon's points may have size 1 whatever the shader writes.
  Interval size = shape.unordered ? 1 : Interval::none();
  for (uint32_t i = 0; i < 3 && draw.linkage->pointSize != unwritten; ++i) {
    if (at[i] == 0) continue;
    const ValueSet value = draw.vertices[clip.primitive.vertices[i]][draw.linkage->pointSize];
    shape.cause = shape.cause ? shape.cause : value.floatCause();
    size = hull(size, shape.cause ? Interval(1, 1e6) : min(value.floats(), 1e6));
  }
  shape.pointSize = max(draw.latitude->pointSizes.nearest(size), 1e-6);
}

void setUpSquare(const ClipPrimitive& clip, const Triple& at, Shape& shape, Shapes& shapes) {
  const bool cut = at.maxCoeff() < 1;
  const Projected center = clip.project(at, cut);
  const double step = clip.draw.latitude->subpixel;
  const Interval half = shape.pointSize * 0.5;
  const bool exact = clip.isExact() && !cut && half.isPoint() && std::fmod(half.lo, step) == 0;
  const auto place = [&](double coordinate, double error) {
    const Interval shift = snappingShift(coordinate, error, step, exact);
    return shift.isPoint() ? Interval(coordinate)
                           : widen(shift + coordinate, bounds::corners.value * step);
  };
  const Interval x = place(center.x, center.xError), y = place(center.y, center.yError);
  shape.pointCenter = {x.middle(), y.middle(), x.width() / 2, y.width() / 2};
  if (std::max(center.xError, center.yError) > maxPositionError)
    shape.cause = &causes::inexactPosition;

  const auto addSides = [&](const Linear& axis, Interval middle) {
    addBoundary({axis, middle.lo - half.hi, middle.hi - half.lo}, shape, shapes);
    addBoundary({axis * -1, -middle.hi - half.hi, -middle.lo - half.lo}, shape, shapes);
  };
  addSides({1, 0, 0}, x);
  addSides({0, 1, 0}, y);
  addViewportBoundaries(clip, shape, shapes);
  // A small square whose sides pass through pixel centres is sure of none, yet it covers one.
  const auto hasSureCenter = [&](Interval middle) {
    return std::floor(middle.hi - half.lo - 0.5) + 1.5 < middle.lo + half.lo;
  };
  if (shape.coverKey != 0 || (half.lo >= 0.5 && !(hasSureCenter(x) && hasSureCenter(y)) &&
                              !shape.optional && !shape.cause && !cut && clip.draw.samples() == 1 &&
                              !clip.draw.latitude->movesSingleSample())) {
    shape.coverKey = mixKey(5, uint64_t{shape.index}) | 1;
    shape.edge = at[0] == 1 ? 0 : at[1] == 1 ? 1 : 2;
  }

  for (int i = 0; i < 3; ++i) shape.weights[i] = {0, 0, at[i] / center.w};
  shape.shift = {};
  shape.stretch = shape.slopeError = 0;
  shape.flat = shape.clipped = false;
  setUpDepth(clip, {&center, 1}, mixKey(mixKey(1, at[0]), at[1]), shape);
  if (!shape.unordered) setUpDepthBias(clip, {&center, 1}, 0, shape);
  finishShape(widen(x, half.hi), widen(y, half.hi), shape, shapes);
}

}  // namespace

Rejection setUpPoint(const ClipPrimitive& clip, const Triple& at, Shape shape, Shapes& shapes) {
  const Truth discarded = isDiscarded(clip, at, shape);
  if (discarded == Truth::yes || at.dot(withError(clip.w, 1)) <= 0) return Rejection::clipped;
  shape.optional |= discarded == Truth::maybe;
  findSize(clip, at, shape);
  // A device may lack largePoints. That choice stands as an edge that every sample lies on, with
  // a square of size 1 on its other side.
  if (clip.draw.latitude->pointSizes.range.isEmpty() && shape.pointSize.lo > 1) {
    Shape small = shape;
    small.pointSize = 1;
    Boundary choice{.outer = -1, .inner = 1, .key = mixKey(3, uint64_t{shape.index}) | 1};
    addBoundary(choice, small, shapes);
    setUpSquare(clip, at, small, shapes);
    choice.side = true;
    shape.coverKey = small.coverKey;
    addBoundary(choice, shape, shapes);
  }
  setUpSquare(clip, at, shape, shapes);
  return Rejection::none;
}

}  // namespace refrast::oracle
