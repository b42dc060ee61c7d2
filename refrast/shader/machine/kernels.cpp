#include "refrast/shader/machine/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "refrast/shader/machine/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace refrast::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using ir::Op;

constexpr hn::CappedTag<uint32_t, kernelLanes> words;
constexpr hn::RebindToSigned<decltype(words)> integers;
constexpr hn::RebindToFloat<decltype(words)> floats;
using Words = hn::Vec<decltype(words)>;

template <Op op>
HWY_INLINE auto floatResult(Words a, Words b) {
  const auto x = hn::BitCast(floats, a), y = hn::BitCast(floats, b);
  if constexpr (op == Op::signedToFloat) return hn::ConvertTo(floats, hn::BitCast(integers, a));
  if constexpr (op == Op::floatToSigned) {
    const auto limit = hn::Set(floats, 0x1p31f);
    const auto inRange = hn::ConvertTo(integers, hn::IfThenElseZero(hn::Abs(x) < limit, x));
    const auto upper =
        hn::IfThenElse(hn::RebindMask(integers, limit <= x), hn::Set(integers, INT32_MAX), inRange);
    return hn::IfThenElse(hn::RebindMask(integers, x <= hn::Neg(limit)),
                          hn::Set(integers, INT32_MIN), upper);
  }
  if constexpr (op == Op::fEqual) return hn::VecFromMask(floats, x == y);
  if constexpr (op == Op::fLess) return hn::VecFromMask(floats, x < y);
  if constexpr (op == Op::fLessEqual) return hn::VecFromMask(floats, x <= y);
  if constexpr (op == Op::isNan) return hn::VecFromMask(floats, hn::IsNaN(x));
  if constexpr (op == Op::fMin) return hn::IfThenElse(x < y, x, y);
  if constexpr (op == Op::fMax) return hn::IfThenElse(y < x, x, y);
  if constexpr (op == Op::fAdd) return x + y;
  if constexpr (op == Op::fSub) return x - y;
  if constexpr (op == Op::fMul) return x * y;
  if constexpr (op == Op::floor) return hn::CopySign(hn::Floor(x), x);
  if constexpr (op == Op::ceil) return hn::CopySign(hn::Ceil(x), x);
  if constexpr (op == Op::fDiv) return x / y;
  if constexpr (op == Op::sqrt) return hn::Sqrt(x);
}

template <Op op>
HWY_INLINE auto resultOf(Words a, Words b, Words c) {
  const auto x = hn::BitCast(integers, a), y = hn::BitCast(integers, b);
  const Words distance = b & hn::Set(words, 31);
  if constexpr (op == Op::copy) return a;
  if constexpr (op == Op::iAdd) return a + b;
  if constexpr (op == Op::iSub) return a - b;
  if constexpr (op == Op::iMul) return a * b;
  if constexpr (op == Op::sMin) return hn::Min(x, y);
  if constexpr (op == Op::sMax) return hn::Max(x, y);
  if constexpr (op == Op::uMin) return hn::Min(a, b);
  if constexpr (op == Op::uMax) return hn::Max(a, b);
  if constexpr (op == Op::bitAnd) return a & b;
  if constexpr (op == Op::bitAndNot) return hn::AndNot(b, a);
  if constexpr (op == Op::bitOr) return a | b;
  if constexpr (op == Op::bitXor) return a ^ b;
  if constexpr (op == Op::bitNot) return hn::Not(a);
  if constexpr (op == Op::shiftLeft) return a << distance;
  if constexpr (op == Op::shiftRight) return a >> distance;
  if constexpr (op == Op::shiftRightSigned) return x >> hn::BitCast(integers, distance);
  if constexpr (op == Op::iEqual) return hn::VecFromMask(words, a == b);
  if constexpr (op == Op::sLess) return hn::VecFromMask(integers, x < y);
  if constexpr (op == Op::uLess) return hn::VecFromMask(words, a < b);
  if constexpr (op == Op::select) return (a & b) | hn::AndNot(a, c);
  if constexpr (op > Op::select) return floatResult<op>(a, b);
}

// An operation with fewer arguments is given its first one again.
template <Op op>
void kernel(uint32_t* result, const uint32_t* a, const uint32_t* b, const uint32_t* c,
            size_t lanes) {
  for (size_t i = 0; i < lanes; i += hn::Lanes(words)) {
    const auto value =
        resultOf<op>(hn::Load(words, a + i), hn::Load(words, b + i), hn::Load(words, c + i));
    hn::Store(hn::BitCast(words, value), words, result + i);
  }
}

template <Op... ops>
RowKernel choose(Op op) {
  RowKernel chosen = nullptr;
  ((chosen = op == ops ? kernel<ops> : chosen), ...);
  return chosen;
}

}  // namespace

RowKernel kernelFor(Op op) {
  using enum Op;
  return choose<copy, iAdd, iSub, iMul, sMin, sMax, uMin, uMax, bitAnd, bitAndNot, bitOr, bitXor,
                bitNot, shiftLeft, shiftRight, shiftRightSigned, iEqual, sLess, uLess, select,
                signedToFloat, floatToSigned, fEqual, fLess, fLessEqual, isNan, fMin, fMax, fAdd,
                fSub, fMul, floor, ceil, fDiv, sqrt>(op == assign ? copy : op);
}

int64_t chosenKernelTarget() { return HWY_TARGET; }

}  // namespace refrast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace refrast {

HWY_EXPORT(kernelFor);
HWY_EXPORT(chosenKernelTarget);

RowKernel findKernel(ir::Op op) { return HWY_DYNAMIC_DISPATCH(kernelFor)(op); }
int64_t kernelTarget() { return HWY_DYNAMIC_DISPATCH(chosenKernelTarget)(); }

}  // namespace refrast
#endif
