#include "refrast/oracle/raster/line_course.h"

#include "refrast/oracle/base/bounds.h"
#include "refrast/oracle/raster/line_segment.h"

namespace refrast::oracle {
namespace {

constexpr int32_t stippleBits = 16;
// Beside an end that is not clipped, the other end's corners hardly move the sides.
constexpr double steadyColumns = 5;
// A device's range of widths may be unknown.
constexpr double maxWidths = 64;

int32_t floorToPixel(double at) {
  return static_cast<int32_t>(std::floor(std::clamp(at, -1e6, 1e6)));
}

// The pixels whose centres lie in the range.
Stretch centresIn(Interval range) {
  return {-floorToPixel(0.5 - range.lo), floorToPixel(range.hi + 0.5)};
}

Rect clearOfBorders(const ClipPrimitive& clip, const Shape& line) {
  const auto inside = [](const ViewportAxis& view) {
    const double reach = std::abs(view.scale) - view.rounding;
    return Stretch{-floorToPixel(reach - view.offset), floorToPixel(view.offset + reach)};
  };
  const Stretch x = inside(clip.viewportX), y = inside(clip.viewportY);
  return overlap(overlap(clip.draw.renderArea, Rect::of(clip.draw.state->scissors[line.viewport])),
                 {x.first, y.first, x.end, y.end});
}

// A segment as seen along one of the two axes.
class AlongAxis {
 public:
  AlongAxis(const ClipPrimitive& clip, int first, const Segment& segment, const Extent& widest,
            bool xMajor)
      : clip_(clip),
        first_(first),
        segment_(segment),
        step_(xMajor ? segment.along.dx : segment.along.dy),
        start_(xMajor ? segment.ends[0].x : segment.ends[0].y),
        grid_(clip.draw.latitude->lineStep(clip.draw.state->lineRasterizationMode)) {
    axis_.xMajor = xMajor;
    axis_.slope = (xMajor ? segment.along.dy : segment.along.dx) / step_;
    axis_.intercept = (xMajor ? segment.ends[0].y : segment.ends[0].x) - axis_.slope * start_;
    axis_.reach = widest.outerSide / std::abs(step_) + (clip.draw.samples() > 1 ? 1 : 0);
    axis_.columns =
        centresIn(widen(major({0, segment.length}), widest.outerEnd + widest.outerSide));
  }

  AreaLine area(Method method) const {
    const Extent extent = extentOf(*clip_.draw.latitude, segment_, method);
    AreaLine area{.axis = axis_};
    Shape shape{.primitive = &clip_.primitive};
    addLineBoundaries(clip_, segment_, extent, shape, area.phases);
    if (clip_.draw.state->stippledLineEnable) {
      for (const Interval phase : stipplePhases()) {
        setUpStipple(segment_, extent, method, phase, shape);
        area.phases.list.push_back(shape);
      }
      return area;
    }
    area.phases.list.push_back(shape);
    const double margin = extent.outerEnd + std::abs(axis_.slope) * extent.outerSide +
                          (clip_.draw.samples() > 1 ? 1 : 0);
    const Interval inner = widen(segment_.certain, -margin);
    if (inner.isEmpty()) return area;
    area.inner = centresIn(major(inner));
    const Latitude& latitude = *clip_.draw.latitude;
    if (clip_.draw.samples() == 1 && !latitude.movesSingleSample()) {
      area.least = floorToPixel(leastHeight(method));
    } else if (restsOnSpreadSamples(clip_.draw, segment_)) {
      area.least = 1;
    }
    return area;
  }

