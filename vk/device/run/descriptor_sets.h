// Pipeline layouts and descriptor sets, made from what the shaders use and the scene binds.
#pragma once

#include <map>
#include <span>
#include <vector>

#include "vk/device/run/scene_objects.h"

namespace refrast {

struct DescriptorSetBindings {
  VkPipelineLayout layout = VK_NULL_HANDLE;
  std::vector<VkDescriptorSet> sets;  // From set 0 on; null where the pipeline uses none.
  std::vector<std::vector<uint32_t>> dynamicOffsets;
};

// Keeps one layout and one set for each that is alike.
class DescriptorSets {
 public:
  explicit DescriptorSets(SceneObjects& objects) : objects_(objects) {}

  DescriptorSetBindings get(const PipelineInterface& interface, const Descriptors& descriptors,
                            const Pass& pass);

 private:
  struct SetLayout {
    VkDescriptorSetLayout handle = VK_NULL_HANDLE;
    std::vector<VkDescriptorPoolSize> sizes;  // Of one set.
    VkDescriptorPool pool = VK_NULL_HANDLE;
    uint32_t poolSets = 0, setsLeft = 0;
    std::map<Bytes, VkDescriptorSet> sets;
  };

  SetLayout& setLayout(std::span<const BoundBinding> bindings);
  VkPipelineLayout pipelineLayout(const std::vector<VkDescriptorSetLayout>& sets,
                                  const PipelineInterface& interface);
  VkDescriptorSet allocate(SetLayout& layout);
  VkDescriptorSet set(SetLayout& layout, std::span<const BoundBinding> bindings, const Pass& pass);

  SceneObjects& objects_;
  std::map<Bytes, SetLayout> setLayouts_;
  std::map<Bytes, VkPipelineLayout> pipelineLayouts_;
};

}  // namespace refrast
