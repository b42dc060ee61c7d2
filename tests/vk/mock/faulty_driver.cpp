// Preloaded into a worker process, this stands in for a driver that fails on certain buffers.
#include "tests/vk/mock/faulty_driver.h"

#include <dlfcn.h>
#include <unistd.h>
#include <vulkan/vulkan_core.h>

#include <csignal>

extern "C" VKAPI_ATTR VkResult VKAPI_CALL vkCreateBuffer(VkDevice device,
                                                         const VkBufferCreateInfo* info,
                                                         const VkAllocationCallbacks* allocator,
                                                         VkBuffer* buffer) {
  if (info->size == losesDevice) return VK_ERROR_DEVICE_LOST;
  static bool damaged = false;
  damaged |= info->size == damagesDriver;
  if (info->size == crashesDriver || (damaged && info->size == crashesDamagedDriver)) {
    std::signal(SIGFPE, SIG_DFL);
    std::raise(SIGFPE);
  }
  if (info->size == killsParent) kill(getppid(), SIGKILL);
  while (info->size == hangsDriver || info->size == killsParent) pause();
  return reinterpret_cast<PFN_vkCreateBuffer>(dlsym(RTLD_NEXT, "vkCreateBuffer"))(
      device, info, allocator, buffer);
}
