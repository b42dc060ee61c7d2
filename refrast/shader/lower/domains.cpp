// Where SPIR-V and GLSL.std.450 leave a result undefined, for the instructions whose domain is lost
// in lowering. The oracle knows the domain of an IR operation itself, such as that of sqrt.
#include <spirv/unified1/GLSL.std.450.h>

#include "refrast/shader/lower/lowering.h"

namespace refrast::ir {
namespace {

// As unsigned integers.
Number exceeds(Number x, uint32_t limit) {
  const uint32_t largest = allOnes >> (32 - std::min(x.bits, 32u));
  return apply(Op::uLess, x.integer(std::min(limit, largest)), x);
}

Number differs(Number a, Number b) { return ~apply(Op::iEqual, a, b); }

Number leavesWidth(Number offset, Number count, uint32_t width) {
  const auto asWord = [](Number x) {
    return convert(x, ScalarType::unsignedInt, ScalarType::unsignedInt, 32);
  };
  const Number either = exceeds(offset, width) | exceeds(count, width);
  return either | exceeds(apply(Op::iAdd, asWord(offset), asWord(count)), width);
}

// A conversion to a narrow integer goes by way of a wider one, which checks its own range.
std::optional<Number> leavesInteger(Number x, ScalarType type, Number result) {
  const uint32_t wider = std::max(x.bits, 32u);
  if (result.bits >= wider) return std::nullopt;
  return differs(convert(x, ScalarType::floating, type, wider), convert(result, type, type, wider));
}

std::optional<Number> wraps(SpvOp op, bool isSigned, const Numbers& x, Number result) {
  const Number &a = x[0], &b = x.back();
  switch (op) {
    case SpvOpIAdd:
      return isSigned ? apply(Op::sLess, result, a) ^ isNegative(b) : apply(Op::uLess, result, a);
    case SpvOpISub:
      return isSigned ? apply(Op::sLess, a, result) ^ isNegative(b) : apply(Op::uLess, a, b);
    case SpvOpSNegate: return isSigned ? isNegative(a) & isNegative(result) : ~isEqual(a, 0);
    case SpvOpIMul:
      if (!isSigned) return ~isEqual(apply(Op::uMulHigh, a, b), 0);
      return differs(apply(Op::sMulHigh, a, b),
                     apply(Op::shiftRightSigned, result, a.integer(a.bits - 1)));
    case SpvOpShiftLeftLogical:
      return differs(apply(isSigned ? Op::shiftRightSigned : Op::shiftRight, result, b), a);
    default: return std::nullopt;
  }
}

// `width` is the least that the operation may be done in.
std::optional<Number> outsideCoreDomain(SpvOp op, const Numbers& x, Number result, uint32_t width) {
  switch (op) {
    case SpvOpShiftRightLogical:
    case SpvOpShiftRightArithmetic:
    case SpvOpShiftLeftLogical: return exceeds(x[1], width - 1);
    case SpvOpBitFieldInsert: return leavesWidth(x[2], x[3], width);
    case SpvOpBitFieldSExtract:
    case SpvOpBitFieldUExtract: return leavesWidth(x[1], x[2], width);
    case SpvOpSDiv:
      if (width >= 32) return std::nullopt;
      return isEqual(x[0], ~uint64_t{0} << (width - 1)) & isEqual(x[1], ~uint64_t{0});
    case SpvOpConvertFToS: return leavesInteger(x[0], ScalarType::signedInt, result);
    case SpvOpConvertFToU: return leavesInteger(x[0], ScalarType::unsignedInt, result);
    default: return std::nullopt;
  }
}

std::optional<Number> outsideGlslDomain(uint32_t which, const Numbers& x) {
  const auto reversed = [&](Op less) {
    const bool same = x[1].low == x[2].low && x[1].high == x[2].high;
    return same ? std::nullopt : std::optional(apply(less, x[2], x[1]));
  };
  switch (which) {
    case GLSLstd450FClamp:
    case GLSLstd450NClamp: return reversed(Op::fLess);
    case GLSLstd450SClamp: return reversed(Op::sLess);
    case GLSLstd450UClamp: return reversed(Op::uLess);
    case GLSLstd450SmoothStep: return apply(Op::fLessEqual, x[1], x[0]);
    default: return std::nullopt;
  }
}

}  // namespace

Number Lowering::undefinedIf(Number outside, Number value, Undefined why) {
  if (!judging_) return value;
  const Reg any = emit(Op::undefined, {}, static_cast<uint32_t>(why));
  return select(outside, {&builder_, any, value.bits == 64 ? any : noReg, value.bits}, value);
}

Number Lowering::withinDomain(const Source& in, const Numbers& operands, Number result) {
  if (!judging_) return result;
  Number guarded = result;
  const auto exclude = [&](const std::optional<Number>& outside) {
    if (outside) guarded = undefinedIf(*outside, guarded);
  };
  if (in.op == SpvOpExtInst) {
    exclude(outsideGlslDomain(in[1], operands));
    return in[1] == GLSLstd450FSign ? withAnyZeroSign(guarded) : guarded;
  }
  exclude(outsideCoreDomain(in.op, operands, result, isRelaxed(in.id) ? 16 : result.bits));
  if (module_.decoration(in.id, SpvDecorationNoSignedWrap))
    exclude(wraps(in.op, true, operands, result));
  if (module_.decoration(in.id, SpvDecorationNoUnsignedWrap))
    exclude(wraps(in.op, false, operands, result));
  return guarded;
}

Number Lowering::withinCount(Id indexId, uint32_t count, Number value) {
  if (!judging_) return value;
  const Number position = number(indexId).bits == 64 ? number(indexId) : index(indexId);
  return undefinedIf(exceeds(position, count - 1), value, Undefined::outOfRange);
}

}  // namespace refrast::ir
