// Vulkan spec, primsrast-lines-bresenham: the diamond-exit rule, exactly.
#pragma once

#include "refrast/raster/setup.h"

namespace refrast {

// A "step" is a column of an x-major line, or a row of a y-major one.
class BresenhamLine {
 public:
  // The line between the first two of `vertices`. `width` is a whole number.
  BresenhamLine(const Arena& arena, const std::array<uint32_t, 3>& vertices, float width);

  int32_t stepCount() const { return (end_ - first_) * direction_; }
  // How many steps come before the one that has this pixel of the framebuffer.
  int32_t stepsBefore(int32_t x, int32_t y) const {
    return ((major_ == 0 ? x : y) - first_) * direction_;
  }

  // Replaces the edges and the box in one column of `edges`.
  void setEdges(const TileView& view, EdgeFunctions& edges, uint32_t column) const;

 private:
  using Position = std::array<int32_t, 2>;  // In subpixels.

  int32_t nextStep(Position from) const;

  Position a_, b_;
  int32_t width_;
  int major_, direction_;
  int32_t first_, end_;  // The first step, and the one after the last.
};

}  // namespace refrast
