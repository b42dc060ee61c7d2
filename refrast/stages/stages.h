// The optional stages between primitive assembly and clipping: tessellation and geometry shading.
#pragma once

#include "refrast/stages/geometry_shading.h"
#include "refrast/stages/tessellation_shading.h"

namespace refrast {

// What these stages need of a draw. A stage that the pipeline lacks is null.
struct StageDraw {
  const GraphicsState& state;
  const PushConstantBlock& pushConstants;
  const Bindings *control = nullptr, *evaluation = nullptr, *geometry = nullptr;
  // For the last stage's vertices: its outputLayout, or any other. Outputs without a word in it
  // are dropped.
  const VertexLayout* layout = nullptr;
};

// One thread's scratch memory, for any number of draws.
class PrimitiveStages {
 public:
  // Runs the draw's stages, of which it has at least one, and hands points, lines or triangles to
  // `sink` in primitive order. Throws Error, also when a loop runs out of budget.
  void run(const StageDraw& draw, const PrimitiveList& input, const PrimitiveSink& sink);

 private:
  TessellationShading tessellation_;
  GeometryShading geometry_;
};

}  // namespace refrast
