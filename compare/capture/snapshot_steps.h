#pragma once

#include <functional>

#include "vk/layer/handover.h"

namespace refrast::capture {

// Runs an edit that may add and remove the scene's state commands and replace its other commands,
// and keeps each snapshot after the command that it was taken after.
void editKeepingSnapshots(CapturedFrame& frame, const std::function<void()>& edit);

}  // namespace refrast::capture
