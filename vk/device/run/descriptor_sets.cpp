#include "vk/device/run/descriptor_sets.h"

#include <algorithm>

#include "vk/common/wire.h"
#include "vk/device/run/render_pass.h"

namespace refrast {
namespace {

// One descriptor. Its type decides which member counts.
struct DescriptorContents {
  VkDescriptorImageInfo image = {};
  VkDescriptorBufferInfo buffer = {};
  VkBufferView texels = VK_NULL_HANDLE;
};

DescriptorContents contentsOf(SceneObjects& objects, VkDescriptorType type,
                              const cmd::BindDescriptor& descriptor, const Pass& pass) {
  DescriptorContents contents;
  if (hasSampler(type)) contents.image.sampler = objects.sampler(descriptor.sampler);
  if (const VkImageUsageFlags usage = imageUsageOf(type)) {
    contents.image.imageView = objects.view(descriptor.view, usage);
    contents.image.imageLayout = type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT
                                     ? inputLayout(objects, pass, descriptor.view)
                                     : objects.layout(descriptor.view.image);
  }
  if (bufferUsageOf(type) == 0) return contents;
  const BufferRange range = descriptorRange(objects.scene(), descriptor);
  if (isTexelBuffer(type)) {
    contents.texels = objects.bufferView(range, descriptor.format);
  } else {
    contents.buffer = {objects.buffer(range.buffer),
                       isDynamicBuffer(type) ? descriptor.offset : range.offset, range.size};
  }
  return contents;
}

}  // namespace

DescriptorSetBindings DescriptorSets::get(const PipelineInterface& interface,
                                          const Descriptors& descriptors, const Pass& pass) {
  const std::vector<BoundBinding> all =
      boundBindings(objects_.scene(), interface, descriptors, pass);
  DescriptorSetBindings result;
  std::vector<VkDescriptorSetLayout> layouts;
  for (auto first = all.begin(); first != all.end();) {
    const auto end = std::find_if(first, all.end(), [&](const BoundBinding& each) {
      return each.binding->info.set != layouts.size();
    });
    const std::span<const BoundBinding> bindings(first, end);
    SetLayout& layout = setLayout(bindings);
    layouts.push_back(layout.handle);
    result.sets.push_back(bindings.empty() ? VK_NULL_HANDLE : set(layout, bindings, pass));
    std::vector<uint32_t>& offsets = result.dynamicOffsets.emplace_back();
    for (const BoundBinding& bound : bindings) {
      if (!isDynamicBuffer(bound.type)) continue;
      for (const cmd::BindDescriptor& each : bound.elements) offsets.push_back(each.dynamicOffset);
    }
    first = end;
  }
  result.layout = pipelineLayout(layouts, interface);
  return result;
}

DescriptorSets::SetLayout& DescriptorSets::setLayout(std::span<const BoundBinding> bindings) {
  std::vector<VkDescriptorSetLayoutBinding> entries;
  for (const BoundBinding& each : bindings) {
    entries.push_back(
        {each.binding->info.binding, each.type, countOf(each.elements), each.binding->stages});
  }
  SetLayout& layout = setLayouts_[Wire().put(entries).bytes()];
  if (layout.handle) return layout;
  for (const auto& entry : entries)
    layout.sizes.push_back({entry.descriptorType, entry.descriptorCount});
  const VkDescriptorSetLayoutCreateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
                                                nullptr, 0, countOf(entries), entries.data()};
  layout.handle =
      objects_.owner().make(objects_.device().handle(), vkCreateDescriptorSetLayout,
                            vkDestroyDescriptorSetLayout, info, "creating a set layout");
  return layout;
}

VkPipelineLayout DescriptorSets::pipelineLayout(const std::vector<VkDescriptorSetLayout>& sets,
                                                const PipelineInterface& interface) {
  const VkPushConstantRange range = {interface.pushConstantStages, 0, interface.pushConstantSize};
  VkPipelineLayout& layout = pipelineLayouts_[Wire().put(sets, range).bytes()];
  if (layout) return layout;
  const VkPipelineLayoutCreateInfo info = {.sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                           .setLayoutCount = countOf(sets),
                                           .pSetLayouts = sets.data(),
                                           .pushConstantRangeCount = range.size == 0 ? 0u : 1u,
                                           .pPushConstantRanges = &range};
  layout = objects_.owner().make(objects_.device().handle(), vkCreatePipelineLayout,
                                 vkDestroyPipelineLayout, info, "creating a pipeline layout");
  return layout;
}

VkDescriptorSet DescriptorSets::allocate(SetLayout& layout) {
  const VkDevice device = objects_.device().handle();
  if (layout.setsLeft == 0) {
    layout.setsLeft = layout.poolSets = std::clamp(4 * layout.poolSets, 1u, 1024u);
    std::vector<VkDescriptorPoolSize> sizes = layout.sizes;
    for (VkDescriptorPoolSize& size : sizes) size.descriptorCount *= layout.poolSets;
    const VkDescriptorPoolCreateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
                                             nullptr,
                                             0,
                                             layout.poolSets,
                                             countOf(sizes),
                                             sizes.data()};
    layout.pool = objects_.owner().make(device, vkCreateDescriptorPool, vkDestroyDescriptorPool,
                                        info, "creating a descriptor pool");
  }
  --layout.setsLeft;
  const VkDescriptorSetAllocateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr,
                                            layout.pool, 1, &layout.handle};
  VkDescriptorSet handle = VK_NULL_HANDLE;
  check(vkAllocateDescriptorSets(device, &info, &handle), "allocating a descriptor set");
  return handle;
}

VkDescriptorSet DescriptorSets::set(SetLayout& layout, std::span<const BoundBinding> bindings,
                                    const Pass& pass) {
  std::vector<DescriptorContents> contents;
  Wire key;
  for (const BoundBinding& bound : bindings) {
    for (const cmd::BindDescriptor& descriptor : bound.elements) {
      const auto& each = contents.emplace_back(contentsOf(objects_, bound.type, descriptor, pass));
      key.put(each.image.sampler, each.image.imageView, each.image.imageLayout, each.buffer,
              each.texels);
    }
  }
  VkDescriptorSet& handle = layout.sets[key.bytes()];
  if (handle) return handle;
  handle = allocate(layout);
  std::vector<VkWriteDescriptorSet> writes;
  for (const BoundBinding& bound : bindings) {
    for (uint32_t element = 0; element < bound.elements.size(); ++element) {
      const DescriptorContents& each = contents[writes.size()];
      writes.push_back({VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, handle,
                        bound.binding->info.binding, element, 1, bound.type, &each.image,
                        &each.buffer, &each.texels});
    }
  }
  vkUpdateDescriptorSets(objects_.device().handle(), countOf(writes), writes.data(), 0, nullptr);
  return handle;
}

}  // namespace refrast
