#include "vk/device/context/logical_device.h"

#include <algorithm>
#include <cstring>

#include "refrast/base/fail.h"
#include "vk/common/availability.h"
#include "vk/common/physical_device.h"

namespace refrast {
namespace {

// These only add to what a scene may do, so they are on wherever they are offered.
constexpr const char* standardExtensions[] = {
    VK_EXT_4444_FORMATS_EXTENSION_NAME,
    VK_EXT_COLOR_WRITE_ENABLE_EXTENSION_NAME,
    VK_EXT_CUSTOM_BORDER_COLOR_EXTENSION_NAME,
    VK_EXT_DEPTH_CLIP_CONTROL_EXTENSION_NAME,
    VK_EXT_DEPTH_CLIP_ENABLE_EXTENSION_NAME,
    VK_EXT_EXTENDED_DYNAMIC_STATE_EXTENSION_NAME,
    VK_EXT_EXTENDED_DYNAMIC_STATE_2_EXTENSION_NAME,
    VK_EXT_EXTENDED_DYNAMIC_STATE_3_EXTENSION_NAME,
    VK_EXT_GRAPHICS_PIPELINE_LIBRARY_EXTENSION_NAME,
    VK_EXT_INDEX_TYPE_UINT8_EXTENSION_NAME,
    VK_EXT_LINE_RASTERIZATION_EXTENSION_NAME,
    VK_EXT_PRIMITIVE_TOPOLOGY_LIST_RESTART_EXTENSION_NAME,
    VK_EXT_PROVOKING_VERTEX_EXTENSION_NAME,
    VK_EXT_SCALAR_BLOCK_LAYOUT_EXTENSION_NAME,
    VK_EXT_VERTEX_ATTRIBUTE_DIVISOR_EXTENSION_NAME,
    VK_EXT_VERTEX_INPUT_DYNAMIC_STATE_EXTENSION_NAME,
    VK_KHR_CREATE_RENDERPASS_2_EXTENSION_NAME,
    VK_KHR_DEPTH_STENCIL_RESOLVE_EXTENSION_NAME,
    VK_KHR_DYNAMIC_RENDERING_EXTENSION_NAME,
    VK_KHR_FORMAT_FEATURE_FLAGS_2_EXTENSION_NAME,
    VK_KHR_MAINTENANCE_4_EXTENSION_NAME,
    VK_KHR_UNIFORM_BUFFER_STANDARD_LAYOUT_EXTENSION_NAME,
    "VK_KHR_portability_subset",
};

bool isOnlyByRequest(const std::string& feature) {
  return feature.starts_with("robust") || feature.starts_with("sparse") ||
         feature.ends_with("CaptureReplay") || feature == "protectedMemory";
}

// Names that the device does not offer are left out: instance extensions, or promoted ones.
void addExtension(const DeviceProfile& profile, const char* name, std::set<std::string>& set) {
  if (!name || !profile.value(name) || !set.insert(name).second) return;
  for (const DeviceExtension& extension : deviceExtensions()) {
    if (std::strcmp(extension.name, name) != 0) continue;
    for (const char* dependency : extension.dependencies) addExtension(profile, dependency, set);
  }
}

// The extension that brings a feature; null when the version has it.
const char* extensionOf(const DeviceProfile& profile, uint32_t version,
                        const std::string& feature) {
  const char* found = nullptr;
  for (const DeviceStruct& type : deviceStructs()) {
    const registry::StructInfo* info = type.isFeatures ? registry::findStruct(type.name) : nullptr;
    if (!info || !info->member(feature)) continue;
    if (type.coreVersion <= version) return nullptr;
    for (const char* extension : type.extensions) {
      if (!found && extension && profile.value(extension)) found = extension;
    }
  }
  return found;
}

StructChain featureChain(uint32_t version, const DeviceConfiguration& configuration) {
  const auto enabled = [&](const char* name) {
    return name && configuration.extensions.contains(name);
  };
  StructChain chain;
  for (const DeviceStruct& type : deviceStructs()) {
    const registry::StructInfo* info = type.isFeatures ? registry::findStruct(type.name) : nullptr;
    if (!info) continue;
    // From Vulkan 1.2 on, one struct for each version replaces those that it promoted.
    const bool isVersionStruct = std::string_view(type.name).starts_with("VkPhysicalDeviceVulkan1");
    if (type.coreVersion <= version
            ? isVersionStruct || version < VK_API_VERSION_1_2
            : std::any_of(type.extensions.begin(), type.extensions.end(), enabled)) {
      chain.add(*info);
    }
  }
  return chain;
}

void dropUnrequested(void* features, const registry::StructInfo& type,
                     const DeviceConfiguration& configuration) {
  for (const registry::Member& member : type.members) {
    if (isOnlyByRequest(member.name) && !configuration.requestedFeatures.contains(member.name)) {
      std::memset(static_cast<char*>(features) + member.offset, 0, sizeof(VkBool32));
    }
  }
}

}  // namespace

DeviceConfiguration configurationFor(const DeviceProfile& profile, uint32_t version,
                                     const std::set<std::string>& needs) {
  DeviceConfiguration result;
  for (const char* name : standardExtensions) addExtension(profile, name, result.extensions);
  for (const std::string& name : needs) {
    const char* extension =
        name.starts_with("VK_") ? name.c_str() : extensionOf(profile, version, name);
    addExtension(profile, extension, result.extensions);
    if (isOnlyByRequest(name)) result.requestedFeatures.insert(name);
    if (name == "robustBufferAccess2") result.requestedFeatures.insert("robustBufferAccess");
  }
  return result;
}

LogicalDevice::LogicalDevice(VkPhysicalDevice physicalDevice, uint32_t version,
                             DeviceConfiguration configuration)
    : configuration_(std::move(configuration)) {
  chooseQueueFamily(physicalDevice);
  vkGetPhysicalDeviceMemoryProperties(physicalDevice, &memory_);

  StructChain chain = featureChain(version, configuration_);
  VkPhysicalDeviceFeatures2 features = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, chain.head()};
  vkGetPhysicalDeviceFeatures2(physicalDevice, &features);
  dropUnrequested(&features.features, registry::structInfo<VkPhysicalDeviceFeatures>(),
                  configuration_);
  for (StructChain::Link& link : chain.links()) {
    dropUnrequested(link.storage.data(), *link.type, configuration_);
  }

