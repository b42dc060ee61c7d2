#pragma once

#include "refrast/shader/machine/executable.h"

namespace refrast {

// Fills in the executable's uniforms, rows and steps. Its rowWords must be set. Throws Error.
void schedule(ir::Program predicated, Backend backend, Executable& executable);

}  // namespace refrast
