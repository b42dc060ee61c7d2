#include "vk/device/context/instance.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "refrast/error.h"
#include "vk/common/physical_device.h"

namespace refrast {
namespace {

constexpr const char* validationLayer = "VK_LAYER_KHRONOS_validation";

bool loaderOffers(const char* extension) {
  const auto all =
      enumerate<VkExtensionProperties>(vkEnumerateInstanceExtensionProperties, nullptr);
  return std::any_of(all.begin(), all.end(), [&](const VkExtensionProperties& each) {
    return std::strcmp(each.extensionName, extension) == 0;
  });
}

}  // namespace

Instance::Instance(const DeviceOptions& options, uint32_t maxVersion) {
  vkEnumerateInstanceVersion(&version_);
  version_ = std::min(version_, maxVersion);
  const VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                         .pApplicationName = "refrast",
                                         .apiVersion = version_};
  VkInstanceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                               .pApplicationInfo = &application};
  std::vector<const char*> extensions;
  if (loaderOffers(VK_KHR_PORTABILITY_ENUMERATION_EXTENSION_NAME)) {
    extensions.push_back(VK_KHR_PORTABILITY_ENUMERATION_EXTENSION_NAME);
    info.flags = VK_INSTANCE_CREATE_ENUMERATE_PORTABILITY_BIT_KHR;
  }
  const auto synchronization = VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT;
  VkValidationFeaturesEXT validation = {VK_STRUCTURE_TYPE_VALIDATION_FEATURES_EXT, nullptr, 1,
                                        &synchronization};
  if (options.validation) {
    extensions.push_back(VK_EXT_DEBUG_UTILS_EXTENSION_NAME);
    extensions.push_back(VK_EXT_VALIDATION_FEATURES_EXTENSION_NAME);
    info.enabledLayerCount = 1;
    info.ppEnabledLayerNames = &validationLayer;
    chain(info, validation);
  }
  info.enabledExtensionCount = countOf(extensions);
  info.ppEnabledExtensionNames = extensions.data();

  VkInstance instance = VK_NULL_HANDLE;
  const VkResult result = vkCreateInstance(&info, nullptr, &instance);
  if (result == VK_ERROR_INCOMPATIBLE_DRIVER) return;  // There is no driver, so no device.
  if (result == VK_ERROR_LAYER_NOT_PRESENT && options.validation) {
    throw Error(Error::Kind::device, std::string(validationLayer) + " is not installed");
  }
  check(result, "creating the Vulkan instance");
  owner_.defer([instance] { vkDestroyInstance(instance, nullptr); });
  if (options.validation) listen(instance);
  devices_ = enumerate<VkPhysicalDevice>(vkEnumeratePhysicalDevices, instance);
}

void Instance::listen(VkInstance instance) {
  const VkDebugUtilsMessengerCreateInfoEXT info = {
      .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
      .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT |
                         VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
      .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
      .pfnUserCallback = onMessage,
      .pUserData = this};
  const auto find = [&](const char* name) { return vkGetInstanceProcAddr(instance, name); };
  owner_.make(
      instance,
      reinterpret_cast<PFN_vkCreateDebugUtilsMessengerEXT>(find("vkCreateDebugUtilsMessengerEXT")),
      reinterpret_cast<PFN_vkDestroyDebugUtilsMessengerEXT>(
          find("vkDestroyDebugUtilsMessengerEXT")),
      info, "listening to the validation layer");
}

VkBool32 Instance::onMessage(VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                             VkDebugUtilsMessageTypeFlagsEXT,
                             const VkDebugUtilsMessengerCallbackDataEXT* data, void* instance) {
  // A warning with no VUID is advice on valid use, such as a shader output that nothing reads.
  const bool isAdvice = severity == VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT &&
                        !std::strstr(data->pMessage, "VUID-");
  // Layer 1.4.309 compares a dynamic sample count with every attachment of the render pass, not
  // with those of the subpass. Our own validation has checked the real rule.
  const std::string_view rule = data->pMessageIdName ? data->pMessageIdName : "";
  if (rule.ends_with("-rasterizationSamples-07474")) return VK_FALSE;
  auto& self = *static_cast<Instance*>(instance);
  const std::lock_guard lock(self.mutex_);
  if (!isAdvice && self.message_.empty()) self.message_ = data->pMessage;
  return VK_FALSE;
}

void Instance::checkMessages() {
  const std::lock_guard lock(mutex_);
  if (message_.empty()) return;
  throw Error(Error::Kind::invalid, "the validation layer says: " + std::exchange(message_, {}));
}

void Instance::forgetMessages() {
  const std::lock_guard lock(mutex_);
  message_.clear();
}

std::vector<DeviceProfile> Instance::profiles() const {
  std::vector<DeviceProfile> profiles;
  for (VkPhysicalDevice device : devices_) {
    VkPhysicalDeviceProperties properties;
    vkGetPhysicalDeviceProperties(device, &properties);
    const bool chains = std::min(properties.apiVersion, version_) >= VK_API_VERSION_1_1;
    const PhysicalDeviceQueries queries = {
        vkGetPhysicalDeviceProperties, vkGetPhysicalDeviceFeatures,
        vkEnumerateDeviceExtensionProperties, chains ? vkGetPhysicalDeviceProperties2 : nullptr,
        vkGetPhysicalDeviceFeatures2};
    profiles.push_back(queryProfile(queries, device, version_));
  }
  return profiles;
}

}  // namespace refrast
