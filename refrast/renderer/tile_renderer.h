// One thread's way from a tile's bins to its attachments.
#pragma once

#include "refrast/fragment/fragment_operations.h"
#include "refrast/raster/bins.h"

namespace refrast {

class TileRenderer {
 public:
  struct Counts {
    uint64_t fragments = 0, shadedFragments = 0;
  };

  TileRenderer(const Arena& vertices, const Arena& bins);

  // Call it before each batch's first tile.
  void beginBatch() { operations_.forgetState(); }
  // Draws the runs, which may be null. Throws Error.
  void draw(const Framebuffer& framebuffer, uint32_t tile, bool fresh, const BinRun* runs);
  // Writes the tile that was drawn back to the attachments.
  void store(bool resolves);

  Counts takeCounts() { return {std::exchange(fragments_, 0), operations_.takeShadedCount()}; }

 private:
  // Consecutive primitives with one state, whose shading is deferred.
  struct Deferred {
    const FragmentState* state;
    uint32_t beginId, endId;
    std::array<uint8_t, tileBlocks> touchedBlocks;
  };

  static constexpr uint32_t maxInterpolants = 4096, maxDeferred = 64;

  void setState(const FragmentState& state);
  void drawWaiting();
  void drawStamps();
  Visibility defer();
  void shadeDeferred();
  void finishShading();

  const Arena& bins_;
  Tile tile_;
  TileView view_;
  const FragmentState* state_ = nullptr;
  ScissorLanes scissorLanes_ = {};
  std::array<BinnedPrimitive, setupLanes> waiting_;
  uint32_t waitingCount_ = 0;
  EdgeFunctions edges_;
  Stamps stamps_;
  std::unique_ptr<Interpolant[]> interpolants_;
  uint32_t interpolantCount_ = 0;
  // Ids only grow, so those of earlier tiles never need to be cleared.
  AlignedBuffer<uint32_t> visibleIds_;
  uint32_t firstId_ = 1;
  std::vector<Deferred> deferred_;
  FragmentOperations operations_;
  uint64_t fragments_ = 0;
};

}  // namespace refrast
