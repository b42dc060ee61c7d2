// Vulkan spec, tessellation. It fixes a patch's vertices under equal spacing, but never how they
// are joined into triangles. So points, isolines, undivided triangles and planar patches are
// bounded, and any other patch becomes a region that is not.
#pragma once

#include "refrast/oracle/stages/geometry_stage.h"
#include "refrast/stages/tessellator.h"

namespace refrast::oracle {

class TessellationStage {
 public:
  // `geometry` may be null.
  TessellationStage(const StageInputs& inputs, Primitives& sink, GeometryStage* geometry);

  void run(const StagePrimitive& patch);

 private:
  struct Levels {
    TessellationLevels most;
    Truth discards = Truth::no;
    bool fixVertices = true;  // Every device puts the vertices in the same places.
    const Cause* cause = nullptr;
  };

  void runControl(const StagePrimitive& patch);
  Levels readLevels() const;
  float readLevel(SpvBuiltIn builtIn, uint32_t index, Levels& levels) const;
  void evaluate(std::span<const std::array<float, 3>> coordinates, Vertices& out);
  bool isPlanar(const TessellatedPatch& patch, bool fixedVertices);
  bool showsTriangles(Output output) const;
  void emit(const TessellatedPatch& patch, uint32_t id, bool standsIn);
  void emitRegion(const TessellatedPatch& patch, bool fixedVertices);

  Primitives& sink_;
  GeometryStage* geometry_;
  const ir::Program &control_, &evaluation_;
  StageLink controlLink_, evaluationLink_;
  ShaderRunner controlRunner_, evaluationRunner_;
  TessellationMode mode_;
  uint32_t outputVertices_ = 0;
};

}  // namespace refrast::oracle
