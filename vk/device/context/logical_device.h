#pragma once

#include <set>
#include <string>

#include "refrast/profile.h"
#include "vk/common/handles.h"

namespace refrast {

// What a VkDevice is created with. Every feature that its version and extensions bring is on,
// but those that cost time or change results, such as robust access, only by request.
struct DeviceConfiguration {
  std::set<std::string> extensions;
  std::set<std::string> requestedFeatures;

  bool operator==(const DeviceConfiguration&) const = default;
};

// `needs` names features and extensions that the device has. Most scenes get one configuration.
DeviceConfiguration configurationFor(const DeviceProfile& profile, uint32_t version,
                                     const std::set<std::string>& needs);

// A VkDevice with one queue for graphics, compute and transfers.
class LogicalDevice {
 public:
  LogicalDevice(VkPhysicalDevice physicalDevice, uint32_t version,
                DeviceConfiguration configuration);

  VkDevice handle() const { return device_; }
  VkQueue queue() const { return queue_; }
  uint32_t queueFamily() const { return queueFamily_; }
  uint32_t timestampBits() const { return timestampBits_; }
  const VkPhysicalDeviceMemoryProperties& memory() const { return memory_; }
  const DeviceConfiguration& configuration() const { return configuration_; }
  bool enables(const char* extension) const {
    return configuration_.extensions.contains(extension);
  }

  // A command by its name in core Vulkan or, while only an extension has it, by its name there.
  template <class Function>
  Function find(const char* name) const {
    return reinterpret_cast<Function>(findCommand(name));
  }

 private:
  void chooseQueueFamily(VkPhysicalDevice physicalDevice);
  PFN_vkVoidFunction findCommand(const std::string& name) const;

  DeviceConfiguration configuration_;
  VkDevice device_ = VK_NULL_HANDLE;
  VkQueue queue_ = VK_NULL_HANDLE;
  uint32_t queueFamily_ = 0, timestampBits_ = 0;
  VkPhysicalDeviceMemoryProperties memory_ = {};
  Owner owner_;
};

}  // namespace refrast
