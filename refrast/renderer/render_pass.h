// Runs the commands of a pass that renders.
#pragma once

#include "refrast/renderer/draw_queue.h"
#include "refrast/renderer/occlusion_queries.h"

namespace refrast {

// What the passes of one frame share.
struct FrameContext {
  const Scene& scene;
  Frame& frame;  // A buffer that is empty here has the scene's own contents.
  const std::vector<std::unique_ptr<const LinkedPipeline>>&
      pipelines;  // Those that are drawn with.
  uint64_t stepBudget;
  DrawQueue& queue;
  CommandState state;
  OcclusionQueries queries;
};

// Throws Error.
void runRenderPass(FrameContext& context, const Pass& pass);

}  // namespace refrast
