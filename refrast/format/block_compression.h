// Decodes BC1 to BC7, as the Khronos Data Format Specification defines them. Debian's libsquish
// and libnvtt lack BC6H and BC7, and round BC1 to BC5 to 8 bits where the formulas are exact.
#pragma once

#include "refrast/format/codec.h"

namespace refrast {

// The texel at (x, y), each 0 to 3, of one block. sRGB is decoded to linear.
Color decodeBlockTexel(const FormatInfo& format, const uint8_t* block, uint32_t x, uint32_t y);

}  // namespace refrast
