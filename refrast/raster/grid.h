// The renderer's grids: subpixels, 4x4 blocks of pixels, and tiles of blocks.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <cstdint>

#include "refrast/base/limits.h"

namespace refrast {

inline constexpr int subpixelBits = 8;
inline constexpr int subpixels = 1 << subpixelBits;

// In pixels. Clipping keeps vertices between the guard band's ends, so an edge spans under
// 0.75 * 2^23 subpixels, and its function changes by under 2^30 across a tile.
inline constexpr int guardBandMin = -4096, guardBandMax = 20480;
// Points and lines are no wider than this, so what clipping adds at the guard band stays unseen.
inline constexpr float maxPrimitiveWidth = 4096;

// A block's 16 lanes are four quads, and both are in the order (0,0), (1,0), (0,1), (1,1).
inline constexpr uint32_t blockSize = 4, blockLanes = 16, allLanes = 0xFFFF;
constexpr uint32_t laneX(uint32_t lane) { return (lane & 1) | ((lane >> 1) & 2); }
constexpr uint32_t laneY(uint32_t lane) { return ((lane >> 1) & 1) | ((lane >> 2) & 2); }
constexpr uint32_t laneAt(uint32_t x, uint32_t y) {
  return (x & 1) | (y & 1) << 1 | (x & 2) << 1 | (y & 2) << 2;
}

// A tile keeps its blocks row by row, and a block its pixels lane by lane. Tiles are wide because
// memory is fastest in long rows.
inline constexpr int tileWidthBits = 7, tileHeightBits = 5;
inline constexpr int tileWidth = 1 << tileWidthBits, tileHeight = 1 << tileHeightBits;
inline constexpr uint32_t blocksAcross = tileWidth / blockSize, blocksDown = tileHeight / blockSize;
inline constexpr uint32_t tileBlocks = blocksAcross * blocksDown;
inline constexpr uint32_t tilePixels = tileBlocks * blockLanes;

constexpr uint32_t blockX(uint32_t block) { return block % blocksAcross * blockSize; }
constexpr uint32_t blockY(uint32_t block) { return block / blocksAcross * blockSize; }
constexpr uint32_t pixelAt(uint32_t x, uint32_t y) {
  return (y / blockSize * blocksAcross + x / blockSize) * blockLanes + laneAt(x, y);
}

// Pixels x0 <= x < x1, y0 <= y < y1.
struct Rect {
  int32_t x0 = 0, y0 = 0, x1 = 0, y1 = 0;

  bool empty() const { return x0 >= x1 || y0 >= y1; }
  Rect intersect(const Rect& other) const {
    return {std::max(x0, other.x0), std::max(y0, other.y0), std::min(x1, other.x1),
            std::min(y1, other.y1)};
  }
  Rect shifted(int32_t x, int32_t y) const { return {x0 + x, y0 + y, x1 + x, y1 + y}; }
  bool operator==(const Rect&) const = default;
};

// Cut to the largest image.
inline Rect toRect(const VkRect2D& rect) {
  const auto bounded = [](int64_t value) {
    return static_cast<int32_t>(std::clamp<int64_t>(value, 0, limits::imageDimension));
  };
  return {bounded(rect.offset.x), bounded(rect.offset.y),
          bounded(int64_t{rect.offset.x} + rect.extent.width),
          bounded(int64_t{rect.offset.y} + rect.extent.height)};
}

// The tiles of a pass, numbered row by row and then layer by layer.
struct TileGrid {
  uint32_t across = 0, down = 0, layers = 0;

  uint32_t perLayer() const { return across * down; }
  uint32_t count() const { return perLayer() * layers; }
};

}  // namespace refrast
