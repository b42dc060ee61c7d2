// The layer's state for one VkDevice, and the table of the calls that it intercepts.
#pragma once

#include <atomic>
#include <cassert>
#include <map>
#include <mutex>
#include <set>
#include <string_view>

#include "refrast/profile.h"
#include "vk/front/descriptor_set.h"
#include "vk/front/render_pass.h"

namespace refrast::capture {

// A Vulkan command's name together with its type.
template <class Function>
struct Call {
  const char* name;
};
#define REFRAST_CALL(name) (::refrast::capture::Call<PFN_##name>{#name})

struct TrackedSwapchain : Tracked {
  VkImageCreateInfo imageInfo = {};
  bool copyable = false;
  std::vector<VkImage> images;
};

class FrameCapture;

struct LayerDevice {
  LayerDevice();
  ~LayerDevice();

  // The next layer's command, under any of its names. Null when the device lacks it.
  PFN_vkVoidFunction findNext(const std::string& name) const;
  template <class Function>
  Function next(Call<Function> call) const {
    return reinterpret_cast<Function>(findNext(call.name));
  }
  template <class Function>
  Function nextOfInstance(Call<Function> call) const {
    return reinterpret_cast<Function>(instanceCommands.at(call.name));
  }

  VkPhysicalDevice physicalDevice = VK_NULL_HANDLE;
  VkDevice handle = VK_NULL_HANDLE;
  std::map<std::string_view, PFN_vkVoidFunction> instanceCommands;
  PFN_vkGetDeviceProcAddr getDeviceProcAddr = nullptr;
  VkResult(VKAPI_PTR* setLoaderData)(VkDevice, void*) = nullptr;
  std::vector<PFN_vkVoidFunction> hooked;  // The next layer's command for each hook.

  DeviceProfile profile;
  VkPhysicalDeviceMemoryProperties memoryProperties = {};
  std::vector<VkQueueFamilyProperties> queueFamilies;
  bool hasViewUsage = false;
  std::set<std::string> blindSpots;  // What the layer could not follow; any frame may lack it.

  Table<VkDeviceMemory, TrackedMemory> memories;
  Table<VkBuffer, TrackedBuffer> buffers;
  Table<VkBufferView, TrackedBufferView> bufferViews;
  Table<VkImage, TrackedImage> images;
  Table<VkImageView, TrackedView> views;
  Table<VkSwapchainKHR, TrackedSwapchain> swapchains;
  Table<VkSampler, TrackedSampler> samplers;
  Table<VkShaderModule, TrackedModule> modules;
  Table<VkPipeline, TrackedPipeline> pipelines;
  Table<VkDescriptorSetLayout, TrackedSetLayout> setLayouts;
  Table<VkPipelineLayout, TrackedPipelineLayout> pipelineLayouts;
  Table<VkDescriptorPool, TrackedDescriptorPool> descriptorPools;
  Table<VkDescriptorSet, TrackedSet> sets;
  Table<VkDescriptorUpdateTemplate, TrackedTemplate> templates;
  Table<VkRenderPass, TrackedRenderPass> renderPasses;
  Table<VkFramebuffer, TrackedFramebuffer> framebuffers;
  Table<VkCommandBuffer, Recording> recordings;
  std::set<VkQueryPool> occlusionPools;
  std::map<VkQueue, uint32_t> queueFamilyOf;
  std::map<VkSemaphore, uint64_t> timelines;  // The highest signal so far, pending ones too.

  std::unique_ptr<FrameCapture> capture;
};

// For a VkDevice, VkQueue or VkCommandBuffer.
LayerDevice& deviceOf(const void* dispatchable);

// Guards the tracked objects of all devices.
inline std::mutex trackingMutex;
// False once there is nothing left to capture.
inline std::atomic<bool> tracking = true;

// Runs `work` under the lock. An exception never reaches the program: it becomes a blind spot.
void track(LayerDevice& device, const std::function<void()>& work);

// What a vkCmd* hook writes to.
struct CommandRecorder {
  LayerDevice& device;
  Recording& recording;
  const char* command;

