#pragma once

#include <map>
#include <memory>

#include "vk/device/context/capabilities.h"
#include "vk/device/context/instance.h"
#include "vk/device/context/logical_device.h"

namespace refrast {

// One physical device: what it can do, and the VkDevice that is open on it.
class DeviceContext final : public Capabilities {
 public:
  DeviceContext(const std::string& name, const DeviceOptions& options,
                uint32_t maxVersion = VK_API_VERSION_1_3);

  Instance& instance() { return instance_; }
  VkPhysicalDevice physicalDevice() const { return physicalDevice_; }

  const FormatSupport& formatSupport(VkFormat format) const override;
  std::optional<VkImageFormatProperties> imageSupport(const Image& image, VkImageUsageFlags usage,
                                                      VkImageCreateFlags flags) const override;

  // Opens a VkDevice with these features and extensions, unless the open one is just that. The
  // objects of an earlier one must be gone.
  const LogicalDevice& open(const std::set<std::string>& needs);

 private:
  FormatSupport queryFormat(VkFormat format) const;

  Instance instance_;
  VkPhysicalDevice physicalDevice_ = VK_NULL_HANDLE;
  mutable std::map<VkFormat, FormatSupport> formats_;
  std::unique_ptr<LogicalDevice> device_;
};

}  // namespace refrast
