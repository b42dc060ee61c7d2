// Core arithmetic, bit, relational and conversion instructions.
#include "refrast/shader/lower/lowering.h"

namespace refrast::ir {
namespace {

// An instruction that is one operation, perhaps with its operands swapped or its result inverted.
struct Direct {
  SpvOp source;
  Op op;
  bool swapped = false, inverted = false;
};

constexpr Direct directs[] = {
    {SpvOpFNegate, Op::fNegate},
    {SpvOpIAdd, Op::iAdd},
    {SpvOpFAdd, Op::fAdd},
    {SpvOpISub, Op::iSub},
    {SpvOpFSub, Op::fSub},
    {SpvOpIMul, Op::iMul},
    {SpvOpFMul, Op::fMul},
    {SpvOpUDiv, Op::uDiv},
    {SpvOpSDiv, Op::sDiv},
    {SpvOpFDiv, Op::fDiv},
    {SpvOpUMod, Op::uMod},
    {SpvOpSRem, Op::sRem},
    {SpvOpSMod, Op::sMod},
    {SpvOpVectorTimesScalar, Op::fMul},
    {SpvOpMatrixTimesScalar, Op::fMul},
    {SpvOpShiftRightLogical, Op::shiftRight},
    {SpvOpShiftRightArithmetic, Op::shiftRightSigned},
    {SpvOpShiftLeftLogical, Op::shiftLeft},
    {SpvOpBitwiseOr, Op::bitOr},
    {SpvOpBitwiseXor, Op::bitXor},
    {SpvOpBitwiseAnd, Op::bitAnd},
    {SpvOpNot, Op::bitNot},
    {SpvOpBitReverse, Op::bitReverse},
    {SpvOpIsNan, Op::isNan},
    {SpvOpLogicalEqual, Op::iEqual},
    {SpvOpLogicalNotEqual, Op::bitXor},
    {SpvOpLogicalOr, Op::bitOr},
    {SpvOpLogicalAnd, Op::bitAnd},
    {SpvOpLogicalNot, Op::bitNot},
    {SpvOpIEqual, Op::iEqual},
    {SpvOpINotEqual, Op::iEqual, false, true},
    {SpvOpUGreaterThan, Op::uLess, true},
    {SpvOpSGreaterThan, Op::sLess, true},
    {SpvOpUGreaterThanEqual, Op::uLess, false, true},
    {SpvOpSGreaterThanEqual, Op::sLess, false, true},
    {SpvOpULessThan, Op::uLess},
    {SpvOpSLessThan, Op::sLess},
    {SpvOpULessThanEqual, Op::uLess, true, true},
    {SpvOpSLessThanEqual, Op::sLess, true, true},
    {SpvOpFOrdEqual, Op::fEqual},
    {SpvOpFUnordNotEqual, Op::fEqual, false, true},
    {SpvOpFOrdLessThan, Op::fLess},
    {SpvOpFUnordLessThan, Op::fLessEqual, true, true},
    {SpvOpFOrdGreaterThan, Op::fLess, true},
    {SpvOpFUnordGreaterThan, Op::fLessEqual, false, true},
    {SpvOpFOrdLessThanEqual, Op::fLessEqual},
    {SpvOpFUnordLessThanEqual, Op::fLess, true, true},
    {SpvOpFOrdGreaterThanEqual, Op::fLessEqual, true},
    {SpvOpFUnordGreaterThanEqual, Op::fLess, false, true},
};

using Formula = std::function<Number(const Numbers&)>;

Number unsignedWord(Number x) {
  return convert(x, ScalarType::unsignedInt, ScalarType::unsignedInt, 32);
}

// These two allow a distance as large as the width, as bit fields do.
Number shiftUp(Number x, Number distance) {
  return select(isEqual(distance, x.bits), x.integer(0),
                apply(Op::shiftLeft, x, distance & (x.bits - 1)));
}

Number lowBits(Number like, Number count) { return ~shiftUp(like.integer(~uint64_t{0}), count); }

Number insertBits(const Numbers& x) {
  const Number offset = unsignedWord(x[2]);
  const Number field = shiftUp(lowBits(x[0], unsignedWord(x[3])), offset);
  return (x[0] & ~field) | (shiftUp(x[1], offset) & field);
}

Number extractBits(const Numbers& x, bool isSigned) {
  const Number mask = lowBits(x[0], unsignedWord(x[2]));
  const Number field = apply(Op::shiftRight, x[0], unsignedWord(x[1]) & (x[0].bits - 1)) & mask;
  const Number signBit = mask ^ (mask >> 1);
  return isSigned ? apply(Op::iSub, field ^ signBit, signBit) : field;
}

Number remainder(const Numbers& x, Op rounding) {
  Builder& builder = *x[0].builder;
  builder.setFlags(builder.flags() | inherited);
  return x[0] - x[1] * apply(rounding, x[0] / x[1]);
}

Number quantizeToHalf(const Numbers& x) {
  const Number rounded = apply(Op::roundToHalf, x[0]);
  const Number zero = fromBits(toBits(x[0]) & 0x80000000);
  return select(apply(Op::fAbs, x[0]) < 0x1p-14, zero, rounded);
}

Number orderedNotEqual(const Numbers& x) {
  const Number less = x[0] < x[1];
  return less | (x[1] < x[0]);
}

Formula conversion(ScalarType from, ScalarType to, uint32_t bits) {
  return [=](const Numbers& x) { return convert(x[0], from, to, bits); };
}

// Empty for an instruction that does not work component by component.
Formula formulaOf(SpvOp op, uint32_t bits) {
  using enum ScalarType;
  for (const Direct& direct : directs) {
    if (direct.source != op) continue;
    return [direct](const Numbers& x) {
      const Number result = x.size() == 1 ? apply(direct.op, x[0])
                                          : apply(direct.op, x[direct.swapped], x[!direct.swapped]);
      return direct.inverted ? ~result : result;
    };
  }
  switch (op) {
    case SpvOpConvertFToU: return conversion(floating, unsignedInt, bits);
    case SpvOpConvertFToS: return conversion(floating, signedInt, bits);
    case SpvOpConvertSToF: return conversion(signedInt, floating, bits);
    case SpvOpConvertUToF: return conversion(unsignedInt, floating, bits);
    case SpvOpUConvert: return conversion(unsignedInt, unsignedInt, bits);
    case SpvOpSConvert: return conversion(signedInt, signedInt, bits);
    case SpvOpFConvert: return conversion(floating, floating, bits);
    case SpvOpQuantizeToF16: return quantizeToHalf;
    case SpvOpSNegate:
      return [](const Numbers& x) { return apply(Op::iSub, x[0].integer(0), x[0]); };
    case SpvOpFRem: return [](const Numbers& x) { return remainder(x, Op::trunc); };
    case SpvOpFMod: return [](const Numbers& x) { return remainder(x, Op::floor); };
    case SpvOpBitFieldInsert: return insertBits;
    case SpvOpBitFieldSExtract: return [](const Numbers& x) { return extractBits(x, true); };
    case SpvOpBitFieldUExtract: return [](const Numbers& x) { return extractBits(x, false); };
    case SpvOpBitCount:
      return [bits](const Numbers& x) {
        return convert(apply(Op::bitCount, x[0]), unsignedInt, unsignedInt, bits);
      };
    case SpvOpIsInf:
      return [](const Numbers& x) {
        const Number magnitude = apply(Op::fAbs, x[0]);
        return apply(Op::fEqual, magnitude, x[0].real(std::numeric_limits<double>::infinity()));
      };
    case SpvOpFOrdNotEqual: return orderedNotEqual;
    case SpvOpFUnordEqual: return [](const Numbers& x) { return ~orderedNotEqual(x); };
    default: return {};
  }
}

// The low halves of the results, and then the high ones.
Numbers extendedArithmetic(SpvOp op, const Numbers& a, const Numbers& b) {
  const Op lowOp = op == SpvOpIAddCarry ? Op::iAdd : op == SpvOpISubBorrow ? Op::iSub : Op::iMul;
  Numbers result;
  for (size_t i = 0; i < a.size(); ++i) result.push_back(apply(lowOp, a[i], b.at(i)));
  for (size_t i = 0; i < a.size(); ++i) {
    if (lowOp == Op::iMul) {
      result.push_back(apply(op == SpvOpUMulExtended ? Op::uMulHigh : Op::sMulHigh, a[i], b[i]));
      continue;
    }
    const Number wrapped = apply(Op::uLess, lowOp == Op::iAdd ? result[i] : a[i], b[i]);
    const Number one = a[i].integer(1);
    result.push_back(select(wrapped, one, one.integer(0)));
  }
  return result;
}

Numbers transpose(const Numbers& matrix, size_t rows) {
  Numbers result;
  for (size_t row = 0; row < rows; ++row) {
    for (size_t i = row; i < matrix.size(); i += rows) result.push_back(matrix[i]);
  }
  return result;
}

// `inner` is the number of columns of `left` and of rows of `right`.
Numbers multiply(const Numbers& left, const Numbers& right, size_t inner) {
  const Numbers rows = transpose(left, left.size() / inner);
  Numbers result;
  for (size_t column = 0; column < right.size(); column += inner) {
    for (size_t row = 0; row < rows.size(); row += inner) {
      result.push_back(
          dot(std::span(rows).subspan(row, inner), std::span(right).subspan(column, inner)));
    }
  }
  return result;
}

}  // namespace

void Lowering::componentwise(const Source& in, size_t first, const Formula& formula) {
  std::vector<Numbers> operands;
  for (Id id : in.operands.subspan(first))
    operands.push_back(isRelaxed(in.id) ? relaxedOperand(id) : numbers(id));
  Numbers result;
  for (size_t i = 0; i < operands.at(0).size(); ++i) {
    Numbers scalars;
    for (const Numbers& operand : operands)
      scalars.push_back(operand.at(operand.size() > 1 ? i : 0));
    result.push_back(withinDomain(in, scalars, formula(scalars)));
  }
  define(in, result);
}

bool Lowering::lowerArithmetic(const Source& in) {
  if (in.type == 0) return false;
  if (const Formula formula = formulaOf(in.op, module_.type(in.type).bits)) {
    const auto rounding = module_.decoration(in.id, SpvDecorationFPRoundingMode);
    if (rounding && rounding != SpvFPRoundingModeRTE) failUnsupported("FPRoundingMode RTZ");
    componentwise(in, 0, formula);
    return true;
  }
  switch (in.op) {
    case SpvOpIAddCarry:
    case SpvOpISubBorrow:
    case SpvOpUMulExtended:
    case SpvOpSMulExtended: {
      const Numbers a = numbers(in[0]);
      define(in, extendedArithmetic(in.op, a, numbers(in[1])));
      return true;
    }
    case SpvOpAny:
    case SpvOpAll: {
      Number result = integer(in.op == SpvOpAll ? allOnes : 0);
      for (const Number& each : numbers(in[0])) {
        result = in.op == SpvOpAll ? result & each : result | each;
      }
      define(in, {result});
      return true;
    }
    default: return false;
  }
}

bool Lowering::lowerLinearAlgebra(const Source& in) {
  const auto rowsOf = [&](Id id) {
    const Type& type = module_.typeOf(id);
    return type.kind == SpvOpTypeMatrix ? module_.type(type.element).count : type.count;
  };
  switch (in.op) {
    case SpvOpTranspose: define(in, transpose(numbers(in[0]), rowsOf(in[0]))); return true;
    case SpvOpOuterProduct:
    case SpvOpDot:
    case SpvOpVectorTimesMatrix:
    case SpvOpMatrixTimesVector:
    case SpvOpMatrixTimesMatrix: {
      const Numbers left = numbers(in[0]), right = numbers(in[1]);
      define(in, multiply(left, right, in.op == SpvOpOuterProduct ? 1 : rowsOf(in[1])));
      return true;
    }
    default: return false;
  }
}

}  // namespace refrast::ir
