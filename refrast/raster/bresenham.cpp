#include "refrast/raster/bresenham.h"

#include <cstdlib>

namespace refrast {
namespace {

constexpr int32_t half = subpixels / 2;

}  // namespace

BresenhamLine::BresenhamLine(const Arena& arena, const std::array<uint32_t, 3>& vertices,
                             float width)
    : width_(static_cast<int32_t>(width)) {
  const auto a = arena.read<WindowVertex>(vertices[0]), b = arena.read<WindowVertex>(vertices[1]);
  a_ = {a.x(), a.y()};
  b_ = {b.x(), b.y()};
  major_ = std::abs(b_[0] - a_[0]) >= std::abs(b_[1] - a_[1]) ? 0 : 1;
  direction_ = b_[major_] > a_[major_] ? 1 : -1;
  first_ = nextStep(a_);
  end_ = nextStep(b_);
}

// The first step whose diamond the line leaves after passing `from`, which the spec moves by
// (-e, -e^2) for a tiny e.
int32_t BresenhamLine::nextStep(Position from) const {
  from[1 - major_] -= (width_ - 1) * half;
  Position pixel, offset;
  for (int axis = 0; axis < 2; ++axis) {
    pixel[axis] = (from[axis] - 1) >> subpixelBits;
    offset[axis] = from[axis] - (pixel[axis] * subpixels + half);
  }
  const int32_t distance = std::abs(offset[0]) + std::abs(offset[1]);
  const bool inDiamond = distance < half || (distance == half && offset[0] > 0);
  const bool beforeCentre = (offset[major_] <= 0) == (direction_ > 0);
  return pixel[major_] + (inDiamond || beforeCentre ? 0 : direction_);
}

// In each step the line has the pixels whose centres lie within half its width of it.
void BresenhamLine::setEdges(const TileView& view, EdgeFunctions& edges, uint32_t column) const {
  const int minor = 1 - major_;
  const Position corner = {view.x, view.y};
  const auto setEdge = [&](int edge, int64_t alongMajor, int64_t alongMinor, int64_t c) {
    edges.a[edge][column] = static_cast<int32_t>(major_ == 0 ? alongMajor : alongMinor);
    edges.b[edge][column] = static_cast<int32_t>(major_ == 0 ? alongMinor : alongMajor);
    edges.c[0][edge][column] =
        static_cast<int32_t>(std::clamp<int64_t>(c, -EdgeFunctions::limit, EdgeFunctions::limit));
  };
  const auto toFirstCentre = [&](int axis) { return corner[axis] * subpixels + half - a_[axis]; };
  const int64_t run = std::abs(b_[major_] - a_[major_]);
  const int64_t rise = int64_t{b_[minor] - a_[minor]} * direction_;
  // `run` times the distance from the line to the tile's first centre, along the minor axis.
  const int64_t distance = run * toFirstCentre(minor) - rise * toFirstCentre(major_);
  const int64_t reach = run * width_ * half;
  // Between two pixels, the moved line falls to the greater only if it is x-major and rises.
  const int64_t tieToGreater = major_ == 0 && rise > 0;
  setEdge(0, -rise, run, (reach + distance - tieToGreater) >> subpixelBits);
  setEdge(1, rise, -run, (reach - distance - (1 - tieToGreater)) >> subpixelBits);

  Position low, high;  // Pixels, from the tile's corner.
  low[major_] = (direction_ > 0 ? first_ : end_ + 1) - corner[major_];
  high[major_] = (direction_ > 0 ? end_ - 1 : first_) - corner[major_];
  setEdge(2, 1, 0, -low[major_]);
  setEdge(3, -1, 0, high[major_]);
  low[minor] = (std::min(a_[minor], b_[minor]) >> subpixelBits) - width_ - 1 - corner[minor];
  high[minor] = (std::max(a_[minor], b_[minor]) >> subpixelBits) + width_ + 1 - corner[minor];
  const Rect box = Rect{low[0], low[1], high[0] + 1, high[1] + 1}.intersect(view.scissor);
  constexpr int32_t size = blockSize;
  edges.firstX[column] = box.x0 / size;
  edges.firstY[column] = box.y0 / size;
  edges.lastX[column] = box.empty() ? -1 : (box.x1 - 1) / size;
  edges.lastY[column] = box.empty() ? -1 : (box.y1 - 1) / size;
}

}  // namespace refrast
