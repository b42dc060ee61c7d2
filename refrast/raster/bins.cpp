#include "refrast/raster/bins.h"

namespace refrast {

void Binner::setGrid(const TileGrid& grid) {
  clear();
  grid_ = grid;
  if (lastRun_.size() < grid.count()) lastRun_.resize(grid.count());
}

void Binner::setState(const FragmentState* state, uint32_t layer) {
  if (state != state_) closeRuns();
  state_ = state;
  // A pass without attachments has one layer of tiles, however many layers it renders.
  firstTile_ = layer < grid_.layers ? layer * grid_.perLayer() : 0;
}

void Binner::add(const BinnedPrimitive& primitive, const Rect& pixels) {
  if (pixels.empty()) return;
  for (int y = pixels.y0 >> tileHeightBits; y <= (pixels.y1 - 1) >> tileHeightBits; ++y) {
    for (int x = pixels.x0 >> tileWidthBits; x <= (pixels.x1 - 1) >> tileWidthBits; ++x) {
      add(primitive, x, y);
    }
  }
}

void Binner::clear() {
  for (const BinRun& run : runs_) lastRun_[run.tile] = 0;
  runs_.clear();
  closed_ = 0;
  slab_.reset();
}

// Runs start small, since many hold one quad, and grow as a tile fills them.
BinRun& Binner::openRun(uint32_t tile) {
  constexpr uint32_t firstCapacity = 4, growth = 4, lastCapacity = 256;
  const uint32_t last = lastRun_[tile];
  const uint32_t capacity =
      last > closed_ ? std::min(growth * runs_[last - 1].capacity, lastCapacity) : firstCapacity;
  uint32_t offset = 0;
  try {
    offset = slab_.allocate(capacity * primitiveWords);
  } catch (const ArenaFull&) {
    if (!drain_) throw;
    drain_();
    offset = slab_.allocate(capacity * primitiveWords);
  }
  runs_.push_back({.state = state_, .tile = tile, .offset = offset, .capacity = capacity});
  lastRun_[tile] = static_cast<uint32_t>(runs_.size());
  return runs_.back();
}

}  // namespace refrast
