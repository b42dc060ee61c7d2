// Descriptor set layouts, sets, updates, templates and pushes.
#include <cstring>
#include <utility>

#include "vk/common/pipeline_interface.h"
#include "vk/front/bound_state.h"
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

uint32_t BoundSet::dynamicOffset(const TrackedSetLayout::Binding& binding, uint32_t element) const {
  return isDynamicBuffer(binding.type) ? dynamicOffsets.at(binding.firstDynamicOffset + element)
                                       : 0;
}

namespace {

constexpr auto chainedLayoutType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO;

// A set keeps a problem, since it is not known which of its descriptors are affected.
void spoil(TrackedSet& set, const std::string& problem) {
  if (set.problem.empty()) set.problem = problem;
}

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
    const auto view = device.bufferViews.use(readAs<VkBufferView>(data));
    if (view && !view->problem.empty())
      return {standIn<TrackedBuffer>("a view with " + view->problem)};
    return view ? TrackedDescriptor{view->buffer, view->offset, view->range, view->format}
                : TrackedDescriptor{};
  }
  if (bufferUsageOf(type) != 0) {
    const auto info = readAs<VkDescriptorBufferInfo>(data);
    return {device.buffers.use(info.buffer), info.offset, info.range};
  }
  TrackedDescriptor descriptor;
  if (imageUsageOf(type) != 0) {
    descriptor.view =
        device.views.use(readAs<VkImageView>(data + offsetof(VkDescriptorImageInfo, imageView)));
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
  spoil(set, unknownIn(write, {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_INLINE_UNIFORM_BLOCK,
                               VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_ACCELERATION_STRUCTURE_KHR}));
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

void update(const TrackedDevice& device, TrackedSet& set, const TrackedTemplate& steps,
            const void* data) {
  spoil(set, steps.problem);
  for (const auto& entry : steps.entries) update(device, set, entry, data);
}

void copy(const TrackedDevice& device, const VkCopyDescriptorSet& info) {
  const SetPtr from = device.sets.use(info.srcSet), to = device.sets[info.dstSet];
  if (!to) return;
  spoil(*to, unknownIn(info));
  spoil(*to, from->problem);
  if (!to->problem.empty()) return;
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
  constexpr VkFlags inBuffer = VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT,
                    pushed = VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR;
  layout.problem =
      unknownIn(info,
                {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO,
                 VK_STRUCTURE_TYPE_MUTABLE_DESCRIPTOR_TYPE_CREATE_INFO_EXT},
                inBuffer | pushed | VK_DESCRIPTOR_SET_LAYOUT_CREATE_UPDATE_AFTER_BIND_POOL_BIT |
                    VK_DESCRIPTOR_SET_LAYOUT_CREATE_HOST_ONLY_POOL_BIT_EXT);
  const auto* flags = findChained<VkDescriptorSetLayoutBindingFlagsCreateInfo>(
      info.pNext, VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO);
  for (const VkDescriptorSetLayoutBinding& given : std::span(info.pBindings, info.bindingCount)) {
    TrackedSetLayout::Binding& binding = layout.bindings[given.binding];
    binding = {given.descriptorType, given.descriptorCount};
    binding.isLoose =
        flags && flags->bindingCount != 0 && flags->pBindingFlags[&given - info.pBindings] != 0;
    if ((info.flags & (inBuffer | pushed)) == inBuffer) {
      device.next(REFRAST_CALL(vkGetDescriptorSetLayoutBindingOffsetEXT))(
          device.handle, handle, given.binding, &binding.offset);
    }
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

TrackedPipelineLayout layoutOf(const TrackedDevice& device,
                               const VkPipelineLayoutCreateInfo& info) {
  TrackedPipelineLayout layout = {
      {.problem = unknownIn(info, {}, VK_PIPELINE_LAYOUT_CREATE_INDEPENDENT_SETS_BIT_EXT)}};
  for (auto set : copyOf(info.pSetLayouts, info.setLayoutCount))
    layout.sets.push_back(device.setLayouts.use(set));
  return layout;
}

void allocateSets(TrackedDevice& device, const VkDescriptorSetAllocateInfo* info,
                  const VkDescriptorSet* handles) {
  const auto pool = device.descriptorPools[info->descriptorPool];
  for (uint32_t i = 0; pool && i < info->descriptorSetCount; ++i) {
    TrackedSet& set = device.sets.add(handles[i]);
    set.layout = device.setLayouts.use(info->pSetLayouts[i]);
    set.problem = unknownIn(
        *info, {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_ALLOCATE_INFO});
    spoil(set, set.layout->problem);
    pool->sets.insert(handles[i]);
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
                device.pipelineLayouts.add(*handle) = layoutOf(device, *info);
              });
  hooks.after(REFRAST_CALL(vkCreateDescriptorUpdateTemplate),
              [](TrackedDevice& device, auto* info, auto*, auto* handle) {
                device.templates.add(*handle) = {
                    {.problem = unknownIn(*info)},
                    copyOf(info->pDescriptorUpdateEntries, info->descriptorUpdateEntryCount),
                    info->pipelineBindPoint};
              });
  hooks.after(REFRAST_CALL(vkCreateDescriptorPool),
              [](TrackedDevice& device, auto*, auto*, auto* handle) {
                device.descriptorPools.add(*handle);
              });
  hooks.after(REFRAST_CALL(vkAllocateDescriptorSets),
              [](auto&&... args) { allocateSets(args...); });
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
                if (set) update(device, *set, *device.templates.use(templateHandle), data);
              });
}

