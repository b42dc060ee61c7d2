// Where the bytes of each image and buffer are, by Id. The table owns none of them.
#pragma once

#include <string>
#include <vector>

#include "refrast/base/byte_span.h"
#include "refrast/scene.h"

namespace refrast {

enum class Access { read, write };

// One aspect of an image, laid out as in ImageData, or one buffer.
class MemoryRange {
 public:
  MemoryRange() = default;
  static MemoryRange readOnly(ByteSpan bytes) { return {bytes, false}; }
  static MemoryRange writable(std::span<uint8_t> bytes) { return {bytes, true}; }

  ByteSpan bytes() const { return bytes_; }
  size_t size() const { return bytes_.size(); }
  // Null when it is read-only.
  uint8_t* writableBytes() const {
    return writable_ ? const_cast<uint8_t*>(bytes_.data()) : nullptr;
  }
  // As much of these bytes as the range has.
  MemoryRange part(VkDeviceSize offset, VkDeviceSize size = VK_WHOLE_SIZE) const;

 private:
  MemoryRange(ByteSpan bytes, bool writable) : bytes_(bytes), writable_(writable) {}

  ByteSpan bytes_;
  bool writable_ = false;
};

struct ImageMemory {
  static ImageMemory readOnly(const Image& image, const ImageData& data) {
    return {&image, MemoryRange::readOnly(data.texels), MemoryRange::readOnly(data.stencil)};
  }
  static ImageMemory writable(const Image& image, ImageData& data) {
    return {&image, MemoryRange::writable(data.texels), MemoryRange::writable(data.stencil)};
  }

  const Image* image = nullptr;  // Its `contents` are never read.
  MemoryRange texels, stencil;

  // Throws Error when the aspect has the wrong size, or may not be accessed in that way.
  uint8_t* bytes(VkImageAspectFlags aspect, Access access) const;
  const MemoryRange& range(VkImageAspectFlags aspect) const {
    return aspect == VK_IMAGE_ASPECT_STENCIL_BIT ? stencil : texels;
  }
};

struct BufferMemory {
  const Buffer* buffer = nullptr;  // Its `contents` are never read.
  MemoryRange range;

  // The start of `size` bytes. Throws Error when they pass the end, or may not be accessed so.
  uint8_t* bytes(VkDeviceSize offset, VkDeviceSize size, Access access) const;
};

// Entries may alias each other.
struct MemoryTable {
  MemoryTable() = default;
  // Every entry of the frame, writable. The scene and the frame must outlive the table.
  MemoryTable(const Scene& scene, Frame& frame);

  // No bytes for noId.
  MemoryRange bufferRange(Id buffer, VkDeviceSize offset = 0,
                          VkDeviceSize size = VK_WHOLE_SIZE) const {
    return buffer == noId ? MemoryRange() : buffers[buffer].range.part(offset, size);
  }

  std::vector<ImageMemory> images;
  std::vector<BufferMemory> buffers;
};

}  // namespace refrast
