// The loader's layer interface, version 2.
#include "vk/layer/layer.h"

#include <vulkan/vk_layer.h>

#include <algorithm>
#include <shared_mutex>

#include "vk/common/physical_device.h"
#include "vk/front/other_commands.h"
#include "vk/layer/frame_capture.h"
#include "vk/layer/session.h"
#include "vk/layer/step_copier.h"

namespace refrast::capture {
namespace {

struct LayerInstance {
  VkInstance handle = VK_NULL_HANDLE;
  PFN_vkGetInstanceProcAddr getProcAddr = nullptr;
  uint32_t version = VK_API_VERSION_1_0;
  bool hasProperties2 = false;  // As an extension.
  std::map<std::string_view, PFN_vkVoidFunction> commands;
};

// These are looked up while the instance is created. Later, the end of the chain answers with the
// commands at its start.
constexpr const char* instanceCommands[] = {
    "vkDestroyInstance",
    "vkEnumerateDeviceExtensionProperties",
    "vkGetPhysicalDeviceFeatures",
    "vkGetPhysicalDeviceFeatures2",
    "vkGetPhysicalDeviceFeatures2KHR",
    "vkGetPhysicalDeviceImageFormatProperties",
    "vkGetPhysicalDeviceMemoryProperties",
    "vkGetPhysicalDeviceProperties",
    "vkGetPhysicalDeviceProperties2",
    "vkGetPhysicalDeviceProperties2KHR",
    "vkGetPhysicalDeviceQueueFamilyProperties",
    "vkGetPhysicalDeviceSurfaceCapabilitiesKHR",
};

// Never destroyed: programs make Vulkan calls from their own static destructors.
struct Dispatchables {
  std::shared_mutex mutex;
  std::map<const void*, LayerInstance> instances;
  HookTable hooks;
};

Dispatchables& dispatchables() {
  static Dispatchables* const all = [] {
    auto* made = new Dispatchables;
    LayerHooks hooks(made->hooks);
    for (auto add : {addUsageHooks, addQueueHooks, addStepHooks}) add(hooks);
    return made;
  }();
  return *all;
}

LayerInstance instanceOf(const void* dispatchable) {
  const std::shared_lock lock(dispatchables().mutex);
  return dispatchables().instances.at(keyOf(dispatchable));
}

template <class Info>
Info* loaderInfo(const void* next, VkStructureType type, VkLayerFunction function) {
  const Info* info = findChained<Info>(next, type);
  while (info && info->function != function) info = findChained<Info>(info->pNext, type);
  return const_cast<Info*>(info);
}

template <class Info>
bool enables(const Info& info, std::string_view extension) {
  const char* const* names = info.ppEnabledExtensionNames;
  return std::count(names, names + info.enabledExtensionCount, extension) != 0;
}

VKAPI_ATTR VkResult VKAPI_CALL createInstance(const VkInstanceCreateInfo* info,
                                              const VkAllocationCallbacks* allocator,
                                              VkInstance* instance) {
  auto* link = loaderInfo<VkLayerInstanceCreateInfo>(
      info->pNext, VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO, VK_LAYER_LINK_INFO);
  if (!link) return VK_ERROR_INITIALIZATION_FAILED;
  const PFN_vkGetInstanceProcAddr getProcAddr = link->u.pLayerInfo->pfnNextGetInstanceProcAddr;
  link->u.pLayerInfo = link->u.pLayerInfo->pNext;
  const auto create =
      reinterpret_cast<PFN_vkCreateInstance>(getProcAddr(nullptr, "vkCreateInstance"));
  const VkResult result = create(info, allocator, instance);
  if (result != VK_SUCCESS) return result;
  const uint32_t version = info->pApplicationInfo ? info->pApplicationInfo->apiVersion : 0;
  LayerInstance state = {*instance, getProcAddr, std::max(version, VK_API_VERSION_1_0),
                         enables(*info, VK_KHR_GET_PHYSICAL_DEVICE_PROPERTIES_2_EXTENSION_NAME)};
  for (const char* name : instanceCommands) state.commands[name] = getProcAddr(*instance, name);
  const std::unique_lock lock(dispatchables().mutex);
  dispatchables().instances[keyOf(*instance)] = std::move(state);
  return result;
}

VKAPI_ATTR void VKAPI_CALL destroyInstance(VkInstance instance,
                                           const VkAllocationCallbacks* allocator) {
  const PFN_vkVoidFunction destroy = instanceOf(instance).commands.at("vkDestroyInstance");
  {
    const std::unique_lock lock(dispatchables().mutex);
    dispatchables().instances.erase(keyOf(instance));
  }
  reinterpret_cast<PFN_vkDestroyInstance>(destroy)(instance, allocator);
}

// Other features only allow a command, a struct or a flag, which counts when it is used.
std::set<std::string> robustFeaturesOf(const VkDeviceCreateInfo& info) {
  std::set<std::string> names;
  if (info.pEnabledFeatures && info.pEnabledFeatures->robustBufferAccess)
    names.insert("robustBufferAccess");
  for (auto* each = static_cast<const VkBaseInStructure*>(info.pNext); each; each = each->pNext) {
    const void* features = each;
    const registry::StructInfo* type = registry::findStruct(each->sType);
    if (each->sType == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2) {
      features = &reinterpret_cast<const VkPhysicalDeviceFeatures2*>(each)->features;
      type = &registry::structInfo<VkPhysicalDeviceFeatures>();
    }
    for (const char* name :
         {"robustBufferAccess", "robustBufferAccess2", "robustImageAccess", "robustImageAccess2"}) {
      const registry::Member* member = type ? type->member(name) : nullptr;
      if (member && static_cast<const VkBool32*>(features)[member->offset / sizeof(VkBool32)])
        names.insert(name);
    }
  }
  return names;
}

void describe(LayerDevice& device, const LayerInstance& instance, const VkDeviceCreateInfo& info) {
  PhysicalDeviceQueries queries = {
      device.nextOfInstance(REFRAST_CALL(vkGetPhysicalDeviceProperties)),
      device.nextOfInstance(REFRAST_CALL(vkGetPhysicalDeviceFeatures)),
      device.nextOfInstance(REFRAST_CALL(vkEnumerateDeviceExtensionProperties))};
  VkPhysicalDeviceProperties properties;
  queries.getProperties(device.physicalDevice, &properties);
  const bool hasVersion11 = std::min(properties.apiVersion, instance.version) >= VK_API_VERSION_1_1;
  if (hasVersion11) {
    queries.getProperties2 = device.nextOfInstance(REFRAST_CALL(vkGetPhysicalDeviceProperties2));
    queries.getFeatures2 = device.nextOfInstance(REFRAST_CALL(vkGetPhysicalDeviceFeatures2));
  } else if (instance.hasProperties2) {
    queries.getProperties2 = device.nextOfInstance(REFRAST_CALL(vkGetPhysicalDeviceProperties2KHR));
    queries.getFeatures2 = device.nextOfInstance(REFRAST_CALL(vkGetPhysicalDeviceFeatures2KHR));
  }
  device.profile = queryProfile(queries, device.physicalDevice, instance.version);
  device.features = robustFeaturesOf(info);
  uint32_t queueCount = 0;
  for (const auto& each : std::span(info.pQueueCreateInfos, info.queueCreateInfoCount))
    queueCount += each.queueCount;
  device.queues.setQueueCount(queueCount);
  checkDevice(device, info);
  device.hasViewUsage = hasVersion11 || enables(info, VK_KHR_MAINTENANCE_2_EXTENSION_NAME);
  device.nextOfInstance(REFRAST_CALL(vkGetPhysicalDeviceMemoryProperties))(
      device.physicalDevice, &device.memoryProperties);
  device.queueFamilies = enumerate<VkQueueFamilyProperties>(
      device.nextOfInstance(REFRAST_CALL(vkGetPhysicalDeviceQueueFamilyProperties)),
      device.physicalDevice);
}

VKAPI_ATTR VkResult VKAPI_CALL createDevice(VkPhysicalDevice physicalDevice,
                                            const VkDeviceCreateInfo* info,
                                            const VkAllocationCallbacks* allocator,
                                            VkDevice* handle) {
  constexpr VkStructureType type = VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO;
  auto* link = loaderInfo<VkLayerDeviceCreateInfo>(info->pNext, type, VK_LAYER_LINK_INFO);
  auto* callback = loaderInfo<VkLayerDeviceCreateInfo>(info->pNext, type, VK_LOADER_DATA_CALLBACK);
  if (!link || !callback) return VK_ERROR_INITIALIZATION_FAILED;
  const VkLayerDeviceLink next = *link->u.pLayerInfo;
  link->u.pLayerInfo = next.pNext;
  const LayerInstance instance = instanceOf(physicalDevice);
  const auto create = reinterpret_cast<PFN_vkCreateDevice>(
      next.pfnNextGetInstanceProcAddr(instance.handle, "vkCreateDevice"));
  const VkResult result = create(physicalDevice, info, allocator, handle);
  if (result != VK_SUCCESS) return result;

  auto made = std::make_unique<LayerDevice>();
  LayerDevice& device = *made;
  device.physicalDevice = physicalDevice;
  device.handle = *handle;
  device.instanceCommands = instance.commands;
  device.getNext = next.pfnNextGetDeviceProcAddr;
  device.setLoaderData = callback->u.pfnSetDeviceLoaderData;
  dispatchables().hooks.connect(device);
  addDevice(std::move(made));
  track(device, [&] {
    describe(device, instance, *info);
    session().noteDevice();
  });
  return result;
}

VKAPI_ATTR void VKAPI_CALL destroyDevice(VkDevice handle, const VkAllocationCallbacks* allocator) {
  auto& device = static_cast<LayerDevice&>(deviceOf(handle));
  const PFN_vkDestroyDevice destroy = device.next(REFRAST_CALL(vkDestroyDevice));
  track(device, [&] { session().deliverIfReady(device); });
  takeDevice(handle).reset();
  destroy(handle, allocator);
}

template <class Function>
PFN_vkVoidFunction erased(Function function) {
  return reinterpret_cast<PFN_vkVoidFunction>(function);
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL getDeviceProcAddr(VkDevice handle, const char* text) {
  const std::string_view name = text;
  if (name == "vkGetDeviceProcAddr") return erased(getDeviceProcAddr);
  if (name == "vkDestroyDevice") return erased(destroyDevice);
  TrackedDevice& device = deviceOf(handle);
  const PFN_vkVoidFunction next = device.getNext(handle, text);
  if (!next) return nullptr;
  if (const PFN_vkVoidFunction hook = dispatchables().hooks.find(name)) return hook;
  return watchCommand(device, text, next);
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL getInstanceProcAddr(VkInstance instance,
                                                             const char* text) {
  const std::string_view name = text;
  if (name == "vkGetInstanceProcAddr") return erased(getInstanceProcAddr);
  if (name == "vkGetDeviceProcAddr") return erased(getDeviceProcAddr);
  if (name == "vkCreateInstance") return erased(createInstance);
  if (name == "vkDestroyInstance") return erased(destroyInstance);
  if (name == "vkCreateDevice") return erased(createDevice);
  return instance ? instanceOf(instance).getProcAddr(instance, text) : nullptr;
}

}  // namespace

LayerDevice::LayerDevice() : copier(std::make_unique<StepCopier>(*this)) {}
LayerDevice::~LayerDevice() = default;

}  // namespace refrast::capture

extern "C" VKAPI_ATTR VkResult VKAPI_CALL
vkNegotiateLoaderLayerInterfaceVersion(VkNegotiateLayerInterface* interface) {
  constexpr uint32_t version = 2;
  if (interface->loaderLayerInterfaceVersion < version) return VK_ERROR_INITIALIZATION_FAILED;
  interface->loaderLayerInterfaceVersion = version;
  interface->pfnGetInstanceProcAddr = refrast::capture::getInstanceProcAddr;
  interface->pfnGetDeviceProcAddr = refrast::capture::getDeviceProcAddr;
  interface->pfnGetPhysicalDeviceProcAddr = nullptr;
  return VK_SUCCESS;
}
