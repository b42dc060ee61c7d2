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

class Snapshots {
 public:
  // While a batch is held, the host may move some images to other layouts.
  Snapshots(LayerDevice& device, uint32_t queueFamily, bool held)
      : device_(device), queueFamily_(queueFamily), held_(held) {}

  // Whether the image, in its present layouts, can be copied and left as it was.
  bool canCopy(const TrackedImage& image) const;
  // The bytes are laid out as imageCopies says. A subresource with no layout yet gives zeros.
  Snapshot add(const TrackedImage& image);
  Snapshot add(const TrackedBuffer& buffer, VkDeviceSize offset, VkDeviceSize size);

  // The command buffer that takes them; null when there are none.
  VkCommandBuffer record();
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
  void addTransitions(const TrackedImage& image);
  VkBuffer makeTarget();
  VkCommandBuffer makeCommandBuffer();

  LayerDevice& device_;
  uint32_t queueFamily_;
  bool held_;
  VkDeviceSize size_ = 0;
  std::vector<ImageCopy> imageCopies_;
  std::vector<BufferCopy> bufferCopies_;
  std::vector<VkImageMemoryBarrier> toSource_, back_;
  const uint8_t* mapped_ = nullptr;
  Owner owner_;
};

inline const uint8_t* Snapshot::bytes() const { return taker->bytes() + offset; }

}  // namespace refrast::capture
