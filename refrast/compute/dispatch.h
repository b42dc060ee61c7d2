#pragma once

#include "refrast/shader/machine/executor.h"

namespace refrast {

// Runs a Dispatch or DispatchIndirect command. Workgroups run in order on the calling thread, so
// that racing stores give the same bytes every time. Throws Error.
void runDispatch(const Command& command, const Bindings& bindings,
                 const PushConstantBlock& pushConstants, const MemoryTable& memory);

}  // namespace refrast
