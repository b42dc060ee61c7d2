#include "refrast/oracle/verdict/line_columns.h"

#include "refrast/oracle/base/bounds.h"

namespace refrast::oracle {
namespace {

constexpr Blame tooFew = {"coverage",
                          "a Bresenham or non-strict line is missing, has gaps or is too narrow",
                          "primsrast-lines-bresenham"};
constexpr Blame tooMany = {
    "coverage", "a Bresenham or non-strict line has more fragments in a column than its width",
    "primsrast-lines-bresenham"};

// A line may be one fragment short in all, and have one more at each end.
constexpr size_t maxShortColumns = 3;

Rect viewportRect(const Shape& shape) {
  const VkViewport& viewport = shape.draw().state->viewports[shape.viewport];
  const Interval y = hull(Interval(viewport.y), Interval(viewport.y + viewport.height));
  return {static_cast<int32_t>(std::ceil(viewport.x)), static_cast<int32_t>(std::ceil(y.lo)),
          static_cast<int32_t>(std::floor(viewport.x + viewport.width)),
          static_cast<int32_t>(std::floor(y.hi))};
}

class LineCheck {
 public:
  LineCheck(const FinalPlane& plane, const PlaneBytes& reference, const PlaneBytes& device,
            PixelReplay& replay, const Shape& shape)
      : plane_(plane),
        reference_(reference),
        device_(device),
        replay_(replay),
        shape_(shape),
        area_(overlap(shape.bounds, viewportRect(shape))) {}

  void run(std::vector<ColumnFault>& faults) {
    const LineColumns& columns = shape_.columns;
    std::vector<ColumnFault> gaps;
    const int32_t first = columns.xMajor ? area_.x0 : area_.y0,
                  end = columns.xMajor ? area_.x1 : area_.y1;
    for (int32_t major = first; major < end; ++major) {
      if (!findColumn(major)) continue;
      const auto may = std::count_if(column_.begin(), column_.end(),
                                     [&](const Pixel& each) { return fits(each, true); });
      std::vector<Pixel> must = column_;
      std::erase_if(must,
                    [&](const Pixel& each) { return fits(each, false) || !fits(each, true); });
      const Interval fragments = widen(columns.fragments, isNearTie(major) ? 1 : 0);
      if (static_cast<double>(may) < fragments.lo) {
        gaps.push_back({column_[column_.size() / 2], {&tooFew, &shape_.draw().place}});
      }
      for (size_t i = 0; static_cast<double>(must.size()) > fragments.hi && i < must.size(); ++i) {
        faults.push_back({must[i], {&tooMany, &shape_.draw().place}});
      }
    }
    if (gaps.size() > maxShortColumns) faults.insert(faults.end(), gaps.begin(), gaps.end());
  }

 private:
  // False when the column is near an end, leaves the area or is as the reference has it.
  bool findColumn(int32_t major) {
    const LineColumns& columns = shape_.columns;
    if (!columns.inner.contains(major + 0.5)) return false;
    const double axis = columns.slope * (major + 0.5) + columns.intercept - 0.5;
    bool differs = !reference_.isPresent();
    column_.clear();
    for (double minor = std::ceil(axis - columns.reach); minor <= axis + columns.reach; ++minor) {
      Pixel pixel{major, static_cast<int32_t>(minor), plane_.framebufferLayer()};
      if (!columns.xMajor) std::swap(pixel.x, pixel.y);
      if (!area_.contains(pixel.x, pixel.y)) return false;
      differs = differs || !isSameTexel(plane_.format(), reference_.at(pixel.x, pixel.y),
                                        device_.at(pixel.x, pixel.y));
      column_.push_back(pixel);
    }
    return differs;
  }

  // Whether a side of the line passes so near a pixel's centre that snapping the corners of a
  // parallelogram may add or lose a fragment.
  bool isNearTie(int32_t major) const {
    const LineColumns& columns = shape_.columns;
    const Latitude& latitude = *shape_.draw().latitude;
    const double error =
        (1 + bounds::corners.value) * latitude.lineStep(shape_.draw().state->lineRasterizationMode);
    const double side =
        columns.slope * (major + 0.5) + columns.intercept - 0.5 + columns.fragments.lo / 2;
    return std::abs(side - std::rint(side)) <= error * (1 + std::abs(columns.slope));
  }

  // Whether the device's value is possible with the line on the pixel, or off it.
  bool fits(const Pixel& pixel, bool covered) {
    const Snapshot& snapshot = *plane_.snapshot();
    replay_.seek(pixel.x, pixel.y, {.anyAnisotropy = true, .line = &shape_, .lineCovers = covered});
    return match(replay_.possibilities(snapshot), snapshot.format(), device_.at(pixel.x, pixel.y))
               .verdict != Verdict::violation;
  }

  const FinalPlane& plane_;
  const PlaneBytes &reference_, &device_;
  PixelReplay& replay_;
  const Shape& shape_;
  Rect area_;
  std::vector<Pixel> column_;
};

}  // namespace

std::vector<ColumnFault> findColumnFaults(const FinalPlane& plane, const PlaneBytes& reference,
                                          const PlaneBytes& device, PixelReplay& replay) {
  std::vector<ColumnFault> faults;
  for (const Shape& shape : replay.fragments().shapes().list) {
    if (!shape.columns.inner.isEmpty())
      LineCheck(plane, reference, device, replay, shape).run(faults);
  }
  return faults;
}

}  // namespace refrast::oracle
