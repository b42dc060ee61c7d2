// Devices, pools, fences, semaphores and presents. None of them is in a scene, but an unknown
// struct in one may change what runs where, or let others write memory at any time.
#include "refrast/registry/structs.h"
#include "vk/front/hooks.h"

namespace refrast::front {
namespace {

void checkPlain(TrackedDevice& device, const char* what, const void* next, KnownStructs harmless) {
  const std::string unknown = unknownInChain(next, harmless);
  if (!unknown.empty()) device.blindSpots.insert("whatever " + unknown + " does to " + what);
}

}  // namespace

void checkDevice(TrackedDevice& device, const VkDeviceCreateInfo& info) {
  for (const auto& each : std::span(info.pQueueCreateInfos, info.queueCreateInfoCount)) {
    checkPlain(
        device, "a queue", each.pNext,
        {VK_STRUCTURE_TYPE_DEVICE_QUEUE_GLOBAL_PRIORITY_CREATE_INFO_KHR, shaderCoreControlType});
  }
  for (auto* each = static_cast<const VkBaseInStructure*>(info.pNext); each; each = each->pNext) {
    // Features count when they are used. Nearly every struct that is newer than the build is one.
    const registry::StructInfo* type = registry::findStruct(each->sType);
    const bool isFeature = !type || type->canExtend("VkPhysicalDeviceFeatures2");
    if (isFeature && each->sType != externalComputeQueuesType) continue;
    const VkBaseInStructure alone = {each->sType};
    checkPlain(
        device, "the device", &alone,
        {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO,
         VK_STRUCTURE_TYPE_DEVICE_PRIVATE_DATA_CREATE_INFO,
         VK_STRUCTURE_TYPE_DEVICE_GROUP_DEVICE_CREATE_INFO,
         VK_STRUCTURE_TYPE_DEVICE_DEVICE_MEMORY_REPORT_CREATE_INFO_EXT,
         VK_STRUCTURE_TYPE_DEVICE_MEMORY_OVERALLOCATION_CREATE_INFO_AMD,
         VK_STRUCTURE_TYPE_DEVICE_DIAGNOSTICS_CONFIG_CREATE_INFO_NV, shaderCoreControlType,
         pipelineCacheControlType});
  }
  const auto* group = findChained<VkDeviceGroupDeviceCreateInfo>(
      info.pNext, VK_STRUCTURE_TYPE_DEVICE_GROUP_DEVICE_CREATE_INFO);
  if (group && group->physicalDeviceCount > 1)
    device.blindSpots.insert("the several devices of a device group");
}

// An exported fence or semaphore orders others' work between batches, and each batch reads shared
// memory again.
void addPlainObjectHooks(Hooks& hooks) {
  hooks.after(REFRAST_CALL(vkCreateCommandPool),
              [](TrackedDevice& device, auto* info, auto*, auto*) {
                checkPlain(device, "a command pool", info->pNext, {});
              });
  hooks.after(REFRAST_CALL(vkCreateDescriptorPool),
              [](TrackedDevice& device, auto* info, auto*, auto*) {
                checkPlain(device, "a descriptor pool", info->pNext,
                           {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_INLINE_UNIFORM_BLOCK_CREATE_INFO,
                            VK_STRUCTURE_TYPE_MUTABLE_DESCRIPTOR_TYPE_CREATE_INFO_EXT});
              });
  hooks.after(REFRAST_CALL(vkCreateFence), [](TrackedDevice& device, auto* info, auto*, auto*) {
    checkPlain(device, "a fence", info->pNext, {VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO});
  });
  hooks.after(REFRAST_CALL(vkCreateSemaphore), [](TrackedDevice& device, auto* info, auto*, auto*) {
    checkPlain(device, "a semaphore", info->pNext,
               {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
                VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO, lowLatencyQueryType});
  });
  hooks.before(REFRAST_CALL(vkQueuePresentKHR), [](TrackedDevice& device, auto* info) {
    checkPlain(device, "a present", info->pNext,
               {VK_STRUCTURE_TYPE_DISPLAY_PRESENT_INFO_KHR, VK_STRUCTURE_TYPE_PRESENT_REGIONS_KHR,
                VK_STRUCTURE_TYPE_DEVICE_GROUP_PRESENT_INFO_KHR, VK_STRUCTURE_TYPE_PRESENT_ID_KHR,
                VK_STRUCTURE_TYPE_PRESENT_TIMES_INFO_GOOGLE,
                VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT,
                VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_MODE_INFO_EXT, frameBoundaryType,
                presentTimingsType, presentId2Type, presentConfigType});
  });
}

}  // namespace refrast::front
