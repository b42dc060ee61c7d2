// Vulkan spec, copies-buffers, copies-images and copies-buffers-images.
#include <algorithm>
#include <cstring>

#include "refrast/state/fail.h"
#include "refrast/state/limits.h"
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
ImageRegion regionInBuffer(const Scene& scene, Frame& frame, Id buffer,
                           const VkBufferImageCopy& copy, const ImageRegion& image) {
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
  region.origin = bufferRegion(scene, frame, buffer, copy.bufferOffset, size);
  return region;
}

ImageRegion regionInImage(const Scene& scene, Frame& frame, Id image,
                          const VkBufferImageCopy& copy) {
  return imageRegion(scene, frame, image, copy.imageSubresource, copy.imageOffset,
                     copy.imageExtent);
}

}  // namespace

void transfer::run(const Scene& scene, const cmd::CopyBuffer& command, Frame& frame) {
  for (const VkBufferCopy& copy : command.regions) {
    const uint8_t* from = bufferRegion(scene, frame, command.srcBuffer, copy.srcOffset, copy.size);
    uint8_t* to = bufferRegion(scene, frame, command.dstBuffer, copy.dstOffset, copy.size);
    if (copy.size != 0) std::memmove(to, from, copy.size);
  }
}

void transfer::run(const Scene& scene, const cmd::CopyImage& command, Frame& frame) {
  const uint32_t block = formatInfo(scene.images[command.dstImage].format).blockSize();
  for (const VkImageCopy& copy : command.regions) {
    forEachAspect(copy.srcSubresource.aspectMask, [&](VkImageAspectFlags aspect) {
      const ImageRegion source =
          imageRegion(scene, frame, command.srcImage, withAspect(copy.srcSubresource, aspect),
                      copy.srcOffset, copy.extent);
      // The extent is in the source's texels, and each of its blocks becomes one block.
      copyRows(source, imageRegion(scene, frame, command.dstImage,
                                   withAspect(copy.dstSubresource, aspect), copy.dstOffset,
                                   {source.width * block, source.height * block, source.layers}));
    });
  }
}

void transfer::run(const Scene& scene, const cmd::CopyBufferToImage& command, Frame& frame) {
  for (const VkBufferImageCopy& copy : command.regions) {
    const ImageRegion image = regionInImage(scene, frame, command.dstImage, copy);
    copyRows(regionInBuffer(scene, frame, command.srcBuffer, copy, image), image);
  }
}

void transfer::run(const Scene& scene, const cmd::CopyImageToBuffer& command, Frame& frame) {
  for (const VkBufferImageCopy& copy : command.regions) {
    const ImageRegion image = regionInImage(scene, frame, command.srcImage, copy);
    copyRows(image, regionInBuffer(scene, frame, command.dstBuffer, copy, image));
  }
}

}  // namespace refrast
