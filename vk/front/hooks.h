// The entry points that a program calls. Each keeps the tracked objects up to date, and goes on to
// whatever carries the command out.
#pragma once

#include <cassert>
#include <span>
#include <string_view>

#include "vk/front/known_structs.h"
#include "vk/front/tracked_device.h"

namespace refrast::front {

// What a vkCmd* hook writes to.
struct CommandRecorder {
  TrackedDevice& device;
  Recording& recording;
  const char* command;

  void add(Operation operation) const;
  void changeLayout(const LayoutChange& change) const;
};

// When `work` throws, the command is recorded as one that has no hook.
void recordInto(TrackedDevice& device, VkCommandBuffer handle, const char* command,
                const std::function<void(const CommandRecorder&)>& work);

// Of two hooks for one command, the later is called first and goes on to the earlier.
class HookTable {
 public:
  // With the hooks of this folder.
  HookTable();

  size_t size() const { return entries_.size(); }
  void add(const char* name, PFN_vkVoidFunction function);
  // By any of the command's names. Null when it is not hooked.
  PFN_vkVoidFunction find(std::string_view name) const;
  // Fills in `device.hooked`.
  void connect(TrackedDevice& device) const;

 private:
  struct Entry {
    const char* name;
    PFN_vkVoidFunction earlier;
  };

  std::vector<Entry> entries_;
  std::map<std::string_view, PFN_vkVoidFunction> latest_;  // By original name.
};

// Adds hooks to the process's one table. They are lambdas without captures, and each lambda serves
// one command. `Device` is TrackedDevice or what derives from it.
template <class Device>
class HooksOn {
 public:
  explicit HooksOn(HookTable& table) : table_(table) {}

  const HookTable& table() const { return table_; }

  // body(device, next, all arguments...) goes on to `next` itself.
  template <class Result, class Parent, class... Args, class Body>
  void around(Call<Result(VKAPI_PTR*)(Parent, Args...)> call, Body) {
    using Function = Result(VKAPI_PTR*)(Parent, Args...);
    static const size_t slot = table_.size();
    assert(slot == table_.size());
    const Function entry = [](Parent parent, Args... args) -> Result {
      auto& device = static_cast<Device&>(deviceOf(parent));
      return Body{}(device, reinterpret_cast<Function>(device.hooked[slot]), parent, args...);
    };
    table_.add(call.name, reinterpret_cast<PFN_vkVoidFunction>(entry));
  }

  // observer(device, arguments after the first...) runs once the call has succeeded.
  template <class Function, class Observer>
  void after(Call<Function> call, Observer) {
    around(call, [](Device& device, Function next, auto parent, auto... args) {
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
    around(call, [](Device& device, Function next, auto parent, auto... args) {
      track(device, [&] { Observer{}(device, args...); });
      return next(parent, args...);
    });
  }

  template <auto objects, class Function>
  void destroys(Call<Function> call) {
    before(call, [](Device& device, auto handle, auto) { (device.*objects).remove(handle); });
  }

  // observer(recorder, arguments after the command buffer...).
  template <class Function, class Observer>
  void record(Call<Function> call, Observer) {
    commandName<Function, Observer> = call.name;
    around(call, [](Device& device, Function next, VkCommandBuffer commands, auto... args) {
      recordInto(device, commands, commandName<Function, Observer>,
                 [&](const CommandRecorder& recorder) { Observer{}(recorder, args...); });
      return next(commands, args...);
    });
  }

 private:
  template <class Function, class Observer>
  static inline const char* commandName = nullptr;

  HookTable& table_;
};

using Hooks = HooksOn<TrackedDevice>;

void addResourceHooks(Hooks& hooks);
void addDescriptorHooks(Hooks& hooks);
void addDescriptorBufferHooks(Hooks& hooks);
void addPipelineHooks(Hooks& hooks);
void addRenderPassHooks(Hooks& hooks);
void addStateHooks(Hooks& hooks);
void addDrawHooks(Hooks& hooks);
void addTransferHooks(Hooks& hooks);
void addPlainObjectHooks(Hooks& hooks);

// Adds a blind spot for each chained struct that may change all of the device's work.
void checkDevice(TrackedDevice& device, const VkDeviceCreateInfo& info);

template <class T>
std::vector<T> copyOf(const T* items, size_t count) {
  return items ? std::vector<T>(items, items + count) : std::vector<T>();
}

}  // namespace refrast::front
