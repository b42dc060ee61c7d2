// Renders a scene so that each step reads what a device had, not what this renderer made.
#pragma once

#include "refrast/command/evidence.h"
#include "refrast/renderer/renderer.h"

namespace refrast {

// Those of the observation's aspects that a rerun takes. It keeps its own depth where a later pass
// loads that, since an EQUAL test against another device's would fail by a rounding.
VkImageAspectFlags replacedAspects(const Observation& seen);

// Shown the renderer's own result for each observation, by its index, and then `atEnd`.
using RerunVisitor = std::function<void(size_t moment, const MemoryTable& memory)>;

// The scene must be valid. `runs` is as in StepHooks, and `skipped` marks pipelines that none of
// those steps uses. Throws Error.
void rerun(Renderer& renderer, const Scene& scene, const Evidence& evidence,
           const RerunVisitor& visit, const std::function<bool(const Step&)>& runs = {},
           const std::vector<bool>& skipped = {});

}  // namespace refrast
