// What a program has only when it is lowered for the oracle: marks on the values that SPIR-V leaves
// open. A mark is an operation that would change nothing, so the IR needs no new ones.
//
//   bitsToFloat(x) with relaxedPrecision   x may pass through a 16-bit float.
//   sMax(x, x), uMax(x, x) with the same   x may pass through a 16-bit integer.
//   bitsToFloat(x) with anyZeroSign        If x is a zero, it may have either sign.
//   select(outside, undefined, x)          x is the result of an operation with a domain.
#pragma once

#include "refrast/shader/ir/ir.h"

namespace refrast::ir {

enum class Purpose { running, judging };

// A further bit of Instruction::flags.
inline constexpr uint8_t anyZeroSign = 64;

// The `index` of Op::undefined.
enum class Undefined : uint32_t { unwritten, outsideDomain, outOfRange };

// The `index` of an Op::barrier that stands for OpUnreachable.
inline constexpr uint32_t unreachableBarrier = 1;

constexpr bool isMark(Op op, uint8_t flags) {
  return (op == Op::bitsToFloat || op == Op::sMax || op == Op::uMax) &&
         (flags & (relaxedPrecision | anyZeroSign)) != 0;
}

// SPIR-V spec, "Relaxed Precision": the magnitudes that such a float is sure to hold, besides 0.
inline constexpr float leastRelaxed = 0x1p-14f, relaxedLimit = 0x1p14f;

}  // namespace refrast::ir
