#include <algorithm>

#include "refrast/format/image_layout.h"

#include "refrast/base/fail.h"

namespace refrast {
namespace {

uint32_t halved(uint32_t size, uint32_t times) {
  return times < 32 ? std::max(size >> times, 1u) : 1;
}

Bytes initialAspect(const Image& image, VkImageAspectFlags aspect) {
  const Bytes& given = aspectBytes(image.contents, aspect);
  const size_t size = aspectSize(image, aspect);
  if (given.empty()) return Bytes(size);
  if (given.size() != size) {
    failInvalid("image '{}' holds {} bytes, but its contents have {}", image.name, size,
                given.size());
  }
  return given;
}

}  // namespace

VkExtent3D levelExtent(const Image& image, uint32_t level) {
  return {halved(image.extent.width, level), halved(image.extent.height, level),
          halved(image.extent.depth, level)};
}

LevelLayout levelLayout(const Image& image, uint32_t level, VkImageAspectFlags aspect) {
  const FormatInfo& format = formatInfo(image.format);
  const size_t block = format.blockSize();
  LevelLayout layout;
  layout.texelBytes = aspect == VK_IMAGE_ASPECT_STENCIL_BIT ? format.hasStencil : format.texelBytes;
  for (uint32_t each = 0; each <= level; ++each) {
    layout.offset += layout.size;
    layout.extent = levelExtent(image, each);
    layout.rowBytes = (layout.extent.width + block - 1) / block * layout.texelBytes;
    layout.planeBytes = (layout.extent.height + block - 1) / block * layout.rowBytes;
    layout.layerBytes = layout.planeBytes * image.samples;
    layout.size = layout.layerBytes * layout.extent.depth * image.arrayLayers;
  }
  return layout;
}

size_t aspectSize(const Image& image, VkImageAspectFlags aspect) {
  if (image.mipLevels == 0) return 0;
  const LevelLayout last = levelLayout(image, image.mipLevels - 1, aspect);
  return last.offset + last.size;
}

ImageData initialImageData(const Image& image) {
  return {initialAspect(image, 0), initialAspect(image, VK_IMAGE_ASPECT_STENCIL_BIT)};
}

Frame initialFrame(const Scene& scene) {
  Frame frame;
  for (const Image& image : scene.images) frame.images.push_back(initialImageData(image));
  for (const Buffer& buffer : scene.buffers) frame.buffers.push_back(buffer.contents);
  return frame;
}

}  // namespace refrast
