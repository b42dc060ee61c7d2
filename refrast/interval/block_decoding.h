#pragma once

#include "refrast/format/format.h"
#include "refrast/interval/value_set.h"

namespace refrast {

// What a device may decode for the texel at (x, y), each 0 to 3, of a compressed block.
TexelSet decodeBlockTexelSet(const FormatInfo& format, const uint8_t* block, uint32_t x,
                             uint32_t y);

}  // namespace refrast
