// The interpreter's operations on whole rows, for the SIMD target that Highway has chosen.
#pragma once

#include <cstddef>

#include "refrast/shader/ir/ir.h"

namespace refrast {

// Rows are worked on in multiples of this many lanes.
inline constexpr uint32_t kernelLanes = 16;

constexpr uint32_t roundUp(uint32_t value, uint32_t step) {
  return (value + step - 1) / step * step;
}

using RowKernel = void (*)(uint32_t* result, const uint32_t* a, const uint32_t* b,
                           const uint32_t* c, size_t lanes);

// Null for an operation that has none.
RowKernel findKernel(ir::Op op);

// As HWY_TARGET.
int64_t kernelTarget();

}  // namespace refrast
