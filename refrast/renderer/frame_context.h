#pragma once

#include "refrast/base/fail.h"
#include "refrast/command/command_state.h"
#include "refrast/renderer/hardware.h"
#include "refrast/renderer/occlusion_queries.h"

namespace refrast {

// What the passes of one frame share.
struct FrameContext {
  const Scene& scene;
  const LinkedPipelines& pipelines;
  const MemoryTable& memory;
  uint64_t stepBudget;
  Hardware& hardware;
  CommandState state;
  OcclusionQueries queries;

  // `pass` is null for a dispatch.
  ShaderResources shaderResources(const Pass* pass) {
    return {memory, scene.samplers, *state.descriptors(), pass, stepBudget};
  }
  // Throws Error when the pipeline was not linked.
  const LinkedPipeline& linked(Id pipeline) const {
    if (pipeline >= pipelines.size() || !pipelines[pipeline]) {
      failInvalid("pipeline '{}' is used, but was not linked", scene.pipelines[pipeline].name);
    }
    return *pipelines[pipeline];
  }
};

}  // namespace refrast
