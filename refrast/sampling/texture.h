// An image view or a texel buffer, resolved to memory. Cheap to make; it owns nothing.
#pragma once

#include <array>

#include "refrast/format/codec.h"
#include "refrast/format/image_layout.h"
#include "refrast/memory/memory_table.h"

namespace refrast {

inline constexpr uint32_t maxMipLevels = 15;

struct Texture {
  const FormatInfo* format = nullptr;  // Of the view's aspect.
  VkImageViewType viewType = VK_IMAGE_VIEW_TYPE_2D;
  const uint8_t* bytes = nullptr;
  uint8_t* writableBytes = nullptr;  // The same, or null when stores are to be dropped.
  uint32_t levelCount = 1, layerCount = 1, samples = 1;  // A cube is six layers.
  // Level 0 is the view's base level, and its offset leads to the view's base layer.
  std::array<LevelLayout, maxMipLevels> levels = {};
  std::array<VkComponentSwizzle, 4> swizzle = {VK_COMPONENT_SWIZZLE_R, VK_COMPONENT_SWIZZLE_G,
                                               VK_COMPONENT_SWIZZLE_B, VK_COMPONENT_SWIZZLE_A};

  bool isCube() const {
    return viewType == VK_IMAGE_VIEW_TYPE_CUBE || viewType == VK_IMAGE_VIEW_TYPE_CUBE_ARRAY;
  }
  bool isArray() const {
    return viewType == VK_IMAGE_VIEW_TYPE_1D_ARRAY || viewType == VK_IMAGE_VIEW_TYPE_2D_ARRAY ||
           viewType == VK_IMAGE_VIEW_TYPE_CUBE_ARRAY;
  }
  // The axes that are filtered: 2 for a cube.
  uint32_t dimensions() const {
    if (viewType == VK_IMAGE_VIEW_TYPE_1D || viewType == VK_IMAGE_VIEW_TYPE_1D_ARRAY) return 1;
    return viewType == VK_IMAGE_VIEW_TYPE_3D ? 3 : 2;
  }
};

// `viewType` is the one that the shader declares; an input attachment is a 2D_ARRAY. With
// Access::write it is a storage image, whose stores are dropped if its memory is read-only. Throws
// Error when the view does not fit the image or the type.
Texture makeTexture(const ImageMemory& memory, const ImageView& view, VkImageViewType viewType,
                    Access access = Access::read);

// The same with no bytes, for a caller that finds texels itself.
Texture textureShape(const Image& image, const ImageView& view, VkImageViewType viewType);

// A texel buffer is a 1D texture.
Texture makeTexelBuffer(VkFormat format, const uint8_t* bytes, size_t size);
Texture makeStorageTexelBuffer(VkFormat format, uint8_t* bytes, size_t size);

// OpImageQuerySize[Lod]: the size on each axis, then the number of layers (or cubes) of an array.
// Zeros for a level that the view lacks.
std::array<uint32_t, 4> querySize(const Texture& texture, int32_t level);

}  // namespace refrast
