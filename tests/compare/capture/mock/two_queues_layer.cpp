// Offers a second queue on a driver that has one. It lies below the validation layer, which then
// checks the order between the two. The second queue's work is passed on only when it has to be:
// after the first queue's next submission, or when the host waits.
#include <vector>

#include "tests/compare/capture/mock/mock_layer.h"

namespace mock {
namespace {

// A VkSubmitInfo with no semaphore but one timeline to wait for.
struct Delayed {
  std::vector<VkCommandBuffer> commands;
  VkFence fence = VK_NULL_HANDLE;
  VkSemaphore semaphore = VK_NULL_HANDLE;
  uint64_t value = 0;
};

void* secondQueue[1];  // A dispatchable object: the loader puts its table here.
VkQueue realQueue;
std::vector<Delayed> delayed;

VkQueue second() { return reinterpret_cast<VkQueue>(secondQueue); }

void flush() {
  for (const Delayed& each : delayed) {
    const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    const uint32_t waits = each.semaphore ? 1 : 0;
    const VkTimelineSemaphoreSubmitInfo values = {VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
                                                  nullptr, waits, &each.value};
    const VkSubmitInfo info = {VK_STRUCTURE_TYPE_SUBMIT_INFO,
                               &values,
                               waits,
                               &each.semaphore,
                               &stage,
                               static_cast<uint32_t>(each.commands.size()),
                               each.commands.data()};
    NEXT(realQueue, vkQueueSubmit)(realQueue, 1, &info, each.fence);
  }
  delayed.clear();
}

VkResult submit(VkQueue queue, uint32_t count, const VkSubmitInfo* infos, VkFence fence) {
  if (queue != second()) {
    const VkResult result = NEXT(queue, vkQueueSubmit)(queue, count, infos, fence);
    flush();
    return result;
  }
  for (const VkSubmitInfo* info = infos; info != infos + count; ++info) {
    Delayed& batch = delayed.emplace_back();
    batch.commands.assign(info->pCommandBuffers, info->pCommandBuffers + info->commandBufferCount);
    if (info->waitSemaphoreCount == 0) continue;
    batch.semaphore = info->pWaitSemaphores[0];
    batch.value =
        static_cast<const VkTimelineSemaphoreSubmitInfo*>(info->pNext)->pWaitSemaphoreValues[0];
  }
  delayed.push_back({.fence = fence});
  return VK_SUCCESS;
}

void getQueue(VkDevice device, uint32_t family, uint32_t index, VkQueue* queue) {
  NEXT(device, vkGetDeviceQueue)(device, family, 0, queue);
  deviceOf(device).setLoaderData(device, *queue);
  if (index == 0) return;
  realQueue = *queue;
  *queue = second();
  deviceOf(device).setLoaderData(device, *queue);
}

VkResult waitForFences(VkDevice device, uint32_t count, const VkFence* fences, VkBool32 all,
                       uint64_t timeout) {
  flush();
  return NEXT(device, vkWaitForFences)(device, count, fences, all, timeout);
}

VkResult waitIdle(VkDevice device) {
  flush();
  return NEXT(device, vkDeviceWaitIdle)(device);
}

void getFamilies(VkPhysicalDevice device, uint32_t* count, VkQueueFamilyProperties* families) {
  NEXT_OF_INSTANCE(vkGetPhysicalDeviceQueueFamilyProperties)(device, count, families);
  if (families) families->queueCount = 2;
}

void getFamilies2(VkPhysicalDevice device, uint32_t* count, VkQueueFamilyProperties2* families) {
  NEXT_OF_INSTANCE(vkGetPhysicalDeviceQueueFamilyProperties2)(device, count, families);
  if (families) families->queueFamilyProperties.queueCount = 2;
}

}  // namespace

PFN_vkVoidFunction findInstanceHook(std::string_view name) {
  if (name == "vkGetPhysicalDeviceQueueFamilyProperties") return erased(getFamilies);
  return name == "vkGetPhysicalDeviceQueueFamilyProperties2" ? erased(getFamilies2) : nullptr;
}

PFN_vkVoidFunction findDeviceHook(VkDevice, std::string_view name) {
  if (name == "vkGetDeviceQueue") return erased(getQueue);
  if (name == "vkQueueSubmit") return erased(submit);
  if (name == "vkWaitForFences") return erased(waitForFences);
  return name == "vkDeviceWaitIdle" ? erased(waitIdle) : nullptr;
}

void changeDevice(VkDeviceCreateInfo& info) {
  static VkDeviceQueueCreateInfo one;
  one = info.pQueueCreateInfos[0];
  one.queueCount = 1;
  info.pQueueCreateInfos = &one;
}

}  // namespace mock
