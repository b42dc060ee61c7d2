// A DeviceProfile's members by name, for reading and writing it as text.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "refrast/profile.h"
#include "refrast/registry/structs.h"

namespace refrast {

// Adds the boolean, integer and enum members of a feature or property struct to profile.values.
void addMembers(DeviceProfile& profile, const void* object, const registry::StructInfo& type);

// Stores a member of VkPhysicalDeviceLimits: one value, or an array's. Booleans are 0 and 1, and
// flags are their sum. Returns false for an unknown name or the wrong number of values.
bool setLimit(VkPhysicalDeviceLimits& limits, std::string_view name,
              std::span<const double> values);

// The profile in the layout of `vulkaninfo --json`, with enums and flags as numbers.
std::string profileJson(const DeviceProfile& profile);

}  // namespace refrast
