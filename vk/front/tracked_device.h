// The objects of each VkDevice of the program.
#pragma once

#include <atomic>
#include <functional>
#include <mutex>

#include "vk/front/recording.h"

namespace refrast::front {

// A Vulkan command's name together with its type.
template <class Function>
struct Call {
  const char* name;
};
#define REFRAST_CALL(name) (::refrast::front::Call<PFN_##name>{#name})

inline constexpr size_t mostWatchedCommands = 320;

struct TrackedQueryPool : Tracked {
  bool occlusion = false;
  uint32_t values = 0;  // In each query's result; 0 when that is unknown.
};

// What vkGetDescriptorEXT has given for one type of descriptor.
struct KnownDescriptors {
  size_t size = 0;
  std::map<Bytes, TrackedDescriptor> byBytes;
  size_t nextSweep = 1024;
};

// A layer or a driver derives its own device from this.
struct TrackedDevice {
  virtual ~TrackedDevice() = default;

  // What carries a command out, under any of its names. Null when the device lacks it.
  PFN_vkVoidFunction findNext(const std::string& name) const;
  template <class Function>
  Function next(Call<Function> call) const {
    return reinterpret_cast<Function>(findNext(call.name));
  }

  void apply(const LayoutChange& change, uint32_t queueFamily);

  VkDevice handle = VK_NULL_HANDLE;
  PFN_vkGetDeviceProcAddr getNext = nullptr;  // The next layer's, or the driver's own.
  std::vector<PFN_vkVoidFunction> hooked;     // What each hook goes on to.
  std::array<std::atomic<PFN_vkVoidFunction>, mostWatchedCommands> watched = {};  // Likewise.
  VkPhysicalDeviceMemoryProperties memoryProperties = {};
  std::set<std::string> blindSpots;  // What could not be followed; any later work may rest on it.

  Table<VkDeviceMemory, TrackedMemory> memories;
  Table<VkBuffer, TrackedBuffer> buffers;
  Table<VkBufferView, TrackedBufferView> bufferViews;
  Table<VkImage, TrackedImage> images;
  Table<VkImageView, TrackedView> views;
  Table<VkSwapchainKHR, TrackedSwapchain> swapchains;
  Table<VkSampler, TrackedSampler> samplers;
  Table<VkShaderModule, TrackedModule> modules;
  Table<uint64_t, TrackedShader> shaders;  // Older headers lack VkShaderEXT.
  Table<VkPipeline, TrackedPipeline> pipelines;
  Table<VkDescriptorSetLayout, TrackedSetLayout> setLayouts;
  Table<VkPipelineLayout, TrackedPipelineLayout> pipelineLayouts;
  Table<VkDescriptorPool, TrackedDescriptorPool> descriptorPools;
  Table<VkDescriptorSet, TrackedSet> sets;
  Table<VkDescriptorUpdateTemplate, TrackedTemplate> templates;
  Table<VkRenderPass, TrackedRenderPass> renderPasses;
  Table<VkFramebuffer, TrackedFramebuffer> framebuffers;
  Table<VkCommandBuffer, Recording> recordings;
  Table<VkQueryPool, TrackedQueryPool> queryPools;
  std::set<VkCommandBuffer> secondaries;
  std::multimap<VkDeviceAddress, BufferPtr> addresses;
  std::map<VkDescriptorType, KnownDescriptors> knownDescriptors;
};

// An object starts with the loader's table, which it shares with its instance or device.
inline const void* keyOf(const void* dispatchable) {
  return *static_cast<const void* const*>(dispatchable);
}

void addDevice(std::unique_ptr<TrackedDevice> device);
std::unique_ptr<TrackedDevice> takeDevice(VkDevice handle);
// For a VkDevice, VkQueue or VkCommandBuffer.
TrackedDevice& deviceOf(const void* dispatchable);

// Guards the tracked objects of all devices.
inline std::mutex trackingMutex;
// Once this is false, the hooks only pass their calls on.
inline std::atomic<bool> tracking = true;

// Runs `work` under the lock. An exception never reaches the program: it becomes a blind spot.
void track(TrackedDevice& device, const std::function<void()>& work);

}  // namespace refrast::front
