// Finds the samples that primitives cover, block by block.
#pragma once

#include "refrast/raster/setup.h"

namespace refrast {

// What one primitive covers of one block.
struct alignas(4) Stamp {
  uint8_t block;
  bool sparse;         // Its primitive is small or thin, so most lanes are likely to be empty.
  uint16_t primitive;  // Into the tile's Interpolants.
};
static_assert(tileBlocks == 256);

// In primitive order, with a bit for each lane.
struct alignas(64) Stamps {
  static constexpr uint32_t capacity = 3 * tileBlocks;
  using Masks = uint16_t[limits::samples][capacity];  // By sample and stamp.

  Stamp stamps[capacity];
  Masks covered;  // After the scissor and sample mask tests.
  Masks live;     // After the tests that have run since.
  uint32_t count = 0;
};

// Vulkan spec, fragops-scissor: the lanes that pass in each column and row of blocks.
struct ScissorLanes {
  uint16_t columns[2 * blocksAcross] = {};  // Padded, so that a row's worth can be read anywhere.
  uint16_t rows[blocksDown] = {};
  uint8_t columnsBefore[blocksAcross + 1] = {};  // Of pixels that pass, left of each block.

  // `scissor` is from the tile's corner.
  void set(const Rect& scissor);
  uint32_t at(uint32_t block) const {
    return columns[block % blocksAcross] & rows[block / blocksAcross];
  }
};

struct CoverageJob {
  const RasterRules& rules;
  const EdgeFunctions& edges;
  const ScissorLanes& scissor;
  uint32_t firstPrimitive;  // The Stamp::primitive of column 0.
  uint32_t column, end;     // The columns of `edges` that are left.
  uint64_t fragments = 0;   // A running count.
};

// Refills `out`, except for Stamps::live, and advances job.column by at least one.
void coverPrimitives(CoverageJob& job, Stamps& out);

}  // namespace refrast
