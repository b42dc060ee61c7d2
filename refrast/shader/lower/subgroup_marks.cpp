// Subgroup operations for the oracle, as shader/ir/group_op.h has them.
#include "refrast/shader/lower/lowering.h"

namespace refrast::ir {

using GroupKind = GroupOp::Kind;

Number Lowering::subgroupBuiltIn(SpvBuiltIn builtIn, uint32_t component) {
  return word(emit(Op::subgroupLane, {}, builtIn * 4 + component));
}

Reg Lowering::groupOp(GroupOp op, std::vector<Reg> args, uint8_t flags) {
  if (!args.empty() && builder_.constantOf(args[0])) op.others = GroupOp::Others::same;
  return builder_.emit({.op = Op::subgroupShuffle,
                        .flags = flags,
                        .index = op.index(),
                        .resultCount = op.kind == GroupKind::ballot ? 4u : 1u,
                        .args = std::move(args)});
}

Number Lowering::fromLane(GroupOp::Kind kind, Number value, Number lane) {
  value.low = groupOp({kind}, {value.low, lane.low});
  if (value.bits == 64) value.high = groupOp({kind}, {value.high, lane.low});
  return value;
}

// True is -1, so it is the least of the booleans.
Number Lowering::vote(bool all, Number condition, uint8_t extent) {
  const GroupOp op = {GroupKind::arithmetic, all ? Op::sMax : Op::sMin, extent,
                      GroupOp::Others::boolean};
  return word(groupOp(op, {condition.low, integer(all ? allOnes : 0).low}));
}

bool Lowering::markBallot(const Source& in) {
  const auto ofBallot = [&](GroupOp op, Id ballot, std::optional<Number> bit = {}) {
    std::vector<Reg> args = value(ballot).regs;
    if (bit) args.push_back(bit->low);
    const Number result = word(groupOp(op, args));
    const uint32_t bits = bit ? 32 : module_.type(in.type).bits;
    return Numbers{convert(result, ScalarType::unsignedInt, ScalarType::unsignedInt, bits)};
  };
  Numbers result;
  switch (in.op) {
    case SpvOpGroupNonUniformElect: result = {word(groupOp({GroupKind::elect}, {}))}; break;
    case SpvOpSubgroupAllKHR:
    case SpvOpGroupNonUniformAll: result = {vote(true, number(in.operands.back()))}; break;
    case SpvOpSubgroupAnyKHR:
    case SpvOpGroupNonUniformAny: result = {vote(false, number(in.operands.back()))}; break;
    case SpvOpSubgroupAllEqualKHR:
    case SpvOpGroupNonUniformAllEqual: {
      const bool isFloat = module_.typeOf(in.operands.back()).scalar == ScalarType::floating;
      Number same = integer(allOnes);
      for (const Number& x : numbers(in.operands.back())) {
        const Number first = fromLane(GroupKind::first, x, integer(0));
        same = same & apply(isFloat ? Op::fEqual : Op::iEqual, x, first);
      }
      result = {vote(true, same)};
      break;
    }
    case SpvOpSubgroupBallotKHR:
    case SpvOpGroupNonUniformBallot: {
      const Reg first = groupOp({.kind = GroupKind::ballot, .others = GroupOp::Others::boolean},
                                {number(in.operands.back()).low});
      result = {word(first), word(first + 1), word(first + 2), word(first + 3)};
      break;
    }
    case SpvOpGroupNonUniformInverseBallot:
      result =
          ofBallot({GroupKind::bit}, in[1], subgroupBuiltIn(SpvBuiltInSubgroupLocalInvocationId));
      break;
    case SpvOpGroupNonUniformBallotBitExtract:
      result = ofBallot({GroupKind::bit}, in[1], index(in[2]));
      break;
    case SpvOpGroupNonUniformBallotBitCount:
      result =
          ofBallot({.kind = GroupKind::bitCount, .extent = static_cast<uint8_t>(in[1])}, in[2]);
      break;
    case SpvOpGroupNonUniformBallotFindLSB: result = ofBallot({GroupKind::lowestBit}, in[1]); break;
    case SpvOpGroupNonUniformBallotFindMSB:
      result = ofBallot({GroupKind::highestBit}, in[1]);
      break;
    default: return false;
  }
  define(in, result);
  return true;
}

Number Lowering::markArithmetic(const Source& in, Op op, Number x, Number identity) {
  if (in[1] > SpvGroupOperationClusteredReduce) failUnsupported("partitioned subgroup operations");
  const uint32_t clusterSize = in.size() > 3 ? module_.constant(in[3]).value_or(1) : 1;
  const auto extent = static_cast<uint8_t>(in[1] + std::countr_zero(clusterSize) % 32);
  const auto over = [&](Op each, Number operand, Number none, uint8_t flags = 0) {
    return word(groupOp({GroupKind::arithmetic, each, extent}, {operand.low, none.low}, flags));
  };
  if (in.op == SpvOpGroupNonUniformLogicalXor) return isEqual(over(Op::iAdd, x, identity) & 1, 1);
  if (in.op >= SpvOpGroupNonUniformLogicalAnd) return vote(op == Op::bitAnd, x, extent);
  if (x.bits == 64 && op >= Op::bitAnd && op <= Op::bitXor) {
    x.high = over(op, word(x.high), word(identity.high)).low;
    x.low = over(op, x, identity).low;
  } else if (x.bits == 64) {
    x.low = x.high = groupOp({GroupKind::unbounded}, {});
  } else if (op >= Op::fMin) {
    x.low = over(op, x, identity, builder_.flags() | (x.bits == 16 ? halfPrecision : 0)).low;
    if (x.bits == 16) x.low = builder_.op(Op::roundToHalf, x.low);
  } else {
    const ScalarType type =
        op == Op::sMin || op == Op::sMax ? ScalarType::signedInt : ScalarType::unsignedInt;
    const Number wide = over(op, convert(x, type, type, 32), convert(identity, type, type, 32));
    x = convert(wide, type, type, x.bits);
  }
  return x;
}

}  // namespace refrast::ir
