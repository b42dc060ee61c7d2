// The SIMD loops of the geometry stages. Each works on `count` rounded up to blockLanes, and its
// arrays must be that long and hold valid values throughout.
#pragma once

#include <span>

#include "refrast/format/codec.h"
#include "refrast/raster/cull_rules.h"
#include "refrast/raster/viewport.h"

namespace refrast {

constexpr uint32_t paddedCount(uint32_t count) {
  return (count + blockLanes - 1) & ~(blockLanes - 1);
}

// Sets offsets[i] to indices[i] * stride + first, which may wrap. Returns the largest index.
uint32_t scaleIndices(const uint32_t* indices, uint32_t count, uint32_t stride, uint32_t first,
                      uint32_t* offsets);

// Reads four words at bytes + offsets[i] into lane i of each row that is not null.
void loadRows(const uint8_t* bytes, const uint32_t* offsets, uint32_t count, const Channels& rows);

// Writes vertices with a word from each row. There is a multiple of four rows.
void storeVertices(std::span<const uint32_t* const> rows, uint32_t count, uint32_t* vertices);

// Replaces each vertex's clip position, which is saved to `positions`, with its WindowVertex.
void projectVertices(const Viewport& viewport, uint32_t* vertices, uint32_t words, uint32_t count,
                     ClipPosition* positions);

// The triangles that are left after culling, in order.
struct alignas(64) Survivors {
  static constexpr uint32_t capacity = 256;
  static constexpr uint32_t backFacing = 1, needsClipping = 2, flagBits = 2;
  static constexpr uint32_t tileYShift = 7, lastTileShift = 16;

  uint32_t triangles[capacity + blockLanes];  // Index << flagBits, and the flags.
  uint32_t tiles[capacity + blockLanes];      // The first and last tile's x and y.
  uint32_t count;
};

// Drops triangles that are outside one plane, face the wrong way or have no sample in their box.
// Those that need clipping are tested against the planes only. `indices` has three for each of at
// most Survivors::capacity triangles.
void cullTriangles(const CullRules& rules, const uint32_t* vertices, uint32_t words,
                   const uint32_t* indices, uint32_t count, Survivors& out);

}  // namespace refrast
