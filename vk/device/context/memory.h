#pragma once

#include <map>
#include <vector>

#include "vk/device/context/logical_device.h"

namespace refrast {

struct HostBuffer {
  VkBuffer handle = VK_NULL_HANDLE;
  uint8_t* bytes = nullptr;
};

// Makes images and buffers in a few shared blocks, since devices limit their allocations.
// Everything lives as long as `owner`.
class Allocator {
 public:
  Allocator(const LogicalDevice& device, Owner& owner) : device_(device), owner_(owner) {}

  VkImage makeImage(const VkImageCreateInfo& info);
  VkBuffer makeBuffer(VkDeviceSize size, VkBufferUsageFlags usage);
  // For transfers in both directions.
  HostBuffer makeHostBuffer(VkDeviceSize size);

  // Host memory need not be coherent: flush it after writing, and invalidate it before reading.
  void flush() const;
  void invalidate() const;

 private:
  // Images and buffers stay in separate blocks, so that bufferImageGranularity never matters.
  enum class Heap { images, buffers, host };

  struct Block {
    VkDeviceMemory memory = VK_NULL_HANDLE;
    VkDeviceSize size = 0, used = 0;
    uint8_t* mapped = nullptr;
  };

  struct Place {
    VkDeviceMemory memory;
    VkDeviceSize offset;
    uint8_t* mapped;
  };

  HostBuffer makeBufferIn(Heap heap, VkDeviceSize size, VkBufferUsageFlags usage);
  Place allocate(Heap heap, const VkMemoryRequirements& needed);
  Block makeBlock(Heap heap, uint32_t type, VkDeviceSize size);

  const LogicalDevice& device_;
  Owner& owner_;
  std::map<std::pair<Heap, uint32_t>, Block> current_;  // By memory type too.
  std::vector<VkMappedMemoryRange> mapped_;
};

}  // namespace refrast
