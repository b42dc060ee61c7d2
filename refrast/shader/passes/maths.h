// The reference's transcendental functions. They are written in the IR's own exact and correctly
// rounded operations, so every back end gives the same bits.
#pragma once

#include "refrast/shader/ir/number.h"

namespace refrast::ir {

inline constexpr uint32_t signBit = 0x80000000;

// For inverseSqrt to atanh, on 32-bit floats. `y` is the second argument of pow and atan2.
Number transcendental(Op op, Number x, Number y);

}  // namespace refrast::ir
