// Sorts primitives by the tiles that they may touch, keeping primitive order.
#pragma once

#include <functional>
#include <span>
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
  uint32_t count = 0, capacity = 0;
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
  uint32_t closeRuns() { return closed_ = static_cast<uint32_t>(runs_.size()); }

  void add(const BinnedPrimitive& primitive, uint32_t tileX, uint32_t tileY) {
    const uint32_t tile = firstTile_ + tileY * grid_.across + tileX;
    const uint32_t last = lastRun_[tile];
    const bool open = last > closed_ && runs_[last - 1].count < runs_[last - 1].capacity;
    BinRun& run = open ? runs_[last - 1] : openRun(tile);
    arena_.write(run.offset + primitiveWords * run.count++, primitive);
  }
  // To every tile that has some of `pixels`.
  void add(const BinnedPrimitive& primitive, const Rect& pixels);

  std::span<BinRun> runs() { return runs_; }
  void clear();

 private:
  BinRun& openRun(uint32_t tile);

  Arena& arena_;
  Arena::Slab slab_;
  std::function<void()> drain_;
  TileGrid grid_;
  const FragmentState* state_ = nullptr;
  uint32_t firstTile_ = 0, closed_ = 0;
  std::vector<BinRun> runs_;
  std::vector<uint32_t> lastRun_;  // By tile: its last run's index plus one, or 0.
};

}  // namespace refrast
