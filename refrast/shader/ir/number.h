// Scalars of any width, so that a formula is written once and reads like one.
#pragma once

#include "refrast/shader/ir/builder.h"

namespace refrast::ir {

// It has no type of its own: the operation says how its bits are read. A boolean has 32 bits.
struct Number {
  Builder* builder = nullptr;
  Reg low = noReg, high = noReg;
  uint32_t bits = 32;

  // Constants of the same width.
  Number integer(uint64_t value) const;
  Number real(double value) const;
};

// Any arithmetic operation but a conversion, dot or select.
Number apply(Op op, Number a);
Number apply(Op op, Number a, Number b);
Number select(Number condition, Number ifTrue, Number ifFalse);
Number dot(std::span<const Number> x, std::span<const Number> y);

// uMulHigh or sMulHigh, from products of half the width.
Number multiplyHigh(Op op, Number a, Number b);

// The same value as another type. Integers are cut to width.
Number convert(Number value, ScalarType from, ScalarType to, uint32_t bits);
// Between a float and the integer of the same width with the same bits.
Number toBits(Number value);
Number fromBits(Number bits);

// The operators are those of floats, but for the logical and bitwise ones.
inline Number operator+(Number a, Number b) { return apply(Op::fAdd, a, b); }
inline Number operator-(Number a, Number b) { return apply(Op::fSub, a, b); }
inline Number operator*(Number a, Number b) { return apply(Op::fMul, a, b); }
inline Number operator/(Number a, Number b) { return apply(Op::fDiv, a, b); }
inline Number operator<(Number a, Number b) { return apply(Op::fLess, a, b); }
inline Number operator-(Number a) { return apply(Op::fNegate, a); }
inline Number operator+(Number a, double b) { return a + a.real(b); }
inline Number operator-(Number a, double b) { return a - a.real(b); }
inline Number operator-(double a, Number b) { return b.real(a) - b; }
inline Number operator*(Number a, double b) { return a * a.real(b); }
inline Number operator/(double a, Number b) { return b.real(a) / b; }
inline Number operator<(Number a, double b) { return a < a.real(b); }
inline Number operator>(Number a, double b) { return a.real(b) < a; }
inline Number operator&(Number a, Number b) { return apply(Op::bitAnd, a, b); }
inline Number operator|(Number a, Number b) { return apply(Op::bitOr, a, b); }
inline Number operator^(Number a, Number b) { return apply(Op::bitXor, a, b); }
inline Number operator~(Number a) { return apply(Op::bitNot, a); }
inline Number operator&(Number a, uint64_t b) { return a & a.integer(b); }
inline Number operator<<(Number a, uint32_t b) { return apply(Op::shiftLeft, a, a.integer(b)); }
inline Number operator>>(Number a, uint32_t b) { return apply(Op::shiftRight, a, a.integer(b)); }

inline Number isEqual(Number a, uint64_t b) { return apply(Op::iEqual, a, a.integer(b)); }
inline Number isNegative(Number a) { return apply(Op::sLess, a, a.integer(0)); }

}  // namespace refrast::ir