  // When the step throws Error, the command is named among the frame's omissions.
  void add(std::function<void(FrameBuilder&)> step) const;
  void changeLayout(const LayoutChange& change) const;
};

// Hooks are lambdas without captures, and each lambda serves one command.
class Hooks {
 public:
  struct Entry {
    const char* name;
    PFN_vkVoidFunction function;
  };

  // body(device, next, all arguments...) calls the next layer itself.
  template <class Result, class Parent, class... Args, class Body>
  void around(Call<Result(VKAPI_PTR*)(Parent, Args...)> call, Body) {
    using Function = Result(VKAPI_PTR*)(Parent, Args...);
    static const size_t slot = entries_.size();
    assert(slot == entries_.size());
    const Function entry = [](Parent parent, Args... args) -> Result {
      LayerDevice& device = deviceOf(parent);
      return Body{}(device, reinterpret_cast<Function>(device.hooked[slot]), parent, args...);
    };
    entries_.push_back({call.name, reinterpret_cast<PFN_vkVoidFunction>(entry)});
  }

  // observer(device, arguments after the first...) runs once the call has succeeded.
  template <class Function, class Observer>
  void after(Call<Function> call, Observer) {
    around(call, [](LayerDevice& device, Function next, auto parent, auto... args) {
      const auto observe = [&] { track(device, [&] { Observer{}(device, args...); }); };
      if constexpr (std::is_void_v<decltype(next(parent, args...))>) {
        next(parent, args...);
        observe();
      } else {
        const VkResult result = next(parent, args...);
        if (result >= VK_SUCCESS) observe();
        return result;
      }
    });
  }

  // Likewise, but first: once a handle is freed, another thread may be given it.
  template <class Function, class Observer>
  void before(Call<Function> call, Observer) {
    around(call, [](LayerDevice& device, Function next, auto parent, auto... args) {
      track(device, [&] { Observer{}(device, args...); });
      return next(parent, args...);
    });
  }

  template <auto table, class Function>
  void destroys(Call<Function> call) {
    before(call, [](LayerDevice& device, auto handle, auto) { (device.*table).remove(handle); });
  }

  // observer(recorder, arguments after the command buffer...).
  template <class Function, class Observer>
  void record(Call<Function> call, Observer) {
    commandName<Function, Observer> = call.name;
    around(call, [](LayerDevice& device, Function next, VkCommandBuffer commands, auto... args) {
      track(device, [&] {
        const std::shared_ptr<Recording> recording = device.recordings[commands];
        if (recording)
          Observer{}(CommandRecorder{device, *recording, commandName<Function, Observer>}, args...);
      });
      return next(commands, args...);
    });
  }

  const std::vector<Entry>& entries() const { return entries_; }
  // By the command's name or an alias of it. Null when it is not hooked.
  PFN_vkVoidFunction find(std::string_view name) const;

 private:
  template <class Function, class Observer>
  static inline const char* commandName = nullptr;

  std::vector<Entry> entries_;
};

void addResourceHooks(Hooks& hooks);
void addDescriptorHooks(Hooks& hooks);
void addPipelineHooks(Hooks& hooks);
void addRenderPassHooks(Hooks& hooks);
void addStateHooks(Hooks& hooks);
void addDrawHooks(Hooks& hooks);
void addTransferHooks(Hooks& hooks);
void addQueueHooks(Hooks& hooks);
// For every command that acts and has no hook yet.
void addOmissionHooks(Hooks& hooks);

// The name of the first chained struct that is not among `known`; empty when there is none.
std::string unknownInChain(const void* next, std::initializer_list<VkStructureType> known);

template <class T>
std::vector<T> copyOf(const T* items, size_t count) {
  return items ? std::vector<T>(items, items + count) : std::vector<T>();
}

}  // namespace refrast::capture
