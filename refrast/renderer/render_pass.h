// Runs the commands of a pass that renders.
#pragma once

#include "refrast/renderer/frame_context.h"

namespace refrast {

// Throws Error.
void runRenderPass(FrameContext& context, const Pass& pass);

}  // namespace refrast
