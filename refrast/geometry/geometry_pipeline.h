// One thread's way from a piece of a draw to binned primitives.
#pragma once

#include <utility>

#include "refrast/geometry/post_processing.h"
#include "refrast/geometry/vertex_shading.h"
#include "refrast/stages/stages.h"

namespace refrast {

class GeometryPipeline {
 public:
  GeometryPipeline(Arena& vertices, Binner& binner) : post_(vertices, binner) {}

  // Called wherever the vertex arena may be emptied. What is stored between two calls is bounded.
  void setCheckpoint(std::function<void()> checkpoint) { checkpoint_ = std::move(checkpoint); }
  // After the arena was reset.
  void reset() { post_.reset(); }

  // Call it wherever an index buffer may have changed.
  void forgetIndices() {
    for (Assembled& each : assembled_) each.count = 0;
  }

  // Throws Error or ArenaFull.
  void run(const DrawPiece& piece);

  PrimitiveCounts takeCounts() { return std::exchange(counts_, {}); }

 private:
  // A piece's primitives, kept for the other instances and draws of the same mesh.
  struct Assembled {
    PrimitiveAssembler::Rules rules = {};
    VertexSequence sequence;
    uint32_t firstPrimitive = 0, count = 0;
    PrimitiveList list;
    std::vector<uint32_t> vertexIndices;
  };

  Assembled& assemble(const DrawPiece& piece);
  void runDirectly(const DrawPiece& piece, PrimitiveList& assembled, uint32_t perInstance);
  void runThroughLists(const DrawPiece& piece, PrimitiveList& assembled, uint32_t perInstance);
  void postProcess(const DrawState& state, const PrimitiveList& list);
  void postProcessRun(const DrawState& state, const PrimitiveList& list, size_t first, size_t end,
                      uint32_t viewport, uint32_t layer);
  void submit(const PrimitiveList& list, uint32_t firstVertex);

  std::function<void()> checkpoint_;
  PrimitiveAssembler assembler_;
  VertexShading vertexShading_;
  PrimitiveStages stages_;
  PostProcessing post_;
  std::array<Assembled, 8> assembled_;
  PrimitiveList run_;
  std::vector<uint32_t> shaded_;
  PrimitiveCounts counts_;
};

}  // namespace refrast
