// Decodes BC1 to BC7, as the Khronos Data Format Specification defines them.
#pragma once

#include "refrast/format/codec.h"

namespace refrast {

// The texel at (x, y), each 0 to 3, of one block. sRGB is decoded to linear.
Color decodeBlockTexel(const FormatInfo& format, const uint8_t* block, uint32_t x, uint32_t y);

}  // namespace refrast
