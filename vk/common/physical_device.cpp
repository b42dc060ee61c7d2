#include "vk/common/physical_device.h"

#include <algorithm>
#include <cstring>

#include "vk/common/availability.h"
#include "vk/common/profile_members.h"

namespace refrast {

void StructChain::add(const registry::StructInfo& type) {
  const VkBaseOutStructure header = {type.sType, static_cast<VkBaseOutStructure*>(head())};
  links_.push_back({&type, std::vector<uint64_t>((type.size + 7) / 8)});
  std::memcpy(head(), &header, sizeof header);
}

uint32_t usableVersion(const DeviceProfile& profile, uint32_t instanceVersion) {
  const auto version =
      std::min(static_cast<uint32_t>(profile.value("apiVersion")), instanceVersion);
  return version - VK_API_VERSION_PATCH(version);
}

DeviceProfile queryProfile(const PhysicalDeviceQueries& queries, VkPhysicalDevice device,
                           uint32_t instanceVersion) {
  VkPhysicalDeviceProperties2 properties = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2};
  VkPhysicalDeviceFeatures2 features = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2};
  queries.getProperties(device, &properties.properties);
  queries.getFeatures(device, &features.features);
  DeviceProfile profile = {properties.properties.deviceName, properties.properties.limits};
  addMembers(profile, &properties.properties, registry::structInfo<VkPhysicalDeviceProperties>());
  addMembers(profile, &features.features, registry::structInfo<VkPhysicalDeviceFeatures>());
  for (const auto& each :
       enumerate<VkExtensionProperties>(queries.getExtensions, device, nullptr)) {
    profile.values[each.extensionName] = 1;
  }
  if (!queries.getProperties2 || !queries.getFeatures2) return profile;

  StructChain propertyChain, featureChain;
  const auto offered = [&](const char* extension) { return extension && profile.value(extension); };
  for (const DeviceStruct& type : deviceStructs()) {
    const registry::StructInfo* info = registry::findStruct(type.name);
    if (!info) continue;
    if (type.coreVersion <= usableVersion(profile, instanceVersion) ||
        std::any_of(type.extensions.begin(), type.extensions.end(), offered)) {
      (type.isFeatures ? featureChain : propertyChain).add(*info);
    }
  }
  properties.pNext = propertyChain.head();
  features.pNext = featureChain.head();
  queries.getProperties2(device, &properties);
  queries.getFeatures2(device, &features);
  for (StructChain* chain : {&propertyChain, &featureChain}) {
    for (const StructChain::Link& link : chain->links()) {
      addMembers(profile, link.storage.data(), *link.type);
    }
  }
  return profile;
}

}  // namespace refrast
