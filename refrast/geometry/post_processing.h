// Vulkan spec, vertexpostproc, and all else that comes between the last shader and the bins:
// facing, culling, polygon mode, and the values of depth bias and line stipple.
#pragma once

#include "refrast/draw/draw_state.h"
#include "refrast/geometry/clipping.h"
#include "refrast/geometry/vertex_kernels.h"
#include "refrast/raster/bins.h"

namespace refrast {

class PostProcessing {
 public:
  PostProcessing(Arena& vertices, Binner& binner)
      : arena_(vertices), slab_(vertices), binner_(binner) {}

  // Starts on primitives that share a viewport and a layer. Returns room for their vertices, in
  // LinkedPipeline::rasterLayout, padded as paddedCount says. This and submit() throw ArenaFull.
  uint32_t* begin(const DrawState& state, uint32_t viewport, uint32_t layer, uint32_t vertexCount);
  // Takes in vertices once they are written. `first` is a multiple of blockLanes.
  void project(uint32_t first, uint32_t count);
  // The list's indices count from `firstVertex`, and must have passed prepareIndices. Its own
  // vertices are not read.
  void submit(const PrimitiveList& list, uint32_t firstVertex);

  // Puts each triangle's provoking vertex first, if it may not be, and pads the indices.
  static void prepareIndices(PrimitiveList& list, bool rotates);

  // After the arena was reset.
  void reset() { slab_.reset(); }

 private:
  // A vertex in the arena, and where it is before snapping.
  struct Corner {
    uint32_t offset;
    std::array<double, 4> position;
  };

  void submitTriangles(const PrimitiveList& list);
  void binSurvivors(const PrimitiveList& list, uint32_t first);
  void submitPrimitive(const PrimitiveList& list, size_t primitive);
  void clip(std::span<const uint32_t> indices, uint32_t provoking);
  void drawPolygon(PrimitiveInfo info);
  void fillPolygon(uint32_t info, int64_t turn);
  void drawLine(uint32_t a, uint32_t b, uint32_t provoking, PrimitiveInfo info, uint32_t facing);
  void drawPoint(const Corner& corner, uint32_t provoking, PrimitiveInfo info, uint32_t facing);
  void bin(const BinnedPrimitive& primitive, uint32_t corners, SampleReach reach);
  uint32_t storeInfo(const PrimitiveInfo& info);
  uint32_t offsetOf(uint32_t index) const { return listOffset_ + index * words_; }
  WindowVertex window(uint32_t offset) const { return arena_.read<WindowVertex>(offset); }

  Arena& arena_;
  Arena::Slab slab_;
  Binner& binner_;
  const FixedState* fixed_ = nullptr;
  const Viewport* viewport_ = nullptr;
  CullRules cull_;
  PrimitiveInfo commonInfo_;
  uint32_t commonInfoOffset_ = 0;
  bool sharesInfo_ = false;  // Nothing that is read of it differs between primitives.
  uint32_t words_ = 0, verticesOffset_ = 0, listOffset_ = 0, firstVertex_ = 0;
  std::vector<ClipPosition> positions_;
  double stippleCounter_ = 0;
  Clipper clipper_;
  Survivors survivors_;
  // The primitive in hand, after clipping.
  std::vector<Corner> corners_;
  std::vector<WindowVertex> polygon_;
};

}  // namespace refrast
