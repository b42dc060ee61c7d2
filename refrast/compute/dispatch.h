#pragma once

#include "refrast/state/command_state.h"

namespace refrast {

// Runs a Dispatch or DispatchIndirect command with the bound compute pipeline. Workgroups run in
// order on the calling thread, so that racing stores give the same bytes every time. Throws Error.
void runDispatch(const Scene& scene, CommandState& state, const Command& command, Frame& frame,
                 uint64_t stepBudget);

}  // namespace refrast
