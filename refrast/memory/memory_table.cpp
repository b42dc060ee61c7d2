#include "refrast/memory/memory_table.h"

#include <algorithm>

#include "refrast/base/fail.h"
#include "refrast/format/image_layout.h"

namespace refrast {
namespace {

uint8_t* startOf(const MemoryRange& range, Access access, const char* kind,
                 const std::string& name) {
  if (access == Access::write && range.size() != 0 && range.writableBytes() == nullptr) {
    failInvalid("{} '{}' is written, but its memory is read-only", kind, name);
  }
  return const_cast<uint8_t*>(range.bytes().data());
}

}  // namespace

MemoryRange MemoryRange::part(VkDeviceSize offset, VkDeviceSize size) const {
  offset = std::min<VkDeviceSize>(offset, bytes_.size());
  return {bytes_.subspan(offset, std::min<VkDeviceSize>(size, bytes_.size() - offset)), writable_};
}

uint8_t* ImageMemory::bytes(VkImageAspectFlags aspect, Access access) const {
  if (range(aspect).size() == 0 || range(aspect).size() != aspectSize(*image, aspect)) {
    failInvalid("image '{}' has no contents of the aspect and size that are used", image->name);
  }
  return startOf(range(aspect), access, "image", image->name);
}

uint8_t* BufferMemory::bytes(VkDeviceSize offset, VkDeviceSize size, Access access) const {
  if (offset > range.size() || size > range.size() - offset) {
    failInvalid("{} bytes at offset {} pass the end of buffer '{}', which has {}", size, offset,
                buffer->name, range.size());
  }
  return startOf(range, access, "buffer", buffer->name) + offset;
}

MemoryTable::MemoryTable(const Scene& scene, Frame& frame) {
  for (size_t i = 0; i < frame.images.size(); ++i) {
    images.push_back(ImageMemory::writable(scene.images[i], frame.images[i]));
  }
  for (size_t i = 0; i < frame.buffers.size(); ++i) {
    buffers.push_back({&scene.buffers[i], MemoryRange::writable(frame.buffers[i])});
  }
}

}  // namespace refrast
