// Descriptor set layouts, sets, updates, templates and pushes.
#include <cstring>
#include <utility>

#include "refrast/state/chain.h"
#include "vk/common/pipeline_interface.h"
#include "vk/front/hooks.h"

namespace refrast::front {

std::vector<TrackedSet::Slot> TrackedSet::consecutive(Slot first, uint32_t count) const {
  std::vector<Slot> slots;
  uint32_t element = first.second;
  for (auto each = layout->bindings.find(first.first); each != layout->bindings.end(); ++each) {
    for (; element < each->second.count && slots.size() < count; ++element) {
      slots.emplace_back(each->first, element);
    }
    if (slots.size() == count) break;
    element -= each->second.count;
  }
  return slots;
}

namespace {

template <class T>
T readAs(const uint8_t* data) {
  T value;
  std::memcpy(&value, data, sizeof value);
  return value;
}

TrackedDescriptor readDescriptor(const TrackedDevice& device, VkDescriptorType type,
                                 const uint8_t* data) {
  if (type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK) return {.inlineByte = *data};
  if (isTexelBuffer(type)) {
    const auto view = device.bufferViews[readAs<VkBufferView>(data)];
    return view ? TrackedDescriptor{view->buffer, view->offset, view->range, view->format}
                : TrackedDescriptor{};
  }
  if (bufferUsageOf(type) != 0) {
    const auto info = readAs<VkDescriptorBufferInfo>(data);
    return {device.buffers[info.buffer], info.offset, info.range};
  }
  TrackedDescriptor descriptor;
  if (imageUsageOf(type) != 0) {
    descriptor.view =
        device.views[readAs<VkImageView>(data + offsetof(VkDescriptorImageInfo, imageView))];
  }
  if (hasSampler(type)) descriptor.sampler = device.samplers[readAs<VkSampler>(data)];
  return descriptor;
}

void update(const TrackedDevice& device, TrackedSet& set,
            const VkDescriptorUpdateTemplateEntry& entry, const void* data) {
  const size_t stride =
      entry.descriptorType == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK ? 1 : entry.stride;
  size_t offset = entry.offset;
  for (const auto& slot :
       set.consecutive({entry.dstBinding, entry.dstArrayElement}, entry.descriptorCount)) {
    set.descriptors[slot] =
        readDescriptor(device, entry.descriptorType, static_cast<const uint8_t*>(data) + offset);
    offset += stride;
  }
}

void update(const TrackedDevice& device, TrackedSet& set, const VkWriteDescriptorSet& write) {
  const VkDescriptorType type = write.descriptorType;
  const auto from = [&](const void* data, size_t stride) {
    update(device, set,
           {write.dstBinding, write.dstArrayElement, write.descriptorCount, type, 0, stride}, data);
  };
  if (isTexelBuffer(type)) return from(write.pTexelBufferView, sizeof(VkBufferView));
  if (bufferUsageOf(type) != 0) return from(write.pBufferInfo, sizeof(VkDescriptorBufferInfo));
  if (imageUsageOf(type) != 0 || hasSampler(type))
    return from(write.pImageInfo, sizeof(VkDescriptorImageInfo));
  if (const auto* block = findChained<VkWriteDescriptorSetInlineUniformBlock>(
          write.pNext, VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_INLINE_UNIFORM_BLOCK)) {
    from(block->pData, 1);
  }
}

void copy(const TrackedDevice& device, const VkCopyDescriptorSet& info) {
  const SetPtr from = device.sets[info.srcSet], to = device.sets[info.dstSet];
  if (!from || !to) return;
  const auto sources =
      from->consecutive({info.srcBinding, info.srcArrayElement}, info.descriptorCount);
  const auto targets =
      to->consecutive({info.dstBinding, info.dstArrayElement}, info.descriptorCount);
  for (size_t i = 0; i < std::min(sources.size(), targets.size()); ++i) {
    const auto found = from->descriptors.find(sources[i]);
    if (found == from->descriptors.end()) {
      to->descriptors.erase(targets[i]);
    } else {
      to->descriptors[targets[i]] = found->second;
    }
  }
}

void addSetLayout(TrackedDevice& device, const VkDescriptorSetLayoutCreateInfo& info,
                  VkDescriptorSetLayout handle) {
  TrackedSetLayout& layout = device.setLayouts.add(handle);
  for (const VkDescriptorSetLayoutBinding& given : std::span(info.pBindings, info.bindingCount)) {
    TrackedSetLayout::Binding& binding = layout.bindings[given.binding];
    binding = {given.descriptorType, given.descriptorCount};
    if (!hasSampler(binding.type)) continue;
    for (VkSampler sampler : copyOf(given.pImmutableSamplers, given.descriptorCount)) {
      binding.immutableSamplers.push_back(device.samplers[sampler]);
    }
  }
  for (auto& [number, binding] : layout.bindings) {
    binding.firstDynamicOffset = layout.dynamicOffsets;
    if (isDynamicBuffer(binding.type)) layout.dynamicOffsets += binding.count;
  }
}

void freeSets(TrackedDevice& device, VkDescriptorPool handle) {
  const auto pool = device.descriptorPools[handle];
  if (!pool) return;
  for (VkDescriptorSet set : std::exchange(pool->sets, {})) device.sets.remove(set);
}

void addObjectHooks(Hooks& hooks) {
  hooks.after(REFRAST_CALL(vkCreateDescriptorSetLayout),
              [](TrackedDevice& device, auto* info, auto*, auto* handle) {
                addSetLayout(device, *info, *handle);
              });
  hooks.after(REFRAST_CALL(vkCreatePipelineLayout),
              [](TrackedDevice& device, auto* info, auto*, auto* handle) {
                TrackedPipelineLayout& layout = device.pipelineLayouts.add(*handle);
                for (auto set : copyOf(info->pSetLayouts, info->setLayoutCount))
                  layout.sets.push_back(device.setLayouts[set]);
              });
  hooks.after(REFRAST_CALL(vkCreateDescriptorUpdateTemplate),
              [](TrackedDevice& device, auto* info, auto*, auto* handle) {
                device.templates.add(*handle) = {
                    {},
                    copyOf(info->pDescriptorUpdateEntries, info->descriptorUpdateEntryCount),
                    info->pipelineBindPoint};
              });
  hooks.after(REFRAST_CALL(vkCreateDescriptorPool),
              [](TrackedDevice& device, auto*, auto*, auto* handle) {
                device.descriptorPools.add(*handle);
              });
  hooks.after(REFRAST_CALL(vkAllocateDescriptorSets),
              [](TrackedDevice& device, auto* info, auto* handles) {
                const auto pool = device.descriptorPools[info->descriptorPool];
                for (uint32_t i = 0; i < info->descriptorSetCount; ++i) {
                  const SetLayoutPtr layout = device.setLayouts[info->pSetLayouts[i]];
                  if (!pool || !layout) continue;
                  device.sets.add(handles[i]).layout = layout;
                  pool->sets.insert(handles[i]);
                }
              });
  hooks.before(REFRAST_CALL(vkFreeDescriptorSets),
               [](TrackedDevice& device, auto handle, uint32_t count, auto* sets) {
                 const auto pool = device.descriptorPools[handle];
                 for (VkDescriptorSet set : std::span(sets, count)) {
                   if (pool) pool->sets.erase(set);
                   device.sets.remove(set);
                 }
               });
  hooks.before(REFRAST_CALL(vkResetDescriptorPool),
               [](TrackedDevice& device, auto pool, auto) { freeSets(device, pool); });
  hooks.before(REFRAST_CALL(vkDestroyDescriptorPool), [](TrackedDevice& device, auto pool, auto*) {
    freeSets(device, pool);
    device.descriptorPools.remove(pool);
  });
  hooks.destroys<&TrackedDevice::setLayouts>(REFRAST_CALL(vkDestroyDescriptorSetLayout));
  hooks.destroys<&TrackedDevice::pipelineLayouts>(REFRAST_CALL(vkDestroyPipelineLayout));
  hooks.destroys<&TrackedDevice::templates>(REFRAST_CALL(vkDestroyDescriptorUpdateTemplate));
}

void addUpdateHooks(Hooks& hooks) {
  hooks.after(REFRAST_CALL(vkUpdateDescriptorSets),
              [](TrackedDevice& device, uint32_t writeCount, auto* writes, uint32_t copyCount,
                 auto* copies) {
                for (const VkWriteDescriptorSet& write : std::span(writes, writeCount)) {
                  if (const SetPtr set = device.sets[write.dstSet]) update(device, *set, write);
                }
                for (const VkCopyDescriptorSet& each : std::span(copies, copyCount))
                  copy(device, each);
              });
  hooks.after(REFRAST_CALL(vkUpdateDescriptorSetWithTemplate),
              [](TrackedDevice& device, auto handle, auto templateHandle, const void* data) {
                const SetPtr set = device.sets[handle];
                const auto steps = device.templates[templateHandle];
                if (!set || !steps) return;
                for (const auto& entry : steps->entries) update(device, *set, entry, data);
              });
}

// `write` fills in the descriptors that the command pushes.
void push(const CommandRecorder& recorder, VkPipelineBindPoint point, VkPipelineLayout handle,
          uint32_t index, const std::function<void(TrackedSet&)>& write) {
  const auto layout = recorder.device.pipelineLayouts[handle];
  if (!layout || !layout->sets.at(index)) return;
  const auto pushed = std::make_shared<TrackedSet>(TrackedSet{.layout = layout->sets[index]});
  write(*pushed);
  recorder.add(op::PushSet{point, index, pushed});
}

void addCommandHooks(Hooks& hooks) {
  hooks.record(REFRAST_CALL(vkCmdBindDescriptorSets),
               [](const CommandRecorder& recorder, VkPipelineBindPoint point, VkPipelineLayout,
                  uint32_t first, uint32_t count, const VkDescriptorSet* handles, uint32_t,
                  const uint32_t* offsets) {
                 for (uint32_t i = 0; i < count; ++i) {
                   const SetPtr set = recorder.device.sets[handles[i]];
                   if (!set) continue;
                   const BoundSet bound = {set, copyOf(offsets, set->layout->dynamicOffsets)};
                   offsets += bound.dynamicOffsets.size();
                   recorder.add(op::BindSet{point, first + i, bound});
                 }
               });
  hooks.record(REFRAST_CALL(vkCmdPushDescriptorSetKHR),
               [](const CommandRecorder& recorder, auto point, auto layout, uint32_t index,
                  uint32_t count, auto* writes) {
                 push(recorder, point, layout, index, [&](TrackedSet& set) {
                   for (const VkWriteDescriptorSet& write : std::span(writes, count))
                     update(recorder.device, set, write);
                 });
               });
  hooks.record(REFRAST_CALL(vkCmdPushDescriptorSetWithTemplateKHR),
               [](const CommandRecorder& recorder, auto handle, auto layout, uint32_t index,
                  const void* data) {
                 const auto steps = recorder.device.templates[handle];
                 if (!steps) return;
                 push(recorder, steps->bindPoint, layout, index, [&](TrackedSet& set) {
                   for (const auto& entry : steps->entries)
                     update(recorder.device, set, entry, data);
                 });
               });
}

}  // namespace

void addDescriptorHooks(Hooks& hooks) {
  addObjectHooks(hooks);
  addUpdateHooks(hooks);
  addCommandHooks(hooks);
}

}  // namespace refrast::front
