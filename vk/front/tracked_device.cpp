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
  // The core name comes last, since a layer may answer to it on a device of an older version.
  const std::vector<const char*> aliases = namesOf(name);
  for (auto alias = aliases.rbegin(); alias != aliases.rend(); ++alias) {
    if (const PFN_vkVoidFunction found = getNext(handle, *alias)) return found;
  }
  return getNext(handle, name.c_str());
}

void TrackedDevice::apply(const LayoutChange& change, uint32_t queueFamily) {
  if (!change.image) {
    for (const auto& entry : images.all()) std::ranges::fill(entry.second->layouts, unknownLayout);
    return;
  }
  TrackedImage& image = *change.image;
  if (change.fromFamily != change.toFamily) {
    image.released = change.toFamily != queueFamily && change.toFamily != VK_QUEUE_FAMILY_IGNORED;
  }
  if (change.from == change.to) return;  // Then the layouts are ignored.
  for (size_t index : image.subresources(change.range)) image.layouts[index] = change.to;
  // resources-memory-aliasing: the image takes its memory over, or shares its layout with an alias.
  for (const std::shared_ptr<Resource>& alias : image.aliases()) {
    if (!alias->isImage) continue;
    for (VkImageLayout& layout : static_cast<TrackedImage&>(*alias).layouts) {
      if (change.from == VK_IMAGE_LAYOUT_UNDEFINED) layout = VK_IMAGE_LAYOUT_UNDEFINED;
      if (layout != VK_IMAGE_LAYOUT_UNDEFINED) layout = unknownLayout;
    }
  }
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
