#pragma once

#include "refrast/format/format.h"
#include "refrast/interval/color_box.h"
#include "refrast/interval/value_set.h"

namespace refrast {

// What a device may decode for the texel at (x, y), each 0 to 3, of a compressed block.
TexelSet decodeBlockTexelSet(const FormatInfo& format, const uint8_t* block, uint32_t x,
                             uint32_t y);

// BC1 to BC5. BC6H and BC7 decode to exact halves and bytes.
inline bool hasInexactBlocks(const FormatInfo& format) {
  return format.isCompressed() && format.compression < Compression::bc6h;
}
// For such a format: a number below 64 that is equal for texels of a block with the same colour.
uint32_t paletteIndex(const FormatInfo& format, const uint8_t* block, uint32_t x, uint32_t y);
// As decodeBlockTexelSet, for such a format.
ColorBox decodeBlockBox(const FormatInfo& format, const uint8_t* block, uint32_t x, uint32_t y);

}  // namespace refrast