  BresenhamLine walk(int32_t width) const {
    BresenhamLine walk{.axis = axis_, .width = width, .ascends = step_ > 0};
    // The diamond-exit rule knows no corners.
    const double error = segment_.error - bounds::corners.value * grid_;
    // Snapping turns the axis, which is followed for up to two columns beyond each end.
    walk.error = error * (1 + std::abs(axis_.slope)) + 2 * segment_.turn / (step_ * step_);
    walk.sideError = sideError();
    const Interval first = stepAfter(0, width, error), end = stepAfter(1, width, error);
    const auto columns = [&](double from, double to) {
      const Stretch steps{floorToPixel(from), std::max(floorToPixel(to), floorToPixel(from))};
      return walk.ascends ? steps : Stretch{-steps.end, -steps.first};
    };
    walk.sure = columns(first.hi, end.lo);
    walk.possible = columns(first.lo, end.hi);
    if (!keepsHeight()) {
      walk.mayNarrow = columns(first.hi + (isClear(0) ? steadyColumns : 0),
                               end.lo - (isClear(1) ? steadyColumns : 0));
    }
    walk.counters = {0, 1};
    if (clip_.draw.state->stippledLineEnable) {
      const Interval start = stippleStart(clip_);
      const double earlier = std::floor(first.hi) - std::floor(first.lo);
      const double shift = std::floor(std::max(start.lo - 1, 0.0) / period()) * period();
      walk.counters = start.width() + earlier < period()
                          ? Stretch{floorToPixel(start.lo - shift) - 1,
                                    floorToPixel(start.hi - shift + earlier) + 1}
                          : Stretch{0, floorToPixel(period())};
    }
    return walk;
  }

 private:
  Interval major(Interval along) const { return along * step_ + start_; }
  double period() const { return stippleBits * std::max(clip_.draw.state->lineStippleFactor, 1u); }

  std::vector<Interval> stipplePhases() const {
    Interval all = stippleStart(clip_);
    if (!(all.width() < period())) all = {period(), 2 * period()};
    const double size = std::max(0.5, period() / (4 * stippleBits));
    std::vector<Interval> phases(std::max(1, -floorToPixel(-all.width() / size)));
    for (size_t i = 0; i < phases.size(); ++i)
      phases[i] = min(Interval(0, size) + (all.lo + size * static_cast<double>(i)), all.hi);
    return phases;
  }

  bool isLevel() const {
    const VertexValues& minor = axis_.xMajor ? clip_.y : clip_.x;
    const auto isConstant = [&](const Triple& values) {
      return values[first_] == values[(first_ + 1) % 3];
    };
    return isConstant(minor.value) && isConstant(minor.error) && isConstant(clip_.w.value);
  }
  bool isUncut() const { return segment_.isUncut[0] && segment_.isUncut[1]; }

  // Sides that are a whole number of subpixels apart along an axis snap alike. But a device may
  // clip them as a polygon, and snap each new corner by itself.
  bool keepsHeight() const { return isLevel() || (isClear(0) && isClear(1)); }
  bool isClear(int end) const {
    const auto isInside = [&](double at, const ViewportAxis& view) {
      return std::abs(at - view.offset) + segment_.width.hi / 2 + 1 < std::abs(view.scale);
    };
    return segment_.isUncut[end] && isInside(segment_.ends[end].x, clip_.viewportX) &&
           isInside(segment_.ends[end].y, clip_.viewportY);
  }
  double sideError() const { return bounds::corners.value * grid_ * (1 + std::abs(axis_.slope)); }

  // How much of a column lies between the sides. See bounds::corners.
  double leastHeight(Method method) const {
    if (method == Method::parallelogram ? keepsHeight() : isLevel() && isUncut())
      return 2 * grid_ * std::floor(segment_.width.lo / 2 / grid_);
    if (method == Method::parallelogram) return segment_.width.lo - 2 * sideError();
    const double corner = bounds::corners.value * grid_;
    return (segment_.width.lo - 2 * segment_.across.reach(corner, corner)) /
           std::min(std::abs(step_) + segment_.turn, 1.0);
  }

