// Vulkan spec, primsrast-lines-bresenham: the diamond-exit rule, and walks that keep close to it.
#pragma once

#include <array>
#include <span>

#include "refrast/model/choices.h"

namespace refrast::model {

// Every model's grid of subpixels is a part of this one.
inline constexpr int fineBits = 12;
inline constexpr int64_t finePixel = 1 << fineBits;
using FinePoint = std::array<int64_t, 2>;

inline size_t majorAxis(const FinePoint& a, const FinePoint& b) {
  return std::abs(b[0] - a[0]) >= std::abs(b[1] - a[1]) ? 0 : 1;
}

// A step is a column of an x-major line, or a row of a y-major one.
class LineSteps {
 public:
  // The ends must differ.
  LineSteps(FinePoint a, FinePoint b, int32_t width, LineWalk walk);

  int64_t count() const { return (end_ - first_) * direction_; }
  // How many steps come before the pixel's own. Negative when the line does not have the pixel.
  int64_t stepOf(int32_t x, int32_t y) const;
  // The position moved by whole pixels to the step's lowest fragment, and then as far as the line
  // was moved to find that one.
  std::array<double, 2> onMiddle(std::array<double, 2> position) const;

 private:
  int64_t stepAfter(const FinePoint& point) const;
  int64_t lowestPixel(int64_t step) const;

  LineWalk walk_;
  int32_t width_;
  size_t major_, minor_;
  int64_t direction_;
  FinePoint a_, b_;  // Moved for the width.
  int64_t first_, end_;
};

}  // namespace refrast::model
