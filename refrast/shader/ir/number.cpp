#include "refrast/shader/ir/number.h"

#include "refrast/base/fail.h"
#include "refrast/format/numeric.h"

namespace refrast::ir {
namespace {

Number word(Builder* builder, Reg reg) { return {builder, reg}; }
Number lowWord(Number x) { return word(x.builder, x.low); }
Number highWord(Number x) { return word(x.builder, x.high); }
Number join(Number low, Number high) { return {low.builder, low.low, high.low, 64}; }

Number plain(Op op, Number a, Number b = {}) {
  return word(a.builder, a.builder->op(op, a.low, b.low));
}

bool isComparison(Op op) {
  return (op >= Op::iEqual && op <= Op::uLess) || (op >= Op::fEqual && op <= Op::isNan);
}

Number signExtend(Number x) {
  const Number spare = lowWord(x).integer(32 - x.bits);
  return plain(Op::shiftRightSigned, plain(Op::shiftLeft, x, spare), spare);
}

Number cut(Number x, uint32_t bits) {
  Number result = bits == 32 ? lowWord(x) : lowWord(x) & ((1u << bits) - 1);
  result.bits = bits;
  return result;
}

Number narrowInteger(Op op, Number a, Number b) {
  const uint32_t bits = a.bits;
  const bool isSigned = op == Op::sDiv || op == Op::sRem || op == Op::sMod || op == Op::sMin ||
                        op == Op::sMax || op == Op::sLess || op == Op::sMulHigh;
  if (isSigned || op == Op::shiftRightSigned) a = signExtend(a);
  if (isSigned) b = signExtend(b);
  if (op == Op::uMulHigh || op == Op::sMulHigh) return cut(plain(Op::iMul, a, b) >> bits, bits);
  return isComparison(op) ? plain(op, a, b) : cut(plain(op, a, b), bits);
}

template <class Emit>
Number halfOperation(Op op, Builder& builder, const Emit& emit) {
  const uint8_t flags = builder.flags();
  builder.setFlags(flags | halfPrecision);
  Number result = emit();
  if (op >= Op::fAdd) result = plain(Op::roundToHalf, result);
  builder.setFlags(flags);
  result.bits = isComparison(op) ? 32 : 16;
  return result;
}

Number wide(WideOp op, Number a, Number b = {}) {
  Builder& builder = *a.builder;
  Instruction in{.op = Op::wide, .index = static_cast<uint32_t>(op), .resultCount = 2};
  for (Reg reg : {a.low, a.high, b.low, b.high}) {
    in.args.push_back(reg == noReg ? builder.constant(0) : reg);
  }
  const Reg result = builder.emit(std::move(in));
  return {&builder, result, result + 1, 64};
}

Number wideInteger(Op op, Number a, Number b) {
  const Number a0 = lowWord(a), a1 = highWord(a), b0 = lowWord(b), b1 = highWord(b);
  switch (op) {
    case Op::iAdd: {  // A true comparison is -1, so it is the carry negated.
      const Number low = plain(op, a0, b0);
      return join(low, plain(Op::iSub, plain(op, a1, b1), plain(Op::uLess, low, a0)));
    }
    case Op::iSub:
      return join(plain(op, a0, b0), plain(Op::iAdd, plain(op, a1, b1), plain(Op::uLess, a0, b0)));
    case Op::iMul: {
      const Number cross = plain(Op::iAdd, plain(op, a0, b1), plain(op, a1, b0));
      return join(plain(op, a0, b0), plain(Op::iAdd, cross, plain(Op::uMulHigh, a0, b0)));
    }
    case Op::uMulHigh:
    case Op::sMulHigh: return multiplyHigh(op, a, b);
    case Op::uDiv: return wide(WideOp::uDiv, a, b);
    case Op::sDiv: return wide(WideOp::sDiv, a, b);
    case Op::uMod: return wide(WideOp::uMod, a, b);
    case Op::sRem: return wide(WideOp::sRem, a, b);
    case Op::sMod: {
      const Number rest = wide(WideOp::sRem, a, b);
      return select(isNegative(rest ^ b) & ~isEqual(rest, 0), apply(Op::iAdd, rest, b), rest);
    }
    case Op::sMin: return select(apply(Op::sLess, a, b), a, b);
    case Op::sMax: return select(apply(Op::sLess, a, b), b, a);
    case Op::uMin: return select(apply(Op::uLess, a, b), a, b);
    case Op::uMax: return select(apply(Op::uLess, a, b), b, a);
    case Op::bitAnd:
    case Op::bitAndNot:
    case Op::bitOr:
    case Op::bitXor:
    case Op::bitNot: return join(plain(op, a0, b0), plain(op, a1, b1));
    case Op::shiftLeft: return wide(WideOp::shiftLeft, a, b);
    case Op::shiftRight: return wide(WideOp::shiftRight, a, b);
    case Op::shiftRightSigned: return wide(WideOp::shiftRightSigned, a, b);
    case Op::iEqual: return plain(op, a0, b0) & plain(op, a1, b1);
    case Op::sLess:
    case Op::uLess:
      return select(plain(Op::iEqual, a1, b1), plain(Op::uLess, a0, b0), plain(op, a1, b1));
    default: failUnsupported("counting or reversing the bits of a 64-bit integer");
  }
}

Number wideFloat(Op op, Number a, Number b) {
  constexpr uint64_t signBit = uint64_t{1} << 63;
  switch (op) {
    case Op::fEqual: return lowWord(wide(WideOp::fEqual, a, b));
    case Op::fLess: return lowWord(wide(WideOp::fLess, a, b));
    case Op::fLessEqual: return lowWord(wide(WideOp::fLessEqual, a, b));
    case Op::isNan: return ~apply(Op::fEqual, a, a);
    case Op::fNegate: return a ^ a.integer(signBit);
    case Op::fAbs: return a & ~signBit;
    case Op::fMin: return select(a < b, a, b);
    case Op::fMax: return select(b < a, a, b);
    case Op::fAdd: return wide(WideOp::fAdd, a, b);
    case Op::fSub: return wide(WideOp::fSub, a, b);
    case Op::fMul: return wide(WideOp::fMul, a, b);
    case Op::fDiv: return wide(WideOp::fDiv, a, b);
    case Op::floor: return wide(WideOp::fFloor, a);
    case Op::ceil: return wide(WideOp::fCeil, a);
    case Op::trunc: return wide(WideOp::fTrunc, a);
    case Op::roundEven:
    case Op::round: return wide(WideOp::fRoundEven, a);
    case Op::fract: return a - wide(WideOp::fFloor, a);
    case Op::ldexp: return wide(WideOp::fLdexp, a, b);
    case Op::sqrt: return wide(WideOp::fSqrt, a);
    case Op::inverseSqrt: return 1.0 / wide(WideOp::fSqrt, a);
    default: failUnsupported("a transcendental function of a 64-bit float");
  }
}

Number resizeInteger(Number x, bool isSigned, uint32_t bits) {
  if (x.bits == bits) return x;
  if (isSigned && x.bits < 32) x = signExtend(x);
  if (bits <= 32) return cut(x, bits);
  const Number low = lowWord(x);
  return join(low, isSigned ? plain(Op::shiftRightSigned, low, low.integer(31)) : low.integer(0));
}

Number resizeFloat(Number x, uint32_t bits) {
  if (x.bits == bits) return x;
  if (bits == 64) return wide(WideOp::floatToDouble, x);
  if (x.bits == 64) x = wide(WideOp::doubleToFloat, x);
  return {x.builder, bits == 16 ? plain(Op::roundToHalf, x).low : x.low, noReg, bits};
}

Number integerToFloat(Number x, bool isSigned, uint32_t bits) {
  if (bits == 64) {
    const WideOp op = isSigned ? WideOp::signedToDouble : WideOp::unsignedToDouble;
    return wide(op, resizeInteger(x, isSigned, 64));
  }
  if (x.bits == 64) {
    const WideOp op = isSigned ? WideOp::signedToFloat : WideOp::unsignedToFloat;
    return resizeFloat(lowWord(wide(op, x)), bits);
  }
  const Op op = isSigned ? Op::signedToFloat : Op::unsignedToFloat;
  return resizeFloat(plain(op, resizeInteger(x, isSigned, 32)), bits);
}

Number floatToInteger(Number x, bool isSigned, uint32_t bits) {
  const Number whole =
      x.bits == 64 || bits == 64
          ? wide(isSigned ? WideOp::doubleToSigned : WideOp::doubleToUnsigned, resizeFloat(x, 64))
          : plain(isSigned ? Op::floatToSigned : Op::floatToUnsigned, x);
  return resizeInteger(whole, isSigned, bits);
}

}  // namespace

Number Number::integer(uint64_t value) const {
  if (bits < 64) value &= (uint64_t{1} << bits) - 1;
  return {builder, builder->constant(static_cast<uint32_t>(value)),
          bits == 64 ? builder->constant(static_cast<uint32_t>(value >> 32)) : noReg, bits};
}

Number Number::real(double value) const {
  if (bits == 64) return integer(std::bit_cast<uint64_t>(value));
  const uint32_t single = asWord(static_cast<float>(value));
  return {builder, builder->constant(bits == 16 ? evaluate(Op::roundToHalf, single) : single),
          noReg, bits};
}

Number apply(Op op, Number a) { return apply(op, a, Number{a.builder}); }

Number apply(Op op, Number a, Number b) {
  if (a.bits == 32) return plain(op, a, b);
  const bool isInteger = op < Op::select;
  if (a.bits == 64) return isInteger ? wideInteger(op, a, b) : wideFloat(op, a, b);
  if (isInteger) return narrowInteger(op, a, b);
  return halfOperation(op, *a.builder, [&] { return plain(op, a, b); });
}

Number select(Number condition, Number ifTrue, Number ifFalse) {
  Builder& builder = *condition.builder;
  Number result = ifTrue;
  result.low = builder.op(Op::select, condition.low, ifTrue.low, ifFalse.low);
  if (result.bits == 64) {
    result.high = builder.op(Op::select, condition.low, ifTrue.high, ifFalse.high);
  }
  return result;
}

Number dot(std::span<const Number> x, std::span<const Number> y) {
  if (x.size() == 1 || x[0].bits == 64) {
    Number sum = x[0] * y[0];
    for (size_t i = 1; i < x.size(); ++i) sum = sum + x[i] * y[i];
    return sum;
  }
  Builder& builder = *x[0].builder;
  const auto emit = [&] {
    Instruction in{.op = Op::dot, .flags = builder.flags(), .resultCount = 1};
    for (size_t i = 0; i < x.size(); ++i) in.args.insert(in.args.end(), {x[i].low, y[i].low});
    return word(&builder, builder.emit(std::move(in)));
  };
  return x[0].bits == 16 ? halfOperation(Op::dot, builder, emit) : emit();
}

Number multiplyHigh(Op op, Number a, Number b) {
  const uint32_t half = a.bits / 2, lowHalf = allOnes >> (32 - half);
  const auto add = [](Number x, Number y) { return apply(Op::iAdd, x, y); };
  const auto times = [](Number x, Number y) { return apply(Op::iMul, x, y); };
  const Number a0 = a & lowHalf, a1 = a >> half, b0 = b & lowHalf, b1 = b >> half;
  const Number first = add(times(a1, b0), times(a0, b0) >> half);
  const Number second = add(times(a0, b1), first & lowHalf);
  const Number high = add(add(times(a1, b1), first >> half), second >> half);
  if (op == Op::uMulHigh) return high;
  const Number zero = a.integer(0);
  return apply(Op::iSub, high, add(select(isNegative(a), b, zero), select(isNegative(b), a, zero)));
}

Number convert(Number value, ScalarType from, ScalarType to, uint32_t bits) {
  if (from == ScalarType::floating) {
    return to == from ? resizeFloat(value, bits)
                      : floatToInteger(value, to == ScalarType::signedInt, bits);
  }
  const bool isSigned = from == ScalarType::signedInt;
  return to == ScalarType::floating ? integerToFloat(value, isSigned, bits)
                                    : resizeInteger(value, isSigned, bits);
}

Number toBits(Number value) {
  if (value.bits == 64) return value;
  value.low = plain(value.bits == 16 ? Op::floatToHalf : Op::floatToBits, value).low;
  return value;
}

Number fromBits(Number bits) {
  if (bits.bits == 64) return bits;
  bits.low = plain(bits.bits == 16 ? Op::halfToFloat : Op::bitsToFloat, bits).low;
  return bits;
}

}  // namespace refrast::ir
