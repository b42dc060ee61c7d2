#pragma once

#include <mutex>
#include <string>
#include <vector>

#include "vk/common/handles.h"
#include "vk/device.h"

namespace refrast {

// A VkInstance, with the validation layer's messages when that is on.
class Instance {
 public:
  // `maxVersion` can hold the instance, and so its devices, to an older Vulkan.
  explicit Instance(const DeviceOptions& options, uint32_t maxVersion = VK_API_VERSION_1_3);

  uint32_t version() const { return version_; }
  const std::vector<VkPhysicalDevice>& devices() const { return devices_; }
  std::vector<DeviceProfile> profiles() const;

  // Throws Error (invalid) with the first message since the last call, if there was one.
  void checkMessages();
  void forgetMessages();

 private:
  static VKAPI_ATTR VkBool32 VKAPI_CALL onMessage(VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                                  VkDebugUtilsMessageTypeFlagsEXT types,
                                                  const VkDebugUtilsMessengerCallbackDataEXT* data,
                                                  void* instance);
  void listen(VkInstance instance);

  std::mutex mutex_;
  std::string message_;
  uint32_t version_ = VK_API_VERSION_1_0;
  std::vector<VkPhysicalDevice> devices_;
  Owner owner_;
};

}  // namespace refrast
