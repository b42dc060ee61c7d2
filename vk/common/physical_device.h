// Asks a physical device about itself. The device side and the capture layer share this, so it
// calls Vulkan only through the pointers that it is given.
#pragma once

#include <vector>

#include "refrast/profile.h"
#include "refrast/registry/structs.h"

namespace refrast {

struct PhysicalDeviceQueries {
  PFN_vkGetPhysicalDeviceProperties getProperties;
  PFN_vkGetPhysicalDeviceFeatures getFeatures;
  PFN_vkEnumerateDeviceExtensionProperties getExtensions;
  PFN_vkGetPhysicalDeviceProperties2 getProperties2;  // Null: only Vulkan 1.0's structs are read.
  PFN_vkGetPhysicalDeviceFeatures2 getFeatures2;
};

// Zeroed feature or property structs in a pNext chain.
class StructChain {
 public:
  struct Link {
    const registry::StructInfo* type;
    std::vector<uint64_t> storage;
  };

  void add(const registry::StructInfo& type);
  void* head() { return links_.empty() ? nullptr : links_.back().storage.data(); }
  std::vector<Link>& links() { return links_; }

 private:
  std::vector<Link> links_;
};

// `instanceVersion` caps the version whose structs are asked for.
DeviceProfile queryProfile(const PhysicalDeviceQueries& queries, VkPhysicalDevice device,
                           uint32_t instanceVersion);

// The version that both the device and the instance have, without its patch number.
uint32_t usableVersion(const DeviceProfile& profile, uint32_t instanceVersion);

// The two calls that list Vulkan objects: enumerate<T>(function, arguments before the count...).
template <class T, class Function, class... Args>
std::vector<T> enumerate(Function function, Args... args) {
  uint32_t count = 0;
  function(args..., &count, nullptr);
  std::vector<T> items(count);
  function(args..., &count, items.data());
  items.resize(count);
  return items;
}

}  // namespace refrast
