#include "vk/front/tracked_device.h"

#include <shared_mutex>

#include "vk/front/command_table.h"

namespace refrast::front {
namespace {

struct Devices {
  std::shared_mutex mutex;
  std::map<const void*, std::unique_ptr<TrackedDevice>> byKey;
};

// Never destroyed: programs make Vulkan calls from their own static destructors.
Devices& devices() {
  static auto* const all = new Devices;
  return *all;
}

}  // namespace

PFN_vkVoidFunction TrackedDevice::findNext(const std::string& name) const {
  for (const char* alias : namesOf(name)) {
    if (const PFN_vkVoidFunction found = getNext(handle, alias)) return found;
  }
  return getNext(handle, name.c_str());
}

void addDevice(std::unique_ptr<TrackedDevice> device) {
  const void* key = keyOf(device->handle);
  const std::unique_lock lock(devices().mutex);
  devices().byKey[key] = std::move(device);
}

std::unique_ptr<TrackedDevice> takeDevice(VkDevice handle) {
  const std::unique_lock lock(devices().mutex);
  return std::move(devices().byKey.extract(keyOf(handle)).mapped());
}

TrackedDevice& deviceOf(const void* dispatchable) {
  const std::shared_lock lock(devices().mutex);
  return *devices().byKey.at(keyOf(dispatchable));
}

void track(TrackedDevice& device, const std::function<void()>& work) {
  if (!tracking) return;
  const std::lock_guard lock(trackingMutex);
  try {
    if (tracking) work();
  } catch (const std::exception& error) {
    device.blindSpots.insert(std::string("a call that refrast failed to follow: ") + error.what());
  }
}

}  // namespace refrast::front
