#include "refrast/model/line_steps.h"

namespace refrast::model {
namespace {

constexpr int64_t halfPixel = finePixel / 2;

}  // namespace

LineSteps::LineSteps(FinePoint a, FinePoint b, int32_t width, LineWalk walk)
    : walk_(walk),
      width_(width),
      major_(majorAxis(a, b)),
      minor_(1 - major_),
      direction_(b[major_] > a[major_] ? 1 : -1),
      a_(a),
      b_(b) {
  for (FinePoint* end : {&a_, &b_}) (*end)[minor_] -= (width - 1) * halfPixel;
  first_ = stepAfter(a_);
  end_ = stepAfter(b_);
}

// A line has the steps from this of its start up to this of its end, so lines that meet neither
// overlap nor leave a gap. Each walk differs from the diamond-exit rule in one direction only,
// which keeps the count within one.
int64_t LineSteps::stepAfter(const FinePoint& point) const {
  const auto pixel = [&](size_t axis) { return (point[axis] - 1) >> fineBits; };
  const auto fromCentre = [&](size_t axis) {
    return point[axis] - pixel(axis) * finePixel - halfPixel;
  };
  if (walk_ == LineWalk::ends) return pixel(major_);
  const bool pastCentre = (fromCentre(major_) > 0) == (direction_ > 0);
  const int64_t reach = fromCentre(0) > 0 ? halfPixel + 1 : halfPixel;
  const bool inDiamond = std::abs(fromCentre(0)) + std::abs(fromCentre(1)) < reach;
  const bool leaves = pastCentre && (walk_ == LineWalk::centres || !inDiamond);
  return pixel(major_) + (leaves ? direction_ : 0);
}

int64_t LineSteps::lowestPixel(int64_t step) const {
  const int64_t run = (b_[major_] - a_[major_]) * direction_;
  const int64_t rise = (b_[minor_] - a_[minor_]) * direction_;
  const bool tiesUp = walk_ == LineWalk::centres || (major_ == 0 && rise > 0);
  const int64_t scaled =
      a_[minor_] * run + (step * finePixel + halfPixel - a_[major_]) * rise - (tiesUp ? 0 : 1);
  const int64_t unit = run * finePixel;
  return scaled / unit - (scaled % unit < 0) + (walk_ == LineWalk::beside);
}

int64_t LineSteps::stepOf(int32_t x, int32_t y) const {
  const FinePoint pixel = {x, y};
  const int64_t before = (pixel[major_] - first_) * direction_;
  const int64_t across = pixel[minor_] - lowestPixel(pixel[major_]);
  return before < count() && across >= 0 && across < width_ ? before : -1;
}

std::array<double, 2> LineSteps::onMiddle(std::array<double, 2> position) const {
  const auto lowest = static_cast<double>(lowestPixel(std::llrint(std::floor(position[major_]))));
  position[minor_] += lowest - std::floor(position[minor_]) + (width_ - 1) / 2.0;
  return position;
}

}  // namespace refrast::model
