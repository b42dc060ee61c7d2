// Vulkan spec, fxvertex and shaders-vertex-execution: fetches attributes and runs the shader.
#pragma once

#include "refrast/draw/draw_state.h"

namespace refrast {

class VertexShading {
 public:
  // A piece's vertices are these for its first instance, then for its second, and so on.
  void bind(const DrawPiece& piece, std::span<const uint32_t> vertexIndices);

  // Shades up to batchLanes of them, in LinkedPipeline::vertexLayout. `out` must have room for
  // paddedCount(count). Throws Error when a loop runs out of budget.
  void shade(uint32_t first, uint32_t count, uint32_t* out);

 private:
  void fillIndices(uint32_t first, uint32_t count);
  void fillBuiltIn(SpvBuiltIn builtIn, uint32_t count, uint32_t* row) const;
  void fetch(const FetchedAttribute& fetched, ByteSpan bound, uint32_t count);

  const DrawPiece* piece_ = nullptr;
  std::span<const uint32_t> vertexIndices_;
  Executor executor_;
  std::vector<const uint32_t*> outputRows_;
  // By lane.
  alignas(64) std::array<uint32_t, batchLanes> vertexIndex_, instanceIndex_, offsets_;
};

}  // namespace refrast
