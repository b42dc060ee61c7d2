// What TextureSet::read gives, as ColorBoxes. Neighbouring pixels read the same texels many times,
// so each thread keeps the ones that it has read lately. Not for integer formats.
#pragma once

#include <cfloat>

#include "refrast/interval/color_box.h"
#include "refrast/interval/texture_set.h"

namespace refrast {

// Filtering adds and subtracts texels, which must not overflow.
inline constexpr float largestFiltered = FLT_MAX / 4;

// From `first` to `last`, both included.
struct TexelRun {
  int32_t first, last;
};

// One level and layer of a view, for the thread that made it. Places must lie inside. A member
// gives false when a texel has no bound or is above largestFiltered.
class CachedTexels {
 public:
  CachedTexels(const TextureSet& texture, int32_t level, int32_t layer);

  bool read(int32_t x, int32_t y, ColorBox& texel) const {
    const uint32_t index = (y & last) * side + (x & last);
    Tile& tile = tileAt(x, y);
    if (!holds(tile, x, y, uint64_t{1} << index) && !fill(tile, x, y, uint64_t{1} << index))
      return false;
    texel.lo = tile.boxes[index].lo;
    texel.hi = tile.boxes[index].hi;
    return true;
  }
  // Adds the texels of a rectangle to `hull`.
  bool add(TexelRun columns, TexelRun rows, ColorBox& hull) const;

 private:
  // A uint64_t has a bit for each texel of a tile.
  static constexpr int32_t side = 8, last = side - 1;
  static constexpr uint32_t tileCount = 1024;

  struct Tile {
    uint64_t texture = 0, place = 0;
    uint64_t fit = 0, unfit = 0;  // The texels that have been read.
    uint64_t hullOf = 0;          // The last ones whose hull was asked for.
    ColorBox* boxes = nullptr;
    ColorBox hull;
  };
  struct Store;

  uint64_t placeOf(int32_t x, int32_t y) const {
    return plane_ | static_cast<uint32_t>(x >> 3) | uint64_t{static_cast<uint32_t>(y >> 3)} << 20;
  }
  Tile& tileAt(int32_t x, int32_t y) const {
    return tiles_[(start_ + (x >> 3) + 23 * (y >> 3)) % tileCount];
  }
  bool holds(const Tile& tile, int32_t x, int32_t y, uint64_t texels) const {
    return ((tile.texture ^ serial_) | (tile.place ^ placeOf(x, y)) | (texels & ~tile.fit)) == 0;
  }
  bool fill(Tile& tile, int32_t x, int32_t y, uint64_t texels) const;

  const TextureSet& texture_;
  int32_t level_, layer_;
  uint64_t serial_, plane_;
  uint32_t start_;
  Store* store_;
  Tile* tiles_;
};

// Adds every texel of a level, in all the layers of the view. False as above.
bool addLevel(const TextureSet& texture, int32_t level, ColorBox& hull);

}  // namespace refrast
