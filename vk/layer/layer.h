// The layer's state for one VkDevice, and the hooks that it adds to those of vk/front.
#pragma once

#include "refrast/profile.h"
#include "vk/front/hooks.h"
#include "vk/layer/queue_order.h"

namespace refrast::capture {

using namespace front;

class FrameCapture;
class StepCopier;

struct LayerDevice : TrackedDevice {
  LayerDevice();
  ~LayerDevice() override;

  template <class Function>
  Function nextOfInstance(Call<Function> call) const {
    return reinterpret_cast<Function>(instanceCommands.at(call.name));
  }

  VkPhysicalDevice physicalDevice = VK_NULL_HANDLE;
  std::map<std::string_view, PFN_vkVoidFunction> instanceCommands;
  VkResult(VKAPI_PTR* setLoaderData)(VkDevice, void*) = nullptr;

  DeviceProfile profile;
  std::set<std::string> features;  // Those that are enabled, and change results by that alone.
  std::vector<VkQueueFamilyProperties> queueFamilies;
  bool hasViewUsage = false;
  std::map<VkImage, VkImageUsageFlags> programsUsage;  // Of the images to which the layer added.

  QueueOrder queues{*this};
  std::unique_ptr<StepCopier> copier;
  std::unique_ptr<FrameCapture> capture;
};

using LayerHooks = HooksOn<LayerDevice>;

void addUsageHooks(LayerHooks& hooks);
void addQueueHooks(LayerHooks& hooks);
void addStepHooks(LayerHooks& hooks);

}  // namespace refrast::capture
