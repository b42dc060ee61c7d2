// Vulkan spec, clears.
#include <algorithm>
#include <cstring>

#include "refrast/base/fail.h"
#include "refrast/format/codec.h"
#include "refrast/state/scene_queries.h"
#include "refrast/transfer/commands.h"
#include "refrast/transfer/image_region.h"
#include "refrast/transfer/transfer.h"

namespace refrast {
namespace {

// Repeats the first `period` bytes over all `size`.
void repeatPattern(uint8_t* bytes, size_t period, size_t size) {
  for (size_t done = period; done < size; done *= 2) {
    std::memcpy(bytes + done, bytes, std::min(done, size - done));
  }
}

void clearRegion(const ImageRegion& region, const Texel& texel) {
  if (region.width == 0 || region.height == 0 || region.layers == 0) return;
  encodeTexel(*region.format, texel, region.origin);
  repeatPattern(region.origin, region.layout.texelBytes, region.rowSize());
  region.forEachRow([&](uint32_t y, uint32_t layer) {
    for (uint32_t sample = 0; sample < region.samples; ++sample) {
      std::memmove(region.row(y, layer, sample), region.origin, region.rowSize());
    }
  });
}

}  // namespace

void clearAttachment(const ImageView& view, VkImageAspectFlagBits aspect, const VkClearValue& value,
                     const AttachmentRegion& region, const MemoryTable& memory) {
  clearRegion(attachmentRegion(memory, view, aspect, region), clearTexel(value, aspect));
}

void transfer::run(const cmd::ClearImage& command, const MemoryTable& memory) {
  const Image& image = *memory.images[command.image].image;
  if (formatInfo(image.format).isCompressed()) {
    failInvalid("image '{}' is compressed, so it cannot be cleared", image.name);
  }
  for (const VkImageSubresourceRange& given : command.ranges) {
    const VkImageSubresourceRange range =
        resolveView(image, {.image = command.image, .subresourceRange = given}).subresourceRange;
    for (uint32_t i = 0; i < range.levelCount; ++i) {
      const uint32_t level = range.baseMipLevel + i;
      forEachAspect(range.aspectMask, [&](VkImageAspectFlags aspect) {
        clearRegion(imageRegion(memory.images[command.image], Access::write,
                                {aspect, level, range.baseArrayLayer, range.layerCount}, {},
                                levelExtent(image, level)),
                    clearTexel(command.value, aspect));
      });
    }
  }
}

void transfer::run(const cmd::FillBuffer& command, const MemoryTable& memory) {
  const VkDeviceSize total = memory.buffers[command.dstBuffer].range.size();
  const VkDeviceSize size =
      command.size == VK_WHOLE_SIZE ? total - std::min(total, command.dstOffset) : command.size;
  uint8_t* bytes = memory.buffers[command.dstBuffer].bytes(command.dstOffset, size, Access::write);
  for (size_t i = 0; i + 4 <= size; i += 4) std::memcpy(bytes + i, &command.data, 4);
}

void transfer::run(const cmd::UpdateBuffer& command, const MemoryTable& memory) {
  std::copy(command.data.begin(), command.data.end(),
            memory.buffers[command.dstBuffer].bytes(command.dstOffset, command.data.size(),
                                                    Access::write));
}

}  // namespace refrast
