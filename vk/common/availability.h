// Which Vulkan versions and extensions provide what. The tables are generated from vk.xml, and a
// version of all ones stands for "never in core".
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <span>

namespace refrast {

// Extension names; the rest are null.
using ExtensionList = std::array<const char*, 8>;

// A struct that extends VkPhysicalDeviceFeatures2 or VkPhysicalDeviceProperties2.
struct DeviceStruct {
  const char* name;
  bool isFeatures;
  uint32_t coreVersion;
  ExtensionList extensions;  // Any one of them provides it.
};
std::span<const DeviceStruct> deviceStructs();

struct DeviceExtension {
  const char* name;
  uint32_t coreVersion;
  ExtensionList dependencies;
};
std::span<const DeviceExtension> deviceExtensions();

// One way to have a SPIR-V capability or extension: by the version, or by a feature, property or
// extension `key` whose value has `bits` set.
struct SpirvEnabler {
  const char* name;
  uint32_t capability;  // All ones for an extension.
  uint32_t version;
  const char* key;
  int64_t bits;
};
std::span<const SpirvEnabler> spirvEnablers();

}  // namespace refrast
