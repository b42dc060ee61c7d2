#pragma once

#include <string>

#include "refrast/profile.h"

namespace refrast {

// Reads the output of `vulkaninfo --json`, in its present layout or the one before 2022. The name
// "weakest" stands for weakestProfile(). Throws Error.
DeviceProfile readProfile(const std::string& path);

}  // namespace refrast
