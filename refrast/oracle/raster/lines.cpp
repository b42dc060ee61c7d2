// Vulkan spec, primsrast-lines.
#include "refrast/oracle/base/bounds.h"
#include "refrast/oracle/raster/line_segment.h"

namespace refrast::oracle {
namespace {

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
  // A wide Bresenham line may give a whole column the values of one of its fragments.
  const bool byFragment = method == Method::parallelogram || segment.wholeWidth.hi == 1;
  shape.across = segment.across;
  shape.skew = byFragment && !projects ? segment.slope() : 0;
  const double shift = segment.slack() + extent.outerSide * (shape.slopeError - shape.skew);
  shape.shift = {0, 0, std::abs(segment.along.dx) * shift, std::abs(segment.along.dy) * shift};
}

// Whether the line's samples may all be in doubt, so that no one pixel shows what is wrong with it.
// The sides of a level or diagonal line may pass through a sample in every column.
bool leavesPresenceOpen(const Segment& segment, Method method, const Shape& shape) {
  if (method == Method::bresenham || method == Method::nonStrict) return true;
  if (!shape.stippleStart.isEmpty()) return shape.stippleStart.width() > 1;
  if (restsOnSpreadSamples(shape.draw(), segment)) return true;
  const double drift = segment.length * std::min(segment.slope(), 1 - segment.slope());
  return shape.draw().samples() == 1 && segment.length > 2 && drift < 2 * segment.error;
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
  addLineBoundaries(clip, *segment, extent, shape, shapes);
  setUpWeights(*segment, extent, method, shape);
  if (clip.draw.state->stippledLineEnable)
    setUpStipple(*segment, extent, method, stippleStart(clip), shape);
  if (!shape.optional && !shape.cause && leavesPresenceOpen(*segment, method, shape)) {
    shape.edge = from[0] == 1 ? 0 : from[1] == 1 ? 1 : 2;
    shape.coverKey = clip.edgeKey(shape.edge, (shape.edge + 1) % 3);
  }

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
