// The commands that have no hook. Unless one is listed as harmless, each call of it is noted, even
// if this build has never heard of it.
#pragma once

#include "vk/front/hooks.h"

namespace refrast::front {

// What to give the program in place of `next`, which carries the command out.
PFN_vkVoidFunction watchCommand(TrackedDevice& device, const char* name, PFN_vkVoidFunction next);

void recordUnhandled(const CommandRecorder& recorder, const std::string& reason);

}  // namespace refrast::front
