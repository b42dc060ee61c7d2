// Dispatches, transfers and the stores of draws, over intervals.
#pragma once

#include "refrast/command/command_state.h"
#include "refrast/interval/memory.h"
#include "refrast/interval/shader_runner.h"

namespace refrast {

// Runs a command of a PassKind::outside pass that CommandState::apply did not take.
void runOutside(ShaderCache& shaders, const Command& command, CommandState& state, Memory& memory);

// Makes whatever the bound graphics pipeline may store to not bounded. Call it before the draw
// takes its copy of `memory`, since one invocation may read what another stores. A Ledger finds
// what they leave.
void forgetGraphicsStores(ShaderCache& shaders, CommandState& state, Memory& memory);

// What resolving these samples (stored values) of one texel may store.
TexelSet resolveSamples(const FormatInfo& format, VkResolveModeFlagBits mode,
                        std::span<const TexelSet> samples,
                        Assumptions assumptions = Assumptions::made);

}  // namespace refrast
