// 32-bit float arithmetic with other roundings and errors than the reference's, written in the IR's
// own operations. Vulkan spec, spirvenv-op-prec.
#pragma once

#include "refrast/model/choices.h"
#include "refrast/shader/ir/number.h"

namespace refrast::model {

ir::Number addRounded(ir::Number a, ir::Number b, Rounding rounding);
ir::Number multiplyRounded(ir::Number a, ir::Number b, Rounding rounding);
// a * b + c, with nothing of the product rounded off first.
ir::Number multiplyAdd(ir::Number a, ir::Number b, ir::Number c, Rounding rounding);
// signedToFloat or unsignedToFloat.
ir::Number convertRounded(ir::Op op, ir::Number integer, Rounding rounding);

ir::Number divide(ir::Number a, ir::Number b, Division division);
// For sqrt to atanh. Errors reach close to their bounds: up in magnitude for a `sign` of 1, and
// down for -1.
ir::Number inaccurate(ir::Op op, ir::Number x, ir::Number y, int sign);

// With the fraction bits of a 16-bit float, and rounded toward zero.
ir::Number truncatedToHalf(ir::Number x);
// A value under `smallest` becomes a zero of its sign.
ir::Number flushed(ir::Number x, double smallest);
ir::Number roundedAway(ir::Number x);

}  // namespace refrast::model
