#pragma once

#include <vulkan/vulkan_core.h>

#include <map>
#include <string>

namespace refrast {

// What a device says about itself, as far as that narrows or widens the values it may produce.
struct DeviceProfile {
  std::string name;
  VkPhysicalDeviceLimits limits = {};
  // Every other boolean, integer or enum member of its feature and property structs, by member
  // name: "wideLines", "pointClippingBehavior", "lineSubPixelPrecisionBits". Extensions are here
  // by name too. What is absent is unknown, and gets the widest reading.
  std::map<std::string, int64_t> values;
  std::string driverInfo = {};  // Of VkPhysicalDeviceDriverProperties: "Mesa 25.0.7 (LLVM 19.1.7)".

  int64_t value(const std::string& key, int64_t fallback = 0) const {
    const auto found = values.find(key);
    return found == values.end() ? fallback : found->second;
  }
};

}  // namespace refrast
