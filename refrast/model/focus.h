// The pixels that a model has to draw, when only some are wanted.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

namespace refrast::model {

// It holds whole quads, which start at even coordinates.
class Focus {
 public:
  void add(int32_t x, int32_t y) {
    if (rows_.size() <= rowOf(y)) rows_.resize(rowOf(y) + 1);
    std::vector<int32_t>& row = rows_[rowOf(y)];
    const auto place = std::ranges::lower_bound(row, x & ~1);
    if (place == row.end() || *place != (x & ~1)) row.insert(place, x & ~1);
  }

  // The left sides of the quads that hold a pixel of row y, from x0 up to x1.
  std::span<const int32_t> quads(int32_t y, int32_t x0, int32_t x1) const {
    if (y < 0 || rowOf(y) >= rows_.size() || x0 >= x1) return {};
    const std::vector<int32_t>& row = rows_[rowOf(y)];
    return {std::ranges::lower_bound(row, x0 & ~1), std::ranges::lower_bound(row, x1)};
  }

 private:
  static size_t rowOf(int32_t y) { return static_cast<size_t>(y) / 2; }

  std::vector<std::vector<int32_t>> rows_;
};

// Calls visit(x0, x1) for the parts of a row that are in focus. Without one, all of it is.
template <class Visit>
void forEachInFocus(const Focus* focus, int32_t y, int32_t x0, int32_t x1, Visit visit) {
  if (!focus) return visit(x0, x1);
  for (const int32_t x : focus->quads(y, x0, x1)) visit(std::max(x, x0), std::min(x + 2, x1));
}

}  // namespace refrast::model
