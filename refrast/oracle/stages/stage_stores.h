// Vulkan spec, shaders-vertex-execution and the like: the stores of the stages before clipping.
#pragma once

#include "refrast/interval/ledger.h"
#include "refrast/oracle/stages/vertex_stages.h"

namespace refrast::oracle {

// For one draw, or one record of an indirect draw. Returns a cause when it cannot be followed.
const Cause* enterStageStores(const StageInputs& inputs, const Draw& draw,
                              const DrawParameters& parameters, Ledger& ledger);

}  // namespace refrast::oracle
