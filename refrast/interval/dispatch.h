#pragma once

#include "refrast/interval/shader_runner.h"

namespace refrast {

// Runs a direct or an indirect dispatch, with its workgroups on all threads.
void runDispatchSet(ShaderCache& shaders, const Command& command, CommandState& state,
                    Memory& memory);

}  // namespace refrast
