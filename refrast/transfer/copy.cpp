// Vulkan spec, copies-buffers, copies-images and copies-buffers-images.
#include <algorithm>
#include <cstring>

#include "refrast/base/fail.h"
#include "refrast/base/limits.h"
#include "refrast/transfer/commands.h"
#include "refrast/transfer/image_region.h"

namespace refrast {
namespace {

void copyRows(const ImageRegion& source, const ImageRegion& destination) {
  if (source.rowSize() != destination.rowSize() || source.layers != destination.layers ||
      source.samples != destination.samples) {
    failInvalid("the two sides of a copy differ in texel size, layers or samples");
  }
  const bool hasPadding = destination.format->components[0].bits == 24;
  source.forEachRow([&](uint32_t y, uint32_t layer) {
    for (uint32_t sample = 0; sample < source.samples; ++sample) {
      uint8_t* row = destination.row(y, layer, sample);
      std::memmove(row, source.row(y, layer, sample), source.rowSize());
      for (uint32_t x = 0; hasPadding && x < source.width; ++x) row[4 * x + 3] = 0;
    }
  });
}

// Vulkan spec, copies-buffers-images-addressing: the buffer's side of `image`.
ImageRegion regionInBuffer(const BufferMemory& memory, Access access, const VkBufferImageCopy& copy,
                           const ImageRegion& image) {
  if (image.width == 0 || image.height == 0 || image.layers == 0) {
    failInvalid("imageExtent and layerCount must not be 0");
  }
  const uint64_t block = image.format->blockSize();
  const auto pitch = [&](uint32_t texels, uint32_t blocks) {
    return std::max<uint64_t>((texels + block - 1) / block, blocks);
  };
  ImageRegion region = image;
  region.format = &formatInfo(VK_FORMAT_R8_UINT);  // Plain bytes.
  region.samples = 1;
  region.layout.rowBytes = pitch(copy.bufferRowLength, image.width) * image.layout.texelBytes;
  // Saturates where it would overflow; no buffer is that large.
  const uint64_t rows = pitch(copy.bufferImageHeight, image.height);
  region.layout.layerBytes = region.layout.rowBytes > limits::sceneBytes / rows
                                 ? limits::sceneBytes
                                 : rows * region.layout.rowBytes;
  const uint64_t size = (image.layers - 1) * region.layout.layerBytes +
                        (image.height - 1) * region.layout.rowBytes + image.rowSize();
  region.origin = memory.bytes(copy.bufferOffset, size, access);
  return region;
}

ImageRegion regionInImage(const ImageMemory& memory, Access access, const VkBufferImageCopy& copy) {
  return imageRegion(memory, access, copy.imageSubresource, copy.imageOffset, copy.imageExtent);
}

}  // namespace

void transfer::run(const cmd::CopyBuffer& command, const MemoryTable& memory) {
  for (const VkBufferCopy& copy : command.regions) {
    const uint8_t* from =
        memory.buffers[command.srcBuffer].bytes(copy.srcOffset, copy.size, Access::read);
    uint8_t* to = memory.buffers[command.dstBuffer].bytes(copy.dstOffset, copy.size, Access::write);
    if (copy.size != 0) std::memmove(to, from, copy.size);
  }
}

void transfer::run(const cmd::CopyImage& command, const MemoryTable& memory) {
  const uint32_t block = formatInfo(memory.images[command.dstImage].image->format).blockSize();
  for (const VkImageCopy& copy : command.regions) {
    forEachAspect(copy.srcSubresource.aspectMask, [&](VkImageAspectFlags aspect) {
      const ImageRegion source =
          imageRegion(memory.images[command.srcImage], Access::read,
                      withAspect(copy.srcSubresource, aspect), copy.srcOffset, copy.extent);
      // The extent is in the source's texels, and each of its blocks becomes one block.
      copyRows(source, imageRegion(memory.images[command.dstImage], Access::write,
                                   withAspect(copy.dstSubresource, aspect), copy.dstOffset,
                                   {source.width * block, source.height * block, source.layers}));
    });
  }
}

void transfer::run(const cmd::CopyBufferToImage& command, const MemoryTable& memory) {
  for (const VkBufferImageCopy& copy : command.regions) {
    const ImageRegion image = regionInImage(memory.images[command.dstImage], Access::write, copy);
    copyRows(regionInBuffer(memory.buffers[command.srcBuffer], Access::read, copy, image), image);
  }
}

void transfer::run(const cmd::CopyImageToBuffer& command, const MemoryTable& memory) {
  for (const VkBufferImageCopy& copy : command.regions) {
    const ImageRegion image = regionInImage(memory.images[command.srcImage], Access::read, copy);
    copyRows(image, regionInBuffer(memory.buffers[command.dstBuffer], Access::write, copy, image));
  }
}

}  // namespace refrast
