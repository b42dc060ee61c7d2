#include "refrast/oracle/raster/line_segment.h"

#include "refrast/oracle/base/bounds.h"

namespace refrast::oracle {
namespace {

// Cuts off what is too far from the render area to touch it, and so all that is behind the eye.
void clipToRenderArea(const ClipPrimitive& clip, double margin, Outline& outline) {
  const Rect& area = clip.draw.renderArea;
  const auto keep = [&](const Triple& coordinate, double bound, double sign) {
    outline.clip(sign * (coordinate - bound * clip.w.value));
  };
  keep(clip.framebufferX(), area.x0 - margin, 1);
  keep(clip.framebufferX(), area.x1 + margin, -1);
  keep(clip.framebufferY(), area.y0 - margin, 1);
  keep(clip.framebufferY(), area.y1 + margin, -1);
}

Extent rectangleExtent(const Segment& segment) {
  const double end = segment.slack() + segment.width.hi / 2 * segment.turn;
  const double narrowed = segment.width.lo / 2 * std::sqrt(1 - segment.turn * segment.turn);
  return {segment.along, end, -end, segment.width.hi / 2 + segment.slack(),
          narrowed - segment.slack()};
}

// The ends lie along the minor axis, so `along` goes by the major one. Near a diagonal either
// axis may be the major one.
Extent parallelogramExtent(const Segment& segment, Interval width) {
  const Projected& start = segment.ends[0];
  const double scale = 1 / (segment.xMajor() ? segment.along.dx : segment.along.dy);
  const double share = segment.majorShare();
  Extent extent{segment.xMajor() ? Linear{scale, 0, -scale * start.x}
                                 : Linear{0, scale, -scale * start.y}};
  extent.outerEnd = segment.error / share;
  if (segment.isDiagonal()) extent.outerEnd += width.hi;
  extent.innerEnd = -extent.outerEnd;
  extent.outerSide = width.hi / 2 * std::min(share + segment.turn, 1.0) + segment.slack();
  extent.innerSide = width.lo / 2 * (share - segment.turn) - segment.slack();
  return extent;
}

// Each fragment lies within a pixel, in x and y, of one that the diamond-exit rule makes.
Extent bresenhamExtent(const Segment& segment, Interval width) {
  Extent extent = parallelogramExtent(segment, width);
  const double deviation = bounds::bresenham.value;
  const double end = (deviation + 0.5) / segment.majorShare();
  const double side = segment.across.reach(deviation, deviation);
  extent.outerEnd += end;
  extent.innerEnd -= end;
  extent.outerSide += side;
  extent.innerSide -= side;
  return extent;
}

}  // namespace

Method methodOf(const Draw& draw) {
  switch (draw.state->lineRasterizationMode) {
    case VK_LINE_RASTERIZATION_MODE_RECTANGULAR_EXT: return Method::rectangle;
    case VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH_EXT: return Method::smooth;
    case VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT: return Method::bresenham;
    default: break;
  }
  const Latitude& latitude = *draw.latitude;
  if (latitude.strictLines) return Method::rectangle;
  const bool known =
      draw.state->lineWidth > 1 ? latitude.wideParallelograms : latitude.thinParallelograms;
  return known ? Method::parallelogram : Method::nonStrict;
}

std::optional<Segment> findSegment(const ClipPrimitive& clip, const Triple& from, const Triple& to,
                                   const Waiver& waiver) {
  const Latitude& latitude = *clip.draw.latitude;
  Segment segment{Outline::of({from, to})};
  segment.width = latitude.lineWidths.nearest(clip.draw.state->lineWidth);
  // Steps of an unknown size take a whole width less than half way to the next.
  const double tie = latitude.lineWidths.range.isEmpty() ? 0.499 : 0.5;
  segment.wholeWidth =
      max(Interval(std::ceil(segment.width.lo - tie), std::floor(segment.width.hi + tie)), 1);
  Outline& outline = segment.outline;
  Outline certain = outline;
  for (const ClipPlane& plane : clip.planes()) {
    certain.clip(withError(plane.distance, -1));
    if (plane.kind == Boundary::Kind::view || waiver.has(Rule::clipping)) continue;
    const bool crosses =
        std::max(from.dot(plane.distance.value), to.dot(plane.distance.value)) >= 0;
    if (crosses && latitude.isLifted()) continue;
    // The ends of an edge that clipping made lie on a plane already.
    outline.clip(withError(plane.distance, 2));
  }
  const bool cut = !clip.planes().empty();
  if (cut) clipToRenderArea(clip, segment.width.hi + 8, outline);
  if (outline.size == 0) return {};
  if (outline.size == 1) outline.points[1] = outline.points[0];
  if (outline.points[0].dot(withError(clip.w, 1)) <= 0 &&
      outline.points[1].dot(withError(clip.w, 1)) <= 0) {
    return {};
  }

  const Projected a = segment.ends[0] = clip.project(outline.points[0], cut);
  const Projected b = segment.ends[1] = clip.project(outline.points[1], cut);
  segment.length = std::sqrt((b.x - a.x) * (b.x - a.x) + (b.y - a.y) * (b.y - a.y));
  const double dx = segment.length > 0 ? (b.x - a.x) / segment.length : 1;
  const double dy = segment.length > 0 ? (b.y - a.y) / segment.length : 0;
  segment.along = {dx, dy, -dx * a.x - dy * a.y};
  segment.across = {-dy, dx, dy * a.x - dx * a.y};
  segment.error =
      latitude.lineStep(clip.draw.state->lineRasterizationMode) * (1 + bounds::corners.value) +
      std::max({a.xError, a.yError, b.xError, b.yError});
  if (certain.size == 2) {
    for (int i = 0; i < 2; ++i) {
      const Projected end = cut ? clip.project(certain.points[i], cut) : segment.ends[i];
      segment.certain = hull(segment.certain, segment.along.at(end.x, end.y));
    }
    segment.isUncut = {certain.points[0] == from, certain.points[1] == to};
    segment.turn = std::min(2 * segment.slack() / std::max(segment.certain.width(), 1e-30), 1.0);
  }
  return segment;
}

bool restsOnSpreadSamples(const Draw& draw, const Segment& segment) {
  return !draw.latitude->standardSampleLocations && !draw.latitude->isLifted() &&
         draw.samples() >= bounds::spreadSamples.value && segment.width.lo >= 1;
}

Extent extentOf(const Latitude& latitude, const Segment& segment, Method method) {
  const Interval rounded = segment.wholeWidth;
  switch (method) {
    case Method::rectangle: return rectangleExtent(segment);
    case Method::parallelogram: return parallelogramExtent(segment, segment.width);
    case Method::bresenham: return bresenhamExtent(segment, rounded);
    case Method::smooth: {
      Extent extent = rectangleExtent(segment);
      extent.outerEnd += latitude.of(bounds::smoothLines);
      extent.outerSide += latitude.of(bounds::smoothLines);
      return extent;
    }
    case Method::nonStrict: {
      // Any of the three, since the rectangle is the preferred method.
      Extent extent = bresenhamExtent(segment, hull(rounded, segment.width));
      const double overhang = segment.width.hi / 2 * segment.slope();
      extent.outerEnd += overhang;
      extent.innerEnd -= overhang;
      extent.outerSide += segment.width.hi / 2 * (1 - segment.majorShare());
      return extent;
    }
  }
  std::abort();
}

void addLineBoundaries(const ClipPrimitive& clip, const Segment& segment, const Extent& extent,
                       Shape& shape, Shapes& shapes) {
  addBoundary({segment.across, -extent.outerSide, -extent.innerSide}, shape, shapes);
  addBoundary({segment.across * -1, -extent.outerSide, -extent.innerSide}, shape, shapes);
  addBoundary({extent.along, -extent.outerEnd, segment.certain.lo - extent.innerEnd}, shape,
              shapes);
  addBoundary(
      {extent.along * -1, -segment.length - extent.outerEnd, -segment.certain.hi - extent.innerEnd},
      shape, shapes);
  addViewportBoundaries(clip, shape, shapes);
}

Interval stippleRate(const Segment& segment, Method method) {
  if (method == Method::rectangle || method == Method::smooth) return 1;
  return {segment.majorShare(), method == Method::bresenham ? segment.majorShare() : 1};
}

Interval stippleStart(const ClipPrimitive& clip) {
  return clip.planes().empty() && clip.primitive.kind == Primitive::Kind::line
             ? clip.draw.stippleStarts[clip.primitive.number]
             : Interval::whole();
}

void setUpStipple(const Segment& segment, const Extent& extent, Method method, Interval start,
                  Shape& shape) {
  const Interval rate = stippleRate(segment, method);
  shape.stipple = extent.along * rate.middle();
  shape.stippleStart = widen(start, extent.outerEnd + rate.width() / 2 * segment.length);
}

}  // namespace refrast::oracle
