// A draw's primitives as they leave its last shader stage.
#pragma once

#include "refrast/geometry/vertex_shading.h"
#include "refrast/model/choices.h"
#include "refrast/stages/geometry_shading.h"
#include "refrast/stages/tessellation_shading.h"

namespace refrast::model {

class PrimitiveSource {
 public:
  explicit PrimitiveSource(const Choices& choices);

  // Hands points, lines or triangles to `sink`, in LinkedPipeline::rasterLayout. Throws Error.
  void run(DrawPiece draw, const PrimitiveSink& sink);

 private:
  void shadeVertices(const DrawPiece& piece);
  void runStages(const DrawPiece& piece, const PrimitiveSink& sink);
  void runGeometry(PrimitiveList input, const PrimitiveSink& sink);

  const Choices& choices_;
  PrimitiveAssembler assembler_;
  VertexShading vertexShading_;
  TessellationShading tessellation_;
  GeometryShading geometry_;
  PrimitiveList assembled_;
};

}  // namespace refrast::model
