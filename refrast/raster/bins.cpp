#include "refrast/raster/bins.h"

namespace refrast {

void Binner::setGrid(const TileGrid& grid) {
  clear();
  grid_ = grid;
  if (cursors_.size() < grid.count()) cursors_.resize(grid.count());
}

void Binner::setState(const FragmentState* state, uint32_t layer) {
  if (state != state_) closeRuns();
  state_ = state;
  // A pass without attachments has one layer of tiles, however many layers it renders.
  firstTile_ = layer < grid_.layers ? layer * grid_.perLayer() : 0;
}

uint32_t Binner::closeRuns() {
  // Only a tile's last run has room left.
  for (size_t i = runs_.size(); i-- > closed_;) {
    const Cursor cursor = std::exchange(cursors_[runs_[i].tile], {});
    runs_[i].count -= (cursor.end - cursor.next) / primitiveWords;
  }
  return closed_ = static_cast<uint32_t>(runs_.size());
}

void Binner::clear() {
  closeRuns();
  runs_.clear();
  closed_ = 0;
  slab_.reset();
}

// Runs start small, since many hold one quad, and grow as a tile fills them.
void Binner::openRun(uint32_t tile) {
  constexpr uint32_t firstCapacity = 4, growth = 4, lastCapacity = 256;
  const uint32_t capacity =
      std::clamp(growth * cursors_[tile].capacity, firstCapacity, lastCapacity);
  uint32_t offset = 0;
  try {
    offset = slab_.allocate(capacity * primitiveWords);
  } catch (const ArenaFull&) {
    if (!drain_) throw;
    drain_();
    offset = slab_.allocate(capacity * primitiveWords);
  }
  runs_.push_back({.state = state_, .tile = tile, .offset = offset, .count = capacity});
  cursors_[tile] = {offset, offset + capacity * primitiveWords, capacity};
}

}  // namespace refrast
