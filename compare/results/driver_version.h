// A driver's release, as its users know it.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "refrast/profile.h"

namespace refrast {

// The first dotted number in driverInfo, or else driverVersion read as major.minor.patch. Empty
// when the profile has neither.
std::string driverVersion(const DeviceProfile& profile);

// Without trailing zeros, so that 25.0 equals 25.0.0 and vectors compare as versions do.
using Version = std::vector<uint32_t>;

// Absent unless the text is whole numbers joined by dots.
std::optional<Version> parseVersion(std::string_view text);

}  // namespace refrast
