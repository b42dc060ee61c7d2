// A pipeline's shaders, compiled and joined by their interfaces. It keeps nothing of the scene and
// never changes, so frames and threads share it.
#pragma once

#include "refrast/command/primitive_class.h"
#include "refrast/fragment/fragment_interface.h"
#include "refrast/shader/machine/executor.h"

namespace refrast {

enum Stage { vertexStage, controlStage, evaluationStage, geometryStage, fragmentStage, stageCount };

using ShaderCompiler =
    std::function<std::shared_ptr<const Executable>(const Scene&, const ShaderStage&)>;

struct LinkedPipeline {
  // Throws Error.
  LinkedPipeline(const Scene& scene, const PipelineState& pipeline,
                 const ShaderCompiler& compiler = compile);

  std::array<std::shared_ptr<const Executable>, stageCount> executables;  // Null where absent.
  std::shared_ptr<const Executable> compute;  // With it, no other member is set.
  bool hasSideEffects = false, readsInputAttachments = false;
  // What tessellation or the geometry shader emits. Absent when the pipeline has neither.
  std::optional<PrimitiveClass> emitted;

  // Layouts have a multiple of four words.
  VertexLayout rasterLayout;               // What the last of those stages writes and is needed.
  std::vector<Interpolation> rasterModes;  // By word.
  VertexLayout vertexLayout;               // What the vertex shader writes.
  std::vector<uint32_t> vertexOutputs;     // By word of that: into Program::outputs, or `absent`.
  FragmentInterface fragment;

  // Each primitive picks its layer or viewport, or is made by a later stage.
  bool needsPrimitiveLists() const {
    return emitted || rasterLayout.layer != VertexLayout::absent ||
           rasterLayout.viewportIndex != VertexLayout::absent;
  }
};

// By Id. Null for one that is never bound.
using LinkedPipelines = std::vector<std::shared_ptr<const LinkedPipeline>>;

// Links the pipelines that the scene binds, less those that `skipped` marks. Throws Error.
LinkedPipelines linkPipelines(const Scene& scene, const ShaderCompiler& compiler = compile,
                              const std::vector<bool>& skipped = {});

}  // namespace refrast
