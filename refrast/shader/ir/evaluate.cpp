// The meaning of the IR's operations, one value at a time.
#include <cmath>
#include <cstdlib>

#include "refrast/format/numeric.h"
#include "refrast/shader/ir/ir.h"

namespace refrast::ir {
namespace {

constexpr uint32_t signBit = 0x80000000;

uint32_t truth(bool value) { return value ? ~0u : 0; }

uint32_t resultBits(float value) { return std::isnan(value) ? quietNan : asWord(value); }

uint64_t resultBits(double value) {
  return std::isnan(value) ? 0x7FF8000000000000 : std::bit_cast<uint64_t>(value);
}

template <class Integer>
Integer saturatingCast(double value) {
  using Limits = std::numeric_limits<Integer>;
  if (std::isnan(value)) return 0;
  if (value <= static_cast<double>(Limits::min())) return Limits::min();
  return value >= static_cast<double>(Limits::max()) ? Limits::max() : static_cast<Integer>(value);
}

template <class Unsigned>
Unsigned signedQuotient(Unsigned a, Unsigned b) {
  using Signed = std::make_signed_t<Unsigned>;
  if (b == 0) return ~Unsigned{0};
  return b == ~Unsigned{0} ? 0 - a : static_cast<Signed>(a) / static_cast<Signed>(b);
}

template <class Unsigned>
Unsigned signedRemainder(Unsigned a, Unsigned b) {
  return b == 0 ? ~Unsigned{0} : a - signedQuotient(a, b) * b;
}

uint32_t signedModulus(uint32_t a, uint32_t b) {
  const uint32_t remainder = signedRemainder(a, b);
  return remainder != 0 && ((remainder ^ b) & signBit) != 0 ? remainder + b : remainder;
}

uint32_t reverseBits(uint32_t value) {
  uint32_t reversed = 0;
  for (int bit = 0; bit < 32; ++bit) reversed |= ((value >> bit) & 1) << (31 - bit);
  return reversed;
}

uint32_t evaluateFloat(Op op, uint32_t a, uint32_t b) {
  const float x = asFloat(a), y = asFloat(b);
  switch (op) {
    case Op::bitsToFloat:
    case Op::floatToBits: return a;
    case Op::halfToFloat: return resultBits(halfToFloat(a & 0xFFFF));
    case Op::signedToFloat: return asWord(static_cast<float>(static_cast<int32_t>(a)));
    case Op::unsignedToFloat: return asWord(static_cast<float>(a));
    case Op::floatToHalf: return floatToHalf(asFloat(resultBits(x)));
    case Op::floatToSigned: return saturatingCast<int32_t>(x);
    case Op::floatToUnsigned: return saturatingCast<uint32_t>(x);
    case Op::fEqual: return truth(x == y);
    case Op::fLess: return truth(x < y);
    case Op::fLessEqual: return truth(x <= y);
    case Op::isNan: return truth(std::isnan(x));
    case Op::fNegate: return a ^ signBit;
    case Op::fAbs: return a & ~signBit;
    case Op::fMin: return x < y ? a : b;
    case Op::fMax: return x > y ? a : b;
    case Op::fAdd: return resultBits(x + y);
    case Op::fSub: return resultBits(x - y);
    case Op::fMul: return resultBits(x * y);
    case Op::floor: return resultBits(std::floor(x));
    case Op::ceil: return resultBits(std::ceil(x));
    case Op::trunc: return resultBits(std::trunc(x));
    case Op::roundEven:
    case Op::round: return resultBits(std::nearbyint(x));
    case Op::fract: return resultBits(x - std::floor(x));
    case Op::roundToHalf: return resultBits(halfToFloat(floatToHalf(x)));
    case Op::ldexp: return resultBits(std::ldexp(x, static_cast<int32_t>(b)));
    case Op::fDiv: return resultBits(x / y);
    case Op::sqrt: return resultBits(std::sqrt(x));
    default: std::abort();  // Our bug: the others are expanded first.
  }
}

}  // namespace

uint32_t evaluate(Op op, uint32_t a, uint32_t b, uint32_t c) {
  const int32_t x = static_cast<int32_t>(a), y = static_cast<int32_t>(b);
  switch (op) {
    case Op::iAdd: return a + b;
    case Op::iSub: return a - b;
    case Op::iMul: return a * b;
    case Op::uMulHigh: return static_cast<uint32_t>((uint64_t{a} * b) >> 32);
    case Op::sMulHigh: return static_cast<uint32_t>((int64_t{x} * y) >> 32);
    case Op::uDiv: return b == 0 ? ~0u : a / b;
    case Op::sDiv: return signedQuotient(a, b);
    case Op::uMod: return b == 0 ? ~0u : a % b;
    case Op::sRem: return signedRemainder(a, b);
    case Op::sMod: return signedModulus(a, b);
    case Op::sMin: return std::min(x, y);
    case Op::sMax: return std::max(x, y);
    case Op::uMin: return std::min(a, b);
    case Op::uMax: return std::max(a, b);
    case Op::bitAnd: return a & b;
    case Op::bitAndNot: return a & ~b;
    case Op::bitOr: return a | b;
    case Op::bitXor: return a ^ b;
    case Op::bitNot: return ~a;
    case Op::shiftLeft: return a << (b % 32);
    case Op::shiftRight: return a >> (b % 32);
    case Op::shiftRightSigned: return x >> (b % 32);
    case Op::bitCount: return std::popcount(a);
    case Op::bitReverse: return reverseBits(a);
    case Op::findMsb: return 31 - std::countl_zero(a);
    case Op::iEqual: return truth(a == b);
    case Op::sLess: return truth(x < y);
    case Op::uLess: return truth(a < b);
    case Op::select: return (a & b) | (~a & c);
    default: return evaluateFloat(op, a, b);
  }
}

uint64_t evaluateWide(WideOp op, uint64_t a, uint64_t b) {
  const double x = std::bit_cast<double>(a), y = std::bit_cast<double>(b);
  switch (op) {
    case WideOp::uDiv: return b == 0 ? ~uint64_t{0} : a / b;
    case WideOp::sDiv: return signedQuotient(a, b);
    case WideOp::uMod: return b == 0 ? ~uint64_t{0} : a % b;
    case WideOp::sRem: return signedRemainder(a, b);
    case WideOp::shiftLeft: return a << (b % 64);
    case WideOp::shiftRight: return a >> (b % 64);
    case WideOp::shiftRightSigned: return static_cast<int64_t>(a) >> (b % 64);
    case WideOp::fAdd: return resultBits(x + y);
    case WideOp::fSub: return resultBits(x - y);
    case WideOp::fMul: return resultBits(x * y);
    case WideOp::fDiv: return resultBits(x / y);
    case WideOp::fSqrt: return resultBits(std::sqrt(x));
    case WideOp::fFloor: return resultBits(std::floor(x));
    case WideOp::fCeil: return resultBits(std::ceil(x));
    case WideOp::fTrunc: return resultBits(std::trunc(x));
    case WideOp::fRoundEven: return resultBits(std::nearbyint(x));
    case WideOp::fLdexp: return resultBits(std::ldexp(x, static_cast<int32_t>(b)));
    case WideOp::fEqual: return truth(x == y);
    case WideOp::fLess: return truth(x < y);
    case WideOp::fLessEqual: return truth(x <= y);
    case WideOp::floatToDouble: return resultBits(double{asFloat(static_cast<uint32_t>(a))});
    case WideOp::doubleToFloat: return resultBits(static_cast<float>(x));
    case WideOp::signedToDouble: return resultBits(static_cast<double>(static_cast<int64_t>(a)));
    case WideOp::unsignedToDouble: return resultBits(static_cast<double>(a));
    case WideOp::doubleToSigned: return saturatingCast<int64_t>(x);
    case WideOp::doubleToUnsigned: return saturatingCast<uint64_t>(x);
    case WideOp::signedToFloat: return resultBits(static_cast<float>(static_cast<int64_t>(a)));
    case WideOp::unsignedToFloat: return resultBits(static_cast<float>(a));
  }
  std::abort();
}

uint32_t evaluateAtomic(AtomicOp op, uint32_t stored, uint32_t value, uint32_t comparator) {
  const bool storedIsNan = std::isnan(asFloat(stored));
  switch (op) {
    case AtomicOp::exchange: return value;
    case AtomicOp::compareExchange: return stored == comparator ? value : stored;
    case AtomicOp::add: return stored + value;
    case AtomicOp::sMin: return evaluate(Op::sMin, stored, value);
    case AtomicOp::uMin: return std::min(stored, value);
    case AtomicOp::sMax: return evaluate(Op::sMax, stored, value);
    case AtomicOp::uMax: return std::max(stored, value);
    case AtomicOp::bitAnd: return stored & value;
    case AtomicOp::bitOr: return stored | value;
    case AtomicOp::bitXor: return stored ^ value;
    case AtomicOp::fAdd: return evaluate(Op::fAdd, stored, value);
    case AtomicOp::fMin: return storedIsNan ? value : evaluate(Op::fMin, value, stored);
    case AtomicOp::fMax: return storedIsNan ? value : evaluate(Op::fMax, value, stored);
  }
  std::abort();
}

}  // namespace refrast::ir