void bindSets(const CommandRecorder& recorder, VkPipelineBindPoint point, uint32_t first,
              std::span<const VkDescriptorSet> handles, const uint32_t* offsets) {
  for (uint32_t i = 0; i < handles.size(); ++i) {
    if (!handles[i]) continue;
    const SetPtr set = recorder.device.sets[handles[i]];
    if (!set) requireUsable(nullptr, "descriptor set");
    const BoundSet bound = {set, copyOf(offsets, set->layout->dynamicOffsets)};
    offsets += bound.dynamicOffsets.size();
    recorder.add(op::BindSet{point, first + i, bound});
  }
}

// An empty set to push. A command may chain a layout's create-info struct instead of naming one.
SetPtr setToPush(const TrackedDevice& device, VkPipelineLayout handle, uint32_t index,
                 const void* next = nullptr) {
  requireNone(unknownInChain(next, {chainedLayoutType}));
  auto layout = device.pipelineLayouts[handle];
  if (const auto* chained = findChained<VkPipelineLayoutCreateInfo>(next, chainedLayoutType);
      chained && !handle) {
    layout = std::make_shared<TrackedPipelineLayout>(layoutOf(device, *chained));
  }
  requireUsable(layout.get(), "pipeline layout");
  const SetLayoutPtr& set = layout->sets.at(index);
  if (!set) requireUsable(nullptr, "descriptor set layout");
  return std::make_shared<TrackedSet>(TrackedSet{{.problem = set->problem}, set});
}

void pushWrites(const CommandRecorder& recorder, VkPipelineBindPoint point, uint32_t index,
                const SetPtr& set, std::span<const VkWriteDescriptorSet> writes) {
  for (const VkWriteDescriptorSet& write : writes) update(recorder.device, *set, write);
  recorder.add(op::PushSet{point, index, set});
}

void pushTemplate(const CommandRecorder& recorder, VkDescriptorUpdateTemplate handle,
                  uint32_t index, const SetPtr& set, const void* data) {
  const auto steps = recorder.device.templates[handle];
  requireUsable(steps.get(), "template");
  update(recorder.device, *set, *steps, data);
  recorder.add(op::PushSet{steps->bindPoint, index, set});
}

void addCommandHooks(Hooks& hooks) {
  using Recorder = const CommandRecorder&;
  hooks.record(REFRAST_CALL(vkCmdBindDescriptorSets),
               [](Recorder recorder, auto point, VkPipelineLayout, uint32_t first, uint32_t count,
                  auto* handles, uint32_t, auto* offsets) {
                 bindSets(recorder, point, first, {handles, count}, offsets);
               });
  hooks.record(REFRAST_CALL(vkCmdBindDescriptorSets2), [](Recorder recorder, auto* info) {
    requireNone(unknownIn(*info, {chainedLayoutType}));
    for (VkPipelineBindPoint point : bindPointsOf(info->stageFlags)) {
      bindSets(recorder, point, info->firstSet, {info->pDescriptorSets, info->descriptorSetCount},
               info->pDynamicOffsets);
    }
  });
  hooks.record(REFRAST_CALL(vkCmdPushDescriptorSetKHR), [](Recorder recorder, auto point,
                                                           auto layout, uint32_t index,
                                                           uint32_t count, auto* writes) {
    pushWrites(recorder, point, index, setToPush(recorder.device, layout, index), {writes, count});
  });
  hooks.record(REFRAST_CALL(vkCmdPushDescriptorSet2), [](Recorder recorder, auto* info) {
    for (VkPipelineBindPoint point : bindPointsOf(info->stageFlags)) {
      pushWrites(recorder, point, info->set,
                 setToPush(recorder.device, info->layout, info->set, info->pNext),
                 {info->pDescriptorWrites, info->descriptorWriteCount});
    }
  });
  hooks.record(REFRAST_CALL(vkCmdPushDescriptorSetWithTemplateKHR),
               [](Recorder recorder, auto handle, auto layout, uint32_t index, const void* data) {
                 pushTemplate(recorder, handle, index, setToPush(recorder.device, layout, index),
                              data);
               });
  hooks.record(
      REFRAST_CALL(vkCmdPushDescriptorSetWithTemplate2), [](Recorder recorder, auto* info) {
        pushTemplate(recorder, info->descriptorUpdateTemplate, info->set,
                     setToPush(recorder.device, info->layout, info->set, info->pNext), info->pData);
      });
}

}  // namespace

void addDescriptorHooks(Hooks& hooks) {
  addObjectHooks(hooks);
  addUpdateHooks(hooks);
  addCommandHooks(hooks);
}

}  // namespace refrast::front
