// Sorts primitives by the tiles that they may touch, keeping primitive order.
#pragma once

#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "refrast/raster/arena.h"
#include "refrast/raster/raster_primitive.h"

namespace refrast {

struct FragmentState;

// Consecutive primitives of one tile that share their state.
struct BinRun {
  const FragmentState* state = nullptr;
  const BinRun* next = nullptr;  // In the tile, once the runs are linked.
  uint32_t tile = 0;
  uint32_t offset = 0;  // Of its BinnedPrimitives in the bin Arena.
  uint32_t count = 0;   // Its capacity, until it is closed.
};

// One thread's bins.
class Binner {
 public:
  static constexpr uint32_t primitiveWords = sizeof(BinnedPrimitive) / 4;

  explicit Binner(Arena& arena) : arena_(arena), slab_(arena) {}

  void setGrid(const TileGrid& grid);
  // Called when the arena is full, to empty it. Without one, add() throws ArenaFull.
  void setDrain(std::function<void()> drain) { drain_ = std::move(drain); }

  // For the primitives that follow.
  void setState(const FragmentState* state, uint32_t layer);
  // Nothing more is added to the runs so far. Returns how many there are.
  uint32_t closeRuns();

  void add(BinnedPrimitive primitive, uint32_t tileX, uint32_t tileY) {
    const uint32_t tile = firstTile_ + tileY * grid_.across + tileX;
    Cursor& cursor = cursors_[tile];
    if (cursor.next == cursor.end) openRun(tile);
    uint32_t* out = arena_.at(std::exchange(cursor.next, cursor.next + primitiveWords));
    // Word by word, since it was made so and a wider load would wait for the stores.
    for (uint32_t vertex : primitive.vertices) *out++ = vertex;
    *out = primitive.info;
  }
  // To every tile that has some of `pixels`.
  void add(BinnedPrimitive primitive, const Rect& pixels) {
    if (pixels.empty()) return;
    for (int y = pixels.y0 >> tileHeightBits; y <= (pixels.y1 - 1) >> tileHeightBits; ++y) {
      for (int x = pixels.x0 >> tileWidthBits; x <= (pixels.x1 - 1) >> tileWidthBits; ++x) {
        add(primitive, x, y);
      }
    }
  }

  // Closes them first.
  std::span<BinRun> runs() { return {runs_.data(), closeRuns()}; }
  void clear();

 private:
  // The room left in a tile's open run, as offsets. All zero when it has none.
  struct Cursor {
    uint32_t next = 0, end = 0, capacity = 0;
  };

  void openRun(uint32_t tile);

  Arena& arena_;
  Arena::Slab slab_;
  std::function<void()> drain_;
  TileGrid grid_;
  const FragmentState* state_ = nullptr;
  uint32_t firstTile_ = 0, closed_ = 0;
  std::vector<BinRun> runs_;
  std::vector<Cursor> cursors_;  // By tile.
};

}  // namespace refrast
