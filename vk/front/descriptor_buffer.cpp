#include "vk/front/descriptor_buffer.h"

#include "refrast/base/fail.h"
#include "vk/common/pipeline_interface.h"
#include "vk/front/hooks.h"

namespace refrast::front {
namespace {

BoundBuffer bufferAt(const TrackedDevice& device, VkDeviceAddress address, VkDeviceSize size) {
  for (auto each = device.addresses.upper_bound(address); each != device.addresses.begin();) {
    const auto& [start, buffer] = *--each;
    if (address - start + size <= buffer->size) return {buffer, address - start};
  }
  return {standIn<TrackedBuffer>("an address that refrast does not know")};
}

TrackedDescriptor describedBy(const TrackedDevice& device, const VkDescriptorGetInfoEXT& info) {
  // The union's members are pointers, and all those of one kind have one type.
  if (info.type == VK_DESCRIPTOR_TYPE_SAMPLER)
    return {.sampler = device.samplers[*info.data.pSampler]};
  if (bufferUsageOf(info.type) != 0) {
    const VkDescriptorAddressInfoEXT* given = info.data.pUniformBuffer;
    if (!given || given->address == 0) return {};
    requireNone(unknownIn(*given));
    const BoundBuffer found = bufferAt(device, given->address, given->range);
    return {found.buffer, found.offset, given->range,
            isTexelBuffer(info.type) ? given->format : VK_FORMAT_UNDEFINED};
  }
  if (imageUsageOf(info.type) == 0) failUnsupported("a scene has no such descriptor");
  const VkDescriptorImageInfo* given = info.data.pSampledImage;
  if (!given) return {};
  return {.view = device.views.use(given->imageView),
          .sampler = hasSampler(info.type) ? device.samplers[given->sampler] : nullptr};
}

void noteDescriptor(TrackedDevice& device, const VkDescriptorGetInfoEXT* info, size_t size,
                    const void* data) {
  KnownDescriptors& known = device.knownDescriptors[info->type];
  const Bytes bytes = copyOf(static_cast<const uint8_t*>(data), size);
  known.size = size;
  try {
    requireNone(unknownIn(*info));
    known.byBytes[bytes] = describedBy(device, *info);
  } catch (const Error&) {
    known.byBytes.erase(bytes);  // A draw that uses it finds it unknown.
  }
  if (known.byBytes.size() < known.nextSweep) return;
  std::erase_if(known.byBytes, [](const auto& entry) { return entry.second.isStale(); });
  known.nextSweep = std::max(known.nextSweep, 2 * known.byBytes.size());
}

Bytes readMapped(const BoundBuffer& place) {
  requireUsable(place.buffer.get(), "descriptor buffer");
  requireUsable(place.buffer->memory.get(), "descriptor buffer's memory");
  const TrackedMemory& memory = *place.buffer->memory;
  const VkDeviceSize start = place.buffer->memoryOffset + place.offset;
  if (place.reach() != place.size || start < memory.mappedOffset ||
      start - memory.mappedOffset + place.size > memory.mapped.size()) {
    failUnsupported("its descriptors lie in memory that is not mapped");
  }
  return copyOf(memory.mapped.data() + (start - memory.mappedOffset), place.size);
}

void noteMapping(TrackedDevice& device, VkDeviceMemory handle, VkDeviceSize offset = 0,
                 VkDeviceSize size = 0, const void* address = nullptr) {
  const auto memory = device.memories[handle];
  if (!memory) return;
  memory->mappedOffset = offset;
  memory->mapped = {static_cast<const uint8_t*>(address),
                    static_cast<size_t>(std::min(size, memory->size - offset))};
}

void addAddressHooks(Hooks& hooks) {
  hooks.after(REFRAST_CALL(vkMapMemory),
              [](TrackedDevice& device, auto memory, auto offset, auto size, auto, void** address) {
                noteMapping(device, memory, offset, size, *address);
              });
  hooks.after(REFRAST_CALL(vkMapMemory2), [](TrackedDevice& device, auto* info, void** address) {
    noteMapping(device, info->memory, info->offset, info->size, *address);
  });
  hooks.before(REFRAST_CALL(vkUnmapMemory),
               [](TrackedDevice& device, auto memory) { noteMapping(device, memory); });
  hooks.before(REFRAST_CALL(vkUnmapMemory2),
               [](TrackedDevice& device, auto* info) { noteMapping(device, info->memory); });
  hooks.around(REFRAST_CALL(vkGetBufferDeviceAddress),
               [](TrackedDevice& device, auto next, VkDevice parent, auto* info) {
                 const VkDeviceAddress address = next(parent, info);
                 track(device, [&] {
                   const BufferPtr buffer = device.buffers[info->buffer];
                   if (!buffer || buffer->address != 0) return;
                   buffer->address = address;
                   device.addresses.emplace(address, buffer);
                 });
                 return address;
               });
  hooks.before(REFRAST_CALL(vkDestroyBuffer), [](TrackedDevice& device, VkBuffer handle, auto) {
    const BufferPtr buffer = device.buffers[handle];
    if (!buffer) return;
    for (auto [each, end] = device.addresses.equal_range(buffer->address); each != end;) {
      each = each->second == buffer ? device.addresses.erase(each) : std::next(each);
    }
  });
}

}  // namespace

std::map<uint32_t, TrackedDescriptor> descriptorsAt(const TrackedDevice& device,
                                                    const BoundSet& bound, uint32_t binding,
                                                    uint32_t count,
                                                    std::vector<DescriptorBytes>& read) {
  std::map<uint32_t, TrackedDescriptor> found;
  if (!bound.inBuffer) {
    const auto& all = bound.set->descriptors;
    const auto end = all.lower_bound({binding, count});
    for (auto each = all.lower_bound({binding, 0}); each != end; ++each) {
      found.emplace_hint(found.end(), each->first.second, each->second);
    }
    return found;
  }
  const TrackedSetLayout::Binding& layout = bound.set->layout->bindings.at(binding);
  const bool isInline = layout.type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK;
  const auto known = device.knownDescriptors.find(layout.type);
  constexpr const char* unknown = "its descriptor buffer holds bytes that refrast does not know";
  if (!isInline && known == device.knownDescriptors.end()) failUnsupported(unknown);
  const size_t size = isInline ? 1 : known->second.size;
  count = std::min(count, layout.count);
  const BoundBuffer place = {bound.inBuffer->buffer, bound.inBuffer->offset + layout.offset,
                             size * count};
  const Bytes bytes = readMapped(place);
  for (uint32_t element = 0; element < count; ++element) {
    if (isInline) {
      found[element].inlineByte = bytes[element];
      continue;
    }
    const auto match = known->second.byBytes.find(copyOf(bytes.data() + element * size, size));
    if (match == known->second.byBytes.end() || match->second.isStale()) failUnsupported(unknown);
    found[element] = match->second;
  }
  read.push_back({place, bytes});
  return found;
}

void addDescriptorBufferHooks(Hooks& hooks) {
  addAddressHooks(hooks);
  hooks.after(REFRAST_CALL(vkGetDescriptorEXT), [](auto&&... args) { noteDescriptor(args...); });
  hooks.record(REFRAST_CALL(vkCmdBindDescriptorBuffersEXT), [](const CommandRecorder& recorder,
                                                               uint32_t count, auto* infos) {
    for (uint32_t i = 0; i < count; ++i) {
      requireNone(unknownIn(
          infos[i],
          {VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO,
           VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_PUSH_DESCRIPTOR_BUFFER_HANDLE_EXT}));
      recorder.add(op::BindDescriptorBuffer{i, bufferAt(recorder.device, infos[i].address, 1)});
    }
  });
  hooks.record(
      REFRAST_CALL(vkCmdSetDescriptorBufferOffsetsEXT),
      [](const CommandRecorder& recorder, VkPipelineBindPoint point, VkPipelineLayout handle,
         uint32_t first, uint32_t count, const uint32_t* buffers, const VkDeviceSize* offsets) {
        const auto layout = recorder.device.pipelineLayouts[handle];
        requireUsable(layout.get(), "pipeline layout");
        for (uint32_t i = 0; i < count; ++i) {
          if (const SetLayoutPtr& set = layout->sets.at(first + i)) {
            recorder.add(op::BindSetInBuffer{point, first + i, set, buffers[i], offsets[i]});
          }
        }
      });
}

}  // namespace refrast::front
