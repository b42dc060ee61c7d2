// Vulkan spec, tessellation. It fixes a patch's vertices under equal spacing, but never how they
// are joined into triangles. Points, isolines, undivided triangles and planar patches are drawn as
// the reference divides them. A curved patch becomes all the triangles that a device may make of
// it; or, where those are too many or its vertices may move, cells that hold them all. What is
// left becomes a region that is not bounded.
#pragma once

#include "refrast/oracle/stages/geometry_stage.h"
#include "refrast/oracle/stages/patch_cells.h"
#include "refrast/oracle/stages/patch_triangles.h"

namespace refrast::oracle {

class TessellationStage {
 public:
  // `geometry` may be null.
  TessellationStage(const StageInputs& inputs, Primitives& sink, GeometryStage* geometry);

  void run(const StagePrimitive& patch);

 private:
  struct Levels {
    TessellationLevels most;
    LongestSegments longest;
    Truth discards = Truth::no;
    bool fixVertices = true;  // Every device puts the vertices in the same places.
    const Cause* cause = nullptr;
  };

  void runControl(const StagePrimitive& patch);
  Levels readLevels() const;
  float readLevel(SpvBuiltIn builtIn, uint32_t index, Levels& levels) const;
  void evaluate(std::span<const std::array<float, 3>> coordinates, Vertices& out);
  void evaluate(const DomainBox& box, Vertices& out);
  bool isPlanar(const TessellatedPatch& patch, bool fixedVertices);
  bool showsTriangles(Output output) const;
  void emit(const TessellatedPatch& patch, uint32_t id, bool standsIn);
  // These two return false, and emit nothing, for a patch that they cannot bound.
  bool emitCandidates(const TessellatedPatch& patch, uint32_t id);
  bool emitCells(const TessellatedPatch& patch, const Levels& levels, uint32_t id);
  DomainSamples sampleDomain(const TessellatedPatch& patch, bool fixedVertices);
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
