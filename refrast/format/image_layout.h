// Where texels lie in ImageData.
#pragma once

#include <cstddef>

#include "refrast/format/format.h"
#include "refrast/scene.h"

namespace refrast {

VkExtent3D levelExtent(const Image& image, uint32_t level);

// One mip level of one aspect. Sizes are in bytes.
struct LevelLayout {
  VkExtent3D extent = {};  // In texels.
  size_t offset = 0;
  size_t texelBytes = 0;  // Of a block when compressed; x and y then count blocks.
  size_t rowBytes = 0;
  size_t planeBytes = 0;  // One sample of one layer.
  size_t layerBytes = 0;  // All samples of one array layer, or one slice of a 3D image.
  size_t size = 0;

  size_t at(size_t x, size_t y, size_t layer = 0, size_t sample = 0) const {
    return offset + layer * layerBytes + sample * planeBytes + y * rowBytes + x * texelBytes;
  }
};

// In these functions the stencil bit alone picks ImageData::stencil, and anything else ::texels.
LevelLayout levelLayout(const Image& image, uint32_t level, VkImageAspectFlags aspect = 0);

// Of all levels. 0 when the format lacks the aspect.
size_t aspectSize(const Image& image, VkImageAspectFlags aspect = 0);

inline Bytes& aspectBytes(ImageData& data, VkImageAspectFlags aspect) {
  return aspect == VK_IMAGE_ASPECT_STENCIL_BIT ? data.stencil : data.texels;
}
inline const Bytes& aspectBytes(const ImageData& data, VkImageAspectFlags aspect) {
  return aspect == VK_IMAGE_ASPECT_STENCIL_BIT ? data.stencil : data.texels;
}

// The image's contents at full size, with zeros for an empty aspect. Throws Error when given
// contents have another size.
ImageData initialImageData(const Image& image);

// Every image and buffer as it stands when the scene starts.
Frame initialFrame(const Scene& scene);

}  // namespace refrast
