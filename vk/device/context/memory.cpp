#include "vk/device/context/memory.h"

#include <algorithm>

#include "refrast/base/fail.h"
#include "vk/common/memory_type.h"

namespace refrast {

VkImage Allocator::makeImage(const VkImageCreateInfo& info) {
  const VkDevice device = device_.handle();
  const VkImage image =
      owner_.make(device, vkCreateImage, vkDestroyImage, info, "creating an image");
  VkMemoryRequirements needed;
  vkGetImageMemoryRequirements(device, image, &needed);
  const Place place = allocate(Heap::images, needed);
  check(vkBindImageMemory(device, image, place.memory, place.offset), "binding an image's memory");
  return image;
}

VkBuffer Allocator::makeBuffer(VkDeviceSize size, VkBufferUsageFlags usage) {
  return makeBufferIn(Heap::buffers, size, usage).handle;
}

HostBuffer Allocator::makeHostBuffer(VkDeviceSize size) {
  return makeBufferIn(Heap::host, size,
                      VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT);
}

HostBuffer Allocator::makeBufferIn(Heap heap, VkDeviceSize size, VkBufferUsageFlags usage) {
  const VkDevice device = device_.handle();
  const VkBufferCreateInfo info = {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                   .size = std::max<VkDeviceSize>(size, 1),
                                   .usage = usage};
  const VkBuffer buffer =
      owner_.make(device, vkCreateBuffer, vkDestroyBuffer, info, "creating a buffer");
  VkMemoryRequirements needed;
  vkGetBufferMemoryRequirements(device, buffer, &needed);
  const Place place = allocate(heap, needed);
  check(vkBindBufferMemory(device, buffer, place.memory, place.offset),
        "binding a buffer's memory");
  return {buffer, place.mapped};
}

Allocator::Place Allocator::allocate(Heap heap, const VkMemoryRequirements& needed) {
  constexpr VkDeviceSize firstBlock = 256 << 10, largestSharedBlock = 32 << 20;
  const uint32_t type = heap == Heap::host
                            ? chooseMemoryType(device_.memory(), needed.memoryTypeBits,
                                               VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT,
                                               VK_MEMORY_PROPERTY_HOST_CACHED_BIT)
                            : chooseMemoryType(device_.memory(), needed.memoryTypeBits, 0,
                                               VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT);
  if (type == ~0u) failUnsupported("the device lacks a memory type for a resource");
  Block& block = current_[{heap, type}];
  VkDeviceSize offset = (block.used + needed.alignment - 1) / needed.alignment * needed.alignment;
  if (offset + needed.size > block.size) {
    const VkDeviceSize shared = std::clamp(2 * block.size, firstBlock, largestSharedBlock);
    block = makeBlock(heap, type, std::max(needed.size, shared));
    offset = 0;
  }
  block.used = offset + needed.size;
  return {block.memory, offset, block.mapped ? block.mapped + offset : nullptr};
}

Allocator::Block Allocator::makeBlock(Heap heap, uint32_t type, VkDeviceSize size) {
  const VkPhysicalDeviceMemoryProperties& memory = device_.memory();
  if (size > memory.memoryHeaps[memory.memoryTypes[type].heapIndex].size) {
    failUnsupported("the device lacks a memory heap of {} bytes", size);
  }
  const VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, size, type};
  Block block = {
      owner_.make(device_.handle(), vkAllocateMemory, vkFreeMemory, info, "allocating memory"),
      size};
  if (heap != Heap::host) return block;
  void* address = nullptr;
  check(vkMapMemory(device_.handle(), block.memory, 0, VK_WHOLE_SIZE, 0, &address),
        "mapping memory");
  block.mapped = static_cast<uint8_t*>(address);
  mapped_.push_back(
      {VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, nullptr, block.memory, 0, VK_WHOLE_SIZE});
  return block;
}

void Allocator::flush() const {
  if (mapped_.empty()) return;
  check(vkFlushMappedMemoryRanges(device_.handle(), countOf(mapped_), mapped_.data()),
        "flushing memory");
}

void Allocator::invalidate() const {
  if (mapped_.empty()) return;
  check(vkInvalidateMappedMemoryRanges(device_.handle(), countOf(mapped_), mapped_.data()),
        "invalidating memory");
}

}  // namespace refrast
