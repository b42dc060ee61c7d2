#pragma once

#include "refrast/interval/memory.h"
#include "refrast/interval/sampling_latitude.h"

namespace refrast {

// Runs any command from clearImage to copyQueryPoolResults.
void runTransferSet(const Scene& scene, const SamplingLatitude& latitude, const Command& command,
                    Memory& memory);

}  // namespace refrast
