#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <cstdint>

namespace refrast::oracle {

// Pixels from (x0, y0) up to but not including (x1, y1).
struct Rect {
  int32_t x0 = 0, y0 = 0, x1 = 0, y1 = 0;

  static Rect of(const VkRect2D& rect) {
    const auto end = [](int32_t offset, uint32_t size) {
      return static_cast<int32_t>(std::min<int64_t>(int64_t{offset} + size, INT32_MAX));
    };
    return {rect.offset.x, rect.offset.y, end(rect.offset.x, rect.extent.width),
            end(rect.offset.y, rect.extent.height)};
  }
  static Rect pixel(int32_t x, int32_t y) { return {x, y, x + 1, y + 1}; }

  bool isEmpty() const { return x0 >= x1 || y0 >= y1; }
  bool contains(int32_t x, int32_t y) const { return x >= x0 && x < x1 && y >= y0 && y < y1; }
  bool operator==(const Rect&) const = default;
};

inline Rect overlap(const Rect& a, const Rect& b) {
  return {std::max(a.x0, b.x0), std::max(a.y0, b.y0), std::min(a.x1, b.x1), std::min(a.y1, b.y1)};
}

inline Rect enclose(const Rect& a, const Rect& b) {
  if (a.isEmpty() || b.isEmpty()) return a.isEmpty() ? b : a;
  return {std::min(a.x0, b.x0), std::min(a.y0, b.y0), std::max(a.x1, b.x1), std::max(a.y1, b.y1)};
}

// Square tiles over an area that starts at the origin, numbered row by row.
struct Tiling {
  Rect area;
  int32_t size = 16;

  int32_t columns() const { return (area.x1 + size - 1) / size; }
  int32_t count() const { return columns() * ((area.y1 + size - 1) / size); }
  int32_t at(int32_t x, int32_t y) const { return y / size * columns() + x / size; }
  Rect tile(int32_t index) const {
    const int32_t x = index % columns() * size, y = index / columns() * size;
    return overlap(area, {x, y, x + size, y + size});
  }
  template <class Visit>
  void forEachIn(const Rect& rect, Visit visit) const {
    const Rect part = overlap(rect, area);
    if (part.isEmpty()) return;
    for (int32_t y = part.y0 / size; y <= (part.y1 - 1) / size; ++y) {
      for (int32_t x = part.x0 / size; x <= (part.x1 - 1) / size; ++x) visit(y * columns() + x);
    }
  }
};

}  // namespace refrast::oracle
