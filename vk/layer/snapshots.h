// Copies of the program's buffers and images, taken by the device at one point in a queue.
#pragma once

#include <vector>

#include "vk/common/handles.h"
#include "vk/layer/layer.h"

namespace refrast::capture {

class Snapshots;

// Its bytes are there once the device has run the copies.
struct Snapshot {
  const Snapshots* taker = nullptr;
  VkDeviceSize offset = 0;

  const uint8_t* bytes() const;
};

// Some mip levels of an image, as an image of their own.
Image levelsOf(const Image& image, uint32_t first, uint32_t count);

class Snapshots {
 public:
  // While a batch is held, the host may move some images to other layouts.
  Snapshots(LayerDevice& device, uint32_t queueFamily, bool held)
      : device_(device), queueFamily_(queueFamily), held_(held) {}

  // Whether the image, in its present layouts, can be copied and left as it was.
  bool canCopy(const TrackedImage& image) const;
  // The bytes are laid out as imageCopies says. A subresource with no layout yet gives zeros.
  Snapshot add(const TrackedImage& image);
  // Likewise, for levelsOf these.
  Snapshot add(const TrackedImage& image, uint32_t firstLevel, uint32_t levelCount);
  Snapshot add(const TrackedBuffer& buffer, VkDeviceSize offset, VkDeviceSize size);
  // What `other`, which is recorded already, has taken by then.
  Snapshot add(const Snapshots& other);
  VkDeviceSize size() const { return size_; }

  // The command buffer that takes them; null when there are none.
  VkCommandBuffer record();
  // Or else takes them in a command buffer that is being recorded, outside any render pass. When
  // this throws Error, it has added nothing.
  void recordInto(VkCommandBuffer commands);
  const uint8_t* bytes() const { return mapped_; }

 private:
  struct ImageCopy {
    VkImage image;
    VkImageLayout layout;
    VkBufferImageCopy region;
  };
  struct BufferCopy {
    VkBuffer buffer;
    VkBufferCopy region;
  };

  Snapshot reserve(VkDeviceSize size);
  void addTransitions(const TrackedImage& image, uint32_t level);
  VkBuffer makeTarget();
  VkCommandBuffer makeCommandBuffer();

  LayerDevice& device_;
  uint32_t queueFamily_;
  bool held_;
  VkDeviceSize size_ = 0;
  std::vector<ImageCopy> imageCopies_;
  std::vector<BufferCopy> bufferCopies_;
  std::vector<VkImageMemoryBarrier> toSource_, back_;
  VkBuffer target_ = VK_NULL_HANDLE;
  const uint8_t* mapped_ = nullptr;
  Owner owner_;
};

inline const uint8_t* Snapshot::bytes() const { return taker->bytes() + offset; }

}  // namespace refrast::capture
