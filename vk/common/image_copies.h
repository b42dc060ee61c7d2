// Copies between an image and a buffer that holds its ImageData.
#pragma once

#include <vector>

#include "refrast/resources.h"

namespace refrast {

// The aspects of a format, one at a time.
std::vector<VkImageAspectFlagBits> aspectsOf(VkFormat format);

// One mip level of one aspect, at a place in the buffer that Vulkan allows.
struct LevelCopy {
  VkBufferImageCopy region;
  size_t dataOffset, size;  // In that aspect's bytes of ImageData.
};

struct ImageCopies {
  std::vector<LevelCopy> levels;
  VkDeviceSize bufferSize = 0;
};

ImageCopies imageCopies(const Image& image);

// An empty aspect is written as zeros.
void writeImageData(const ImageCopies& copies, const ImageData& data, uint8_t* buffer);
ImageData readImageData(const Image& image, const ImageCopies& copies, const uint8_t* buffer);

}  // namespace refrast
