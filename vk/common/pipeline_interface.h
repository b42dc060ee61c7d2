// The descriptors and push constants that a pipeline's shaders use, all stages merged.
#pragma once

#include <vector>

#include "refrast/command/command_state.h"
#include "refrast/shader/spirv/reflection.h"

namespace refrast {

struct PipelineInterface {
  struct Binding {
    DescriptorInfo info;
    VkShaderStageFlags stages = 0;
  };

  std::vector<std::shared_ptr<const Reflection>> shaders;
  std::vector<Binding> bindings;  // By set and binding.
  uint32_t pushConstantSize = 0;  // A multiple of 4.
  VkShaderStageFlags pushConstantStages = 0;
};

PipelineInterface pipelineInterface(const Scene& scene, const PipelineState& pipeline);

// A binding with what is bound to it at one draw or dispatch.
struct BoundBinding {
  const PipelineInterface::Binding* binding = nullptr;
  VkDescriptorType type = VK_DESCRIPTOR_TYPE_MAX_ENUM;  // Dynamic where the descriptors are.
  // Views are resolved. An unbound element of an array repeats a bound one, since Vulkan wants
  // all of them valid.
  std::vector<cmd::BindDescriptor> elements;
};

std::vector<BoundBinding> boundBindings(const Scene& scene, const PipelineInterface& interface,
                                        const Descriptors& descriptors, const Pass& pass);

// The view, fully explicit, through which the pass uses one of its attachments.
ImageView attachmentView(const Scene& scene, const ImageView& view, const Pass& pass);

// How a descriptor of this type uses its object. Each gives 0 for the other kind of object.
VkImageUsageFlags imageUsageOf(VkDescriptorType type);
VkBufferUsageFlags bufferUsageOf(VkDescriptorType type);

constexpr bool hasSampler(VkDescriptorType type) {
  return type == VK_DESCRIPTOR_TYPE_SAMPLER || type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
}
constexpr bool isTexelBuffer(VkDescriptorType type) {
  return type == VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER ||
         type == VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER;
}
constexpr bool isDynamicBuffer(VkDescriptorType type) {
  return type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC ||
         type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
}

}  // namespace refrast
