// What the two mock layers share. Each is one source file that includes this, and serves one
// instance.
#pragma once

#include <vulkan/vk_layer.h>

#include <map>
#include <string_view>

// The next layer's command.
#define NEXT(parent, name) reinterpret_cast<PFN_##name>(::mock::next(parent, #name))
#define NEXT_OF_INSTANCE(name) reinterpret_cast<PFN_##name>(::mock::nextOfInstance.at(#name))

namespace mock {

struct Device {
  VkDevice handle;
  PFN_vkGetDeviceProcAddr getNext;
  PFN_vkSetDeviceLoaderData setLoaderData;
};

// Each layer defines these. The first two give null for a command that it leaves alone.
PFN_vkVoidFunction findInstanceHook(std::string_view name);
PFN_vkVoidFunction findDeviceHook(VkDevice device, std::string_view name);
void changeDevice(VkDeviceCreateInfo& info);

inline VkInstance theInstance;
inline PFN_vkGetInstanceProcAddr getNextOfInstance;
inline std::map<std::string_view, PFN_vkVoidFunction> nextOfInstance;
inline std::map<void*, Device> devices;  // By the loader's table.

inline Device& deviceOf(void* dispatchable) {
  return devices.at(*static_cast<void**>(dispatchable));
}

inline PFN_vkVoidFunction next(void* dispatchable, const char* name) {
  const Device& device = deviceOf(dispatchable);
  return device.getNext(device.handle, name);
}

template <class Function>
PFN_vkVoidFunction erased(Function* function) {
  return reinterpret_cast<PFN_vkVoidFunction>(function);
}

template <class Info>
Info& fromLoader(const void* chain, VkStructureType type, VkLayerFunction function) {
  auto* each = static_cast<const Info*>(chain);
  while (each->sType != type || each->function != function)
    each = static_cast<const Info*>(each->pNext);
  return *const_cast<Info*>(each);
}

inline VkResult createInstance(const VkInstanceCreateInfo* info,
                               const VkAllocationCallbacks* allocator, VkInstance* instance) {
  auto& link = fromLoader<VkLayerInstanceCreateInfo>(
                   info->pNext, VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO, VK_LAYER_LINK_INFO)
                   .u.pLayerInfo;
  getNextOfInstance = link->pfnNextGetInstanceProcAddr;
  link = link->pNext;
  const VkResult result = reinterpret_cast<PFN_vkCreateInstance>(
      getNextOfInstance(nullptr, "vkCreateInstance"))(info, allocator, instance);
  if (result != VK_SUCCESS) return result;
  theInstance = *instance;
  for (const char* name :
       {"vkGetPhysicalDeviceImageFormatProperties", "vkGetPhysicalDeviceQueueFamilyProperties",
        "vkGetPhysicalDeviceQueueFamilyProperties2"}) {
    nextOfInstance[name] = getNextOfInstance(theInstance, name);
  }
  return result;
}

inline VkResult createDevice(VkPhysicalDevice physicalDevice, const VkDeviceCreateInfo* info,
                             const VkAllocationCallbacks* allocator, VkDevice* handle) {
  const auto given = [&](VkLayerFunction function) -> auto& {
    return fromLoader<VkLayerDeviceCreateInfo>(
               info->pNext, VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO, function)
        .u;
  };
  const VkLayerDeviceLink link = *given(VK_LAYER_LINK_INFO).pLayerInfo;
  given(VK_LAYER_LINK_INFO).pLayerInfo = link.pNext;
  VkDeviceCreateInfo changed = *info;
  changeDevice(changed);
  const VkResult result = reinterpret_cast<PFN_vkCreateDevice>(link.pfnNextGetInstanceProcAddr(
      theInstance, "vkCreateDevice"))(physicalDevice, &changed, allocator, handle);
  if (result != VK_SUCCESS) return result;
  devices[*reinterpret_cast<void**>(*handle)] = {
      *handle, link.pfnNextGetDeviceProcAddr,
      given(VK_LOADER_DATA_CALLBACK).pfnSetDeviceLoaderData};
  return result;
}

inline PFN_vkVoidFunction getDeviceProcAddr(VkDevice device, const char* name) {
  if (name == std::string_view("vkGetDeviceProcAddr")) return erased(getDeviceProcAddr);
  const PFN_vkVoidFunction hook = findDeviceHook(device, name);
  return hook ? hook : next(device, name);
}

inline PFN_vkVoidFunction getInstanceProcAddr(VkInstance instance, const char* text) {
  const std::string_view name = text;
  if (name == "vkGetInstanceProcAddr") return erased(getInstanceProcAddr);
  if (name == "vkCreateInstance") return erased(createInstance);
  if (name == "vkCreateDevice") return erased(createDevice);
  if (const PFN_vkVoidFunction hook = findInstanceHook(name)) return hook;
  return instance ? getNextOfInstance(instance, text) : nullptr;
}

}  // namespace mock

extern "C" __attribute__((visibility("default"), used)) inline VkResult
vkNegotiateLoaderLayerInterfaceVersion(VkNegotiateLayerInterface* interface) {
  interface->loaderLayerInterfaceVersion = 2;
  interface->pfnGetInstanceProcAddr = mock::getInstanceProcAddr;
  interface->pfnGetDeviceProcAddr = mock::getDeviceProcAddr;
  interface->pfnGetPhysicalDeviceProcAddr = nullptr;
  return VK_SUCCESS;
}
