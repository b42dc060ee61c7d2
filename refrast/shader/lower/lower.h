#pragma once

#include "refrast/shader/ir/marks.h"

namespace refrast::ir {

// The stage as IR, with exact operations on constants folded and dead code removed. Float
// arithmetic is as the shader wrote it. `subgroupLanes` is for running: a power of two from
// subgroupSize to largestSubgroupSize. Cached like reflect. Throws Error.
std::shared_ptr<const Program> lower(const Scene& scene, const ShaderStage& stage,
                                     Purpose purpose = Purpose::running,
                                     uint32_t subgroupLanes = subgroupSize);

}  // namespace refrast::ir
