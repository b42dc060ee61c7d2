// What refrast's validation refuses in a captured frame.
#pragma once

#include "vk/layer/handover.h"

namespace refrast::capture {

// Puts a cmd::Omitted in the place of each command that is refused, or whose pipeline is, so that
// the rest of the frame can still be judged.
void dropRefusedCommands(CapturedFrame& frame);

}  // namespace refrast::capture
