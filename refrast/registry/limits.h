// The limits that are booleans, such as strictLines. A scene may require them like features.
#pragma once

#include <cstring>
#include <optional>
#include <string_view>

#include "refrast/registry/structs.h"

namespace refrast {

// Absent when no boolean limit has this name.
inline std::optional<bool> booleanLimit(const VkPhysicalDeviceLimits& limits,
                                        std::string_view name) {
  const registry::Member* member = registry::structInfo<VkPhysicalDeviceLimits>().member(name);
  if (!member || member->kind != registry::Member::Kind::boolean) return std::nullopt;
  VkBool32 value = VK_FALSE;
  std::memcpy(&value, reinterpret_cast<const char*>(&limits) + member->offset, sizeof value);
  return value != VK_FALSE;
}

}  // namespace refrast
