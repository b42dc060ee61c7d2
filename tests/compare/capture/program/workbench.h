// The instance, device, memory and submissions of modern_program, whatever it draws.
#pragma once

#include <set>

#include "tests/compare/capture/mock/future.h"
#include "vk/common/handles.h"

#define FIND(name) reinterpret_cast<PFN_##name>(vkGetDeviceProcAddr(device_, #name))

namespace refrast::front {

inline constexpr uint32_t version14 = VK_MAKE_API_VERSION(0, 1, 4, 0);
inline constexpr VkFormat format = VK_FORMAT_R32G32B32A32_SFLOAT;
inline constexpr VkImageSubresourceRange color = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};

// Under the validation layer and between the two mock layers.
struct MockedInstance {
  MockedInstance();

  uint32_t version = 0;  // The lower of the loader's and the device's, up to 1.4.
  VkPhysicalDevice physicalDevice = VK_NULL_HANDLE;
  Owner owner;
};

class Workbench {
 public:
  // What the device is to have beyond Vulkan 1.4.
  struct Wishes {
    bool twoQueues, robust, feedback, descriptorBuffer, shaderObjects;
  };

  Workbench(const MockedInstance& instance, const Wishes& wishes);

 protected:
  template <class Info, class Handle>
  Handle make(VkResult (*create)(VkDevice, const Info*, const VkAllocationCallbacks*, Handle*),
              void (*destroy)(VkDevice, Handle, const VkAllocationCallbacks*), const Info& info) {
    return owner_.make(device_, create, destroy, info, "making an object");
  }

  VkDeviceMemory allocate(const VkMemoryRequirements& needed);
  VkImage makeImage(uint32_t size, VkImageUsageFlags usage);
  VkImageView viewOf(VkImage image);

  // It waits for all earlier work in its queue. With an image, it also discards that.
  static void barrier(VkCommandBuffer commands, VkImage image = VK_NULL_HANDLE);
  VkCommandBuffer begin(VkCommandBufferUsageFlags usage = 0);
  // With a timeline, the second queue waits for it and the first signals it.
  void submit(uint32_t queue, const std::vector<VkCommandBuffer>& batch);

  const Wishes wishes_;
  VkDevice device_ = {};
  VkQueue queues_[2] = {};
  VkSemaphore timeline_ = {};
  VkPhysicalDeviceDescriptorBufferPropertiesEXT descriptorSizes_ = {
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_PROPERTIES_EXT};
  Owner owner_;

 private:
  VkPhysicalDeviceMemoryProperties memory_ = {};
  VkCommandPool pool_ = {};
  std::set<VkCommandBuffer> ended_;
};

}  // namespace refrast::front
