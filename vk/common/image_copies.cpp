#include "vk/common/image_copies.h"

#include <cstring>
#include <numeric>

#include "refrast/format/image_layout.h"

namespace refrast {

std::vector<VkImageAspectFlagBits> aspectsOf(VkFormat format) {
  std::vector<VkImageAspectFlagBits> aspects;
  for (VkImageAspectFlagBits aspect :
       {VK_IMAGE_ASPECT_COLOR_BIT, VK_IMAGE_ASPECT_DEPTH_BIT, VK_IMAGE_ASPECT_STENCIL_BIT}) {
    if (formatInfo(format).aspects() & aspect) aspects.push_back(aspect);
  }
  return aspects;
}

ImageCopies imageCopies(const Image& image) {
  ImageCopies copies;
  for (VkImageAspectFlags aspect : aspectsOf(image.format)) {
    for (uint32_t level = 0; level < image.mipLevels; ++level) {
      const LevelLayout layout = levelLayout(image, level, aspect);
      const VkDeviceSize alignment = std::lcm(layout.texelBytes, 4);
      const VkDeviceSize offset = (copies.bufferSize + alignment - 1) / alignment * alignment;
      const VkBufferImageCopy region = {.bufferOffset = offset,
                                        .imageSubresource = {aspect, level, 0, image.arrayLayers},
                                        .imageExtent = layout.extent};
      copies.levels.push_back({region, layout.offset, layout.size});
      copies.bufferSize = offset + layout.size;
    }
  }
  return copies;
}

void writeImageData(const ImageCopies& copies, const ImageData& data, uint8_t* buffer) {
  for (const LevelCopy& level : copies.levels) {
    const Bytes& bytes = aspectBytes(data, level.region.imageSubresource.aspectMask);
    if (bytes.empty()) {
      std::memset(buffer + level.region.bufferOffset, 0, level.size);
    } else {
      std::memcpy(buffer + level.region.bufferOffset, bytes.data() + level.dataOffset, level.size);
    }
  }
}

ImageData readImageData(const Image& image, const ImageCopies& copies, const uint8_t* buffer) {
  ImageData data;
  for (const LevelCopy& level : copies.levels) {
    Bytes& bytes = aspectBytes(data, level.region.imageSubresource.aspectMask);
    const uint8_t* start = buffer + level.region.bufferOffset;
    bytes.insert(bytes.end(), start, start + level.size);
  }
  // Vulkan spec, copies-buffers-images-depth-stencil: the top byte of a D24 texel is undefined.
  const FormatInfo& format = formatInfo(image.format);
  if (format.hasDepth && format.components[0].bits == 24) {
    for (size_t top = 3; top < data.texels.size(); top += 4) data.texels[top] = 0;
  }
  return data;
}

}  // namespace refrast
