// What a device can do, as far as that decides whether it can run a scene.
#pragma once

#include <optional>

#include "refrast/resources.h"
#include "vk/device.h"

namespace refrast {

class Capabilities {
 public:
  virtual ~Capabilities() = default;

  const DeviceProfile& profile() const { return profile_; }
  uint32_t version() const { return version_; }

  // A member of a feature or property struct, or an extension.
  int64_t value(const std::string& name) const { return profile_.value(name, unmentioned_); }
  // A feature, boolean property or extension. What the device's version took over counts too.
  bool has(const std::string& name) const;

  virtual const FormatSupport& formatSupport(VkFormat format) const = 0;
  // With optimal tiling. Nothing when the device has no such images.
  virtual std::optional<VkImageFormatProperties> imageSupport(const Image& image,
                                                              VkImageUsageFlags usage,
                                                              VkImageCreateFlags flags) const = 0;

 protected:
  DeviceProfile profile_;
  uint32_t version_ = 0;
  int64_t unmentioned_ = 0;  // The value of what the profile does not name.
};

// A device that is known only by its profile. It can do all that the profile does not deny: a
// feature that is not named, a limit of 0 and any format.
class StatedCapabilities final : public Capabilities {
 public:
  explicit StatedCapabilities(const DeviceProfile& profile);

  const FormatSupport& formatSupport(VkFormat format) const override;
  std::optional<VkImageFormatProperties> imageSupport(const Image& image, VkImageUsageFlags usage,
                                                      VkImageCreateFlags flags) const override;
};

}  // namespace refrast
