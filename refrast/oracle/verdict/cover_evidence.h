// What a device's pixels say about the lines and points that may cover them.
#pragma once

#include <map>

#include "refrast/oracle/verdict/judge.h"

namespace refrast::oracle {

class CoverEvidence {
 public:
  // `replay` has a tile of the plane loaded. Other tiles are loaded when they are asked about.
  CoverEvidence(const FinalPlane& plane, const PlaneBytes& reference, const PlaneBytes& device,
                PixelReplay& replay, int32_t tile);

  // The pixels that the plane and its Framebuffer both have.
  bool has(int32_t x, int32_t y) const;
  bool differs(int32_t x, int32_t y) const;
  // False when the device's value is possible, but not with these choices.
  bool admits(int32_t x, int32_t y, std::span<const CoverChoice> lines);

 private:
  struct Tile {
    PixelReplay* replay = nullptr;
    std::unique_ptr<PixelReplay> own;
    // For each pixel, by Choices::othersCover: whether its value is possible. `maybe` until
    // that is known.
    std::vector<std::array<Truth, 3>> possible;
  };

  Tile& tileAt(int32_t x, int32_t y);
  bool isPossible(Tile& tile, int32_t x, int32_t y, Choices choices) const;

  const FinalPlane& plane_;
  const Snapshot& snapshot_;
  const PlaneBytes &reference_, &device_;
  std::map<int32_t, Tile> tiles_;
};

}  // namespace refrast::oracle
