// A box of texels in one aspect of an image, checked to lie inside it.
#pragma once

#include "refrast/format/image_layout.h"
#include "refrast/memory/memory_table.h"

namespace refrast {

// Sizes count texel blocks. A slice of a 3D image counts as a layer.
struct ImageRegion {
  const FormatInfo* format = nullptr;  // Of the aspect.
  uint8_t* origin = nullptr;
  LevelLayout layout;
  uint32_t width = 0, height = 0, layers = 0, samples = 1;

  size_t rowSize() const { return width * layout.texelBytes; }
  uint8_t* row(uint32_t y, uint32_t layer, uint32_t sample = 0) const {
    return origin + layer * layout.layerBytes + sample * layout.planeBytes + y * layout.rowBytes;
  }

  // Calls visit(y, layer) for each row.
  template <class Visit>
  void forEachRow(Visit visit) const {
    for (uint32_t layer = 0; layer < layers; ++layer) {
      for (uint32_t y = 0; y < height; ++y) visit(y, layer);
    }
  }
};

// `subresource` has one aspect. `offset` and `extent` count texels; their depth is ignored for an
// image that is not 3D, and the layers for one that is. Throws Error.
ImageRegion imageRegion(const ImageMemory& memory, Access access,
                        const VkImageSubresourceLayers& subresource, VkOffset3D offset,
                        VkExtent3D extent);

// A rectangle of an attachment's layers, in the view's format, for writing.
ImageRegion attachmentRegion(const MemoryTable& memory, const ImageView& view,
                             VkImageAspectFlags aspect, const VkClearRect& rect);

// Calls visit(aspect) for each bit of the mask.
template <class Visit>
void forEachAspect(VkImageAspectFlags mask, Visit visit) {
  for (; mask != 0; mask &= mask - 1) visit(mask & -mask);
}

inline VkImageSubresourceLayers withAspect(VkImageSubresourceLayers subresource,
                                           VkImageAspectFlags aspect) {
  subresource.aspectMask = aspect;
  return subresource;
}

}  // namespace refrast
