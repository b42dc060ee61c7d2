// Vulkan spec, primsrast-lines.
#include <optional>

#include "refrast/oracle/base/bounds.h"
#include "refrast/oracle/raster/setup.h"

namespace refrast::oracle {
namespace {

enum class Method { rectangle, smooth, parallelogram, bresenham, nonStrict };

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

// The most of a line that a device may draw, in the framebuffer.
struct Segment {
  Outline outline;
  std::array<Projected, 2> ends;
  double length = 0;
  Linear along, across;                 // Distances from its start and from its axis.
  Interval certain = Interval::none();  // The range of `along` that no device clips.
  double error = 0;                     // In each coordinate of a corner.
  double turn = 1;                      // The sine of the angle by which snapping may turn it.
  Interval width;

  bool xMajor() const { return std::abs(along.dx) >= std::abs(along.dy); }
  double majorShare() const { return std::max(std::abs(along.dx), std::abs(along.dy)); }
  // The minor extent over the major one.
  double slope() const { return std::min(std::abs(along.dx), std::abs(along.dy)) / majorShare(); }
  // Whether snapping may make the other axis the major one.
  bool isDiagonal() const { return 1 - slope() <= 3 * turn; }
  // The error of a distance along or across it.
  double slack() const { return along.reach(error, error); }
};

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

std::optional<Segment> findSegment(const ClipPrimitive& clip, const Triple& from, const Triple& to,
                                   const Waiver& waiver) {
  const Latitude& latitude = *clip.draw.latitude;
  Segment segment{Outline::of({from, to})};
  segment.width = latitude.lineWidths.nearest(clip.draw.state->lineWidth);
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
    segment.turn = std::min(2 * segment.slack() / std::max(segment.certain.width(), 1e-30), 1.0);
  }
  return segment;
}

// How far a sample may and must be covered: past the ends, and from the axis.
struct Extent {
  Linear along;
  double outerEnd = 0, innerEnd = 0, outerSide = 0, innerSide = 0;
};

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

Interval roundedWidth(const Segment& segment) {
  return max(Interval(std::ceil(segment.width.lo - 0.5), std::floor(segment.width.hi + 0.5)), 1);
}

Extent extentOf(const Latitude& latitude, const Segment& segment, Method method) {
  const Interval rounded = roundedWidth(segment);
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

void addBoundaries(const ClipPrimitive& clip, const Segment& segment, const Extent& extent,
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

// Values vary along the line only, so every doubt about them is a shift along it.
void setUpWeights(const Segment& segment, const Extent& extent, Method method, Shape& shape) {
  shape.flat = segment.length < 1e-6;
  shape.clipped = false;
  const Linear t = segment.along * (shape.flat ? 0 : 1 / segment.length);
  for (int i = 0; i < 3; ++i) {
    const double first = segment.outline.points[0][i] / segment.ends[0].w;
    const double last = segment.outline.points[1][i] / segment.ends[1].w;
    shape.weights[i] = t * (last - first) + Linear{0, 0, first};
  }
  const bool projects = method == Method::rectangle || method == Method::smooth;
  shape.extrapolates = method != Method::rectangle;
  shape.stretch = 2 * segment.slack() / std::max(segment.length, 1e-30);
  // Other methods may interpolate along the major axis.
  shape.slopeError = segment.turn + (projects ? 0 : segment.slope());
  const double shift = segment.slack() + extent.outerSide * shape.slopeError;
  shape.shift = {0, 0, std::abs(segment.along.dx) * shift, std::abs(segment.along.dy) * shift};
}

void setUpColumns(const Segment& segment, const Extent& extent, Method method, Shape& shape) {
  const Draw& draw = shape.draw();
  if (shape.optional || shape.cause || draw.samples() > 1 || draw.state->stippledLineEnable ||
      segment.isDiagonal())
    return;
  const Interval inner = widen(segment.certain, extent.innerEnd);
  if (inner.isEmpty()) return;
  const Projected& start = segment.ends[0];
  const bool xMajor = segment.xMajor();
  const double major = xMajor ? start.x : start.y,
               step = xMajor ? segment.along.dx : segment.along.dy;
  const double slope = (xMajor ? segment.along.dy : segment.along.dx) / step;
  // A rectangle is up to sqrt(2) times its width across a column.
  const Interval fragments =
      method == Method::bresenham
          ? roundedWidth(segment)
          : Interval(std::floor(segment.width.lo), std::ceil(1.5 * segment.width.hi));
  shape.columns = {inner * step + major,
                   xMajor,
                   slope,
                   (xMajor ? start.y : start.x) - slope * major,
                   extent.outerSide / segment.majorShare(),
                   fragments};
}

// How much the counter grows for each unit of length.
Interval stippleRate(const Segment& segment, Method method) {
  if (method == Method::rectangle || method == Method::smooth) return 1;
  return {segment.majorShare(), method == Method::bresenham ? segment.majorShare() : 1};
}

// Vulkan spec, primsrast-lines-stipple.
void setUpStipple(const ClipPrimitive& clip, const Segment& segment, const Extent& extent,
                  Method method, Shape& shape) {
  const Interval rate = stippleRate(segment, method);
  shape.stipple = extent.along * rate.middle();
  shape.stippleStart = clip.planes().empty() && !shape.unordered
                           ? widen(clip.draw.stippleStarts[clip.primitive.number],
                                   extent.outerEnd + rate.width() / 2 * segment.length)
                           : Interval::whole();
}

}  // namespace

Rejection setUpLine(const ClipPrimitive& clip, const Triple& from, const Triple& to, Shape shape,
                    Shapes& shapes) {
  const std::optional<Segment> segment = findSegment(clip, from, to, shape.waiver);
  if (!segment) return Rejection::clipped;
  const Method method = methodOf(clip.draw);
  const Extent extent = extentOf(*clip.draw.latitude, *segment, method);
  shape.smooth = method == Method::smooth;
  shape.wholePixels = method != Method::rectangle && method != Method::parallelogram;
  shape.optional |= shape.smooth || segment->turn >= 1;
  if (segment->error > maxPositionError) shape.cause = &causes::inexactPosition;
  addBoundaries(clip, *segment, extent, shape, shapes);
  setUpWeights(*segment, extent, method, shape);
  if (method == Method::bresenham || method == Method::nonStrict)
    setUpColumns(*segment, extent, method, shape);
  if (clip.draw.state->stippledLineEnable) setUpStipple(clip, *segment, extent, method, shape);

  uint64_t part = mixKey(mixKey(uint64_t{2} + static_cast<uint64_t>(method), from[0]), from[1]);
  part = mixKey(part, double{clip.draw.state->lineWidth});
  setUpDepth(clip, segment->ends, part, shape);
  if (!shape.unordered) {
    setUpDepthBias(clip, segment->ends, 2 / std::max(segment->length, 1e-30), shape);
  }
  const auto& [a, b] = segment->ends;
  const double reach = 1.5 * extent.outerSide + extent.outerEnd;
  finishShape(widen(hull(a.x, b.x), reach), widen(hull(a.y, b.y), reach), shape, shapes);
  return Rejection::none;
}

Interval stippleLength(const Primitive& line) {
  Shape shape{.primitive = &line};
  if (placeShape(line, shape)) return Interval::whole();
  const ClipPrimitive clip(line, shape.viewport);
  const std::optional<Segment> segment = findSegment(clip, vertexWeights(0), vertexWeights(1), {});
  if (!segment || !clip.planes().empty() || clip.isCulledByDistance() != Truth::no)
    return Interval::whole();
  const Method method = methodOf(clip.draw);
  const Interval length =
      widen(segment->length, 2 * segment->slack()) * stippleRate(*segment, method);
  // A last, short rectangle may count as a whole one. Bresenham lines may differ by a fragment.
  if (method == Method::rectangle) return {length.lo, std::ceil(length.hi)};
  return widen(length, 1 + bounds::bresenham.value);
}

}  // namespace refrast::oracle
