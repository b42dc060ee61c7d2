// Gathers one tile's fragments into full batches for the shader.
#pragma once

#include <functional>

#include "refrast/raster/coverage.h"
#include "refrast/shader/machine/executor.h"

namespace refrast {

// Lanes come in slots of 16. No two lanes of a slot share a sample, and slots are in
// rasterization order. A lane that is not live still has a valid pixel and primitive.
struct alignas(64) FragmentBatch {
  static constexpr uint32_t maxSlots = batchLanes / blockLanes;
  static constexpr int rasterizedShift = 16;
  static constexpr uint32_t liveSamples = (1 << rasterizedShift) - 1;

  struct alignas(4) Slot {
    bool oneBlock;      // Its lanes are those of a block, in order.
    bool onePrimitive;  // Set only with oneBlock.
    uint8_t sample;     // Under sample shading.
  };

  uint32_t pixel[batchLanes];      // In the tile.
  uint32_t primitive[batchLanes];  // Into the tile's Interpolants.
  uint32_t coverage[batchLanes];   // The samples that are left; above them, those rasterized.
  uint16_t live[maxSlots];         // The lanes that have a sample left.
  Slot slots[maxSlots];
  uint32_t slotCount = 0;

  uint32_t laneCount() const { return slotCount * blockLanes; }
  bool isLive(uint32_t lane) const { return live[lane / blockLanes] >> (lane % blockLanes) & 1; }
  uint32_t samplesLeft(uint32_t lane) const {
    return isLive(lane) ? coverage[lane] & liveSamples : 0;
  }
  void keepSamples(uint32_t lane, uint32_t mask) {
    coverage[lane] &= mask | ~liveSamples;
    if ((coverage[lane] & liveSamples) == 0) live[lane / blockLanes] &= ~(1u << lane % blockLanes);
  }
};

struct PackingRules {
  uint32_t samples = 1;
  bool quads = false;      // The shader needs whole quads, with helper lanes.
  bool perSample = false;  // Sample shading.
};

// The samples whose Visibility id is from `begin` up to `end`.
struct VisibleRange {
  const uint32_t* ids;
  uint32_t firstId, begin, end;
  const uint8_t* touchedBlocks;
};

struct alignas(64) FragmentQueue {
  // Fragments of sparse blocks wait here until they fill a slot.
  struct alignas(64) Staging {
    static constexpr uint32_t capacity = 3 * blockLanes;

    uint32_t pixel[capacity], primitive[capacity], coverage[capacity];
    uint16_t claimed[tileBlocks];  // By block, the lanes that wait here.
    uint32_t count;
  };

  FragmentBatch batch;
  Staging staging = {};
  PackingRules rules;
  uint64_t fragments = 0;       // A running count of live lanes.
  std::function<void()> shade;  // Takes the batch, which is then emptied.

  // Queues what is live in the stamps.
  void add(const Stamps& stamps);
  // Queues what is visible. Not for sample shading, and nothing else may be queued with it.
  void add(const VisibleRange& range);
  // Shades all that is queued.
  void flush();
};

}  // namespace refrast