  std::vector<const char*> extensions;
  for (const std::string& name : configuration_.extensions) extensions.push_back(name.c_str());
  const float priority = 1;
  const VkDeviceQueueCreateInfo queue = {.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                                         .queueFamilyIndex = queueFamily_,
                                         .queueCount = 1,
                                         .pQueuePriorities = &priority};
  const VkDeviceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                   .pNext = &features,
                                   .queueCreateInfoCount = 1,
                                   .pQueueCreateInfos = &queue,
                                   .enabledExtensionCount = countOf(extensions),
                                   .ppEnabledExtensionNames = extensions.data()};
  check(vkCreateDevice(physicalDevice, &info, nullptr, &device_), "opening the device");
  owner_.defer([device = device_] { vkDestroyDevice(device, nullptr); });
  vkGetDeviceQueue(device_, queueFamily_, 0, &queue_);
}

void LogicalDevice::chooseQueueFamily(VkPhysicalDevice physicalDevice) {
  constexpr VkQueueFlags wanted = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT;
  for (const auto& family : enumerate<VkQueueFamilyProperties>(
           vkGetPhysicalDeviceQueueFamilyProperties, physicalDevice)) {
    timestampBits_ = family.timestampValidBits;
    if ((family.queueFlags & wanted) == wanted) return;
    ++queueFamily_;
  }
  failUnsupported("the device lacks a queue for both graphics and compute");
}

PFN_vkVoidFunction LogicalDevice::findCommand(const std::string& name) const {
  // A suffixed name is null unless its extension is on. A core name may be there but unusable.
  for (const char* suffix : {"KHR", "EXT", ""}) {
    if (const auto found = vkGetDeviceProcAddr(device_, (name + suffix).c_str())) return found;
  }
  failUnsupported("the device lacks {}", name);
}

}  // namespace refrast
