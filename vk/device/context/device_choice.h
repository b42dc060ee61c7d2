#pragma once

#include <string>
#include <vector>

#include "refrast/profile.h"

namespace refrast {

// The index of the device that `name` picks, by the rules of Device's constructor.
size_t chooseDevice(const std::vector<DeviceProfile>& devices, const std::string& name);

}  // namespace refrast
