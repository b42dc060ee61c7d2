#pragma once

#include "refrast/interval/memory.h"
#include "refrast/profile.h"

namespace refrast {

// Runs any command from clearImage to copyQueryPoolResults.
void runTransferSet(const Scene& scene, const DeviceProfile& profile, const Command& command,
                    Memory& memory);

}  // namespace refrast