  // Counts columns in the line's direction. The diamond-exit rule gives those from this of the
  // start up to this of the end: a point has left a diamond when its place in the pixel along the
  // line, and its distance from the centre across it, add up to 1.
  Interval stepAfter(int end, int32_t width, double error) const {
    const double sign = step_ > 0 ? 1 : -1;
    const auto forward = [&](double along) { return sign * (start_ + along * step_); };
    const double own = end == 0 ? 0 : segment_.length;
    if (!segment_.isUncut[end]) {
      const double cut = end == 0 ? segment_.certain.lo : segment_.certain.hi;
      return widen(hull(forward(own), forward(cut)) + Interval(0, 0.5), segment_.error);
    }
    const double minor =
        (axis_.xMajor ? segment_.ends[end].y : segment_.ends[end].x) - (width - 1) / 2.0;
    return widen(forward(own) + std::abs(minor - std::floor(minor) - 0.5), 2 * error);
  }

  const ClipPrimitive& clip_;
  int first_;  // The vertex at which it starts.
  const Segment& segment_;
  double step_, start_;  // Of the major coordinate.
  double grid_;
  LineAxis axis_;
};

}  // namespace

Stretch LineAxis::pixels(int32_t column) const { return centresIn(widen(at(column), reach)); }

// A fragment may be one pixel, in x and in y, from the one that it stands for.
bool BresenhamLine::anyPlace(int32_t column, const std::function<bool(Stretch)>& fits) const {
  const double side = axis.at(column) - (width - 1) / 2.0;
  const Interval first = widen(side, std::abs(axis.slope) + error);
  const int32_t ideal = floorToPixel(side), deviation = floorToPixel(bounds::bresenham.value);
  if (fits({ideal, ideal + width})) return true;
  const Stretch all = axis.pixels(column);
  for (int32_t at = std::max(floorToPixel(first.lo) - deviation, all.first);
       at <= std::min(floorToPixel(first.hi) + deviation, all.end - width); ++at) {
    if (at != ideal && fits({at, at + width})) return true;
  }
  // Both sides pass near the centre of a pixel. See bounds::corners.
  const int32_t tie = floorToPixel(side + 0.5);
  return std::abs(side - tie) <= error + sideError &&
         (fits({tie - 1, tie + width}) ||
          (mayNarrow.contains(column) && fits({tie, tie + width - 1})));
}

Rect shownPixels(const Shape& shape) {
  return clearOfBorders(ClipPrimitive(*shape.primitive, shape.viewport), shape);
}

std::optional<LineCourse> findCourse(const Shape& line) {
  const ClipPrimitive clip(*line.primitive, line.viewport);
  const auto first = static_cast<int>(line.edge);
  const std::optional<Segment> segment =
      findSegment(clip, vertexWeights(first), vertexWeights((first + 1) % 3), {});
  if (!segment || segment->wholeWidth.width() > maxWidths) return {};
  const bool eitherAxis =
      segment->isDiagonal() &&
      segment->certain.width() * segment->majorShare() * (1 - segment->slope()) <=
          4 * segment->error;
  if (eitherAxis && segment->slope() < 0.5) return {};

  const Method method = methodOf(clip.draw);
  const Extent widest = extentOf(*clip.draw.latitude, *segment, method);
  LineCourse course{.shown = clearOfBorders(clip, line)};
  Shape whole{.primitive = line.primitive,
              .wholePixels = line.wholePixels,
              .stipple = line.stipple,
              .stippleStart = line.stippleStart};
  addLineBoundaries(clip, *segment, widest, whole, course.whole);
  course.whole.list.push_back(whole);

  const auto may = [&](Method way) { return method == way || method == Method::nonStrict; };
  const Interval widths = segment->wholeWidth;
  for (const bool xMajor : {segment->xMajor(), !segment->xMajor()}) {
    const bool isUsual = xMajor == segment->xMajor();
    if (!isUsual && !eitherAxis) break;
    const AlongAxis along(clip, first, *segment, widest, xMajor);
    if (may(Method::parallelogram)) course.areas.push_back(along.area(Method::parallelogram));
    if (may(Method::rectangle) && isUsual) course.areas.push_back(along.area(Method::rectangle));
    for (int32_t width = floorToPixel(widths.lo); may(Method::bresenham) && width <= widths.hi;
         ++width)
      course.walks.push_back(along.walk(width));
  }
  return course;
}

}  // namespace refrast::oracle
