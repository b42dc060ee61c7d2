// Subgroup operations, spelled out in ballots and shuffles. The reference's subgroup is one quad.
// For the oracle, subgroup_marks.cpp leaves its size open.
#include "refrast/shader/lower/lowering.h"

namespace refrast::ir {
namespace {

// The opcodes from OpGroupNonUniformIAdd to OpGroupNonUniformLogicalXor.
constexpr Op groupOps[] = {Op::iAdd,   Op::fAdd,   Op::iMul,  Op::fMul,  Op::sMin,   Op::uMin,
                           Op::fMin,   Op::sMax,   Op::uMax,  Op::fMax,  Op::bitAnd, Op::bitOr,
                           Op::bitXor, Op::bitAnd, Op::bitOr, Op::bitXor};

Number identityOf(Op op, Number like) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  const uint64_t signBit = uint64_t{1} << (like.bits - 1);
  switch (op) {
    case Op::iMul: return like.integer(1);
    case Op::fMul: return like.real(1);
    case Op::sMin: return like.integer(signBit - 1);
    case Op::sMax: return like.integer(signBit);
    case Op::fMin: return like.real(infinity);
    case Op::fMax: return like.real(-infinity);
    case Op::uMin:
    case Op::bitAnd: return like.integer(~uint64_t{0});
    default: return like.integer(0);
  }
}

// The lanes that a group operation takes in for `lane`.
Number contributors(uint32_t operation, Number lane, uint32_t clusterSize, uint32_t size) {
  const auto from = [&](uint32_t bits, Number first) {
    return apply(Op::shiftLeft, lane.integer(bits), first);
  };
  switch (operation) {
    case SpvGroupOperationReduce: return lane.integer(allOnes >> (32 - size));
    case SpvGroupOperationInclusiveScan: return ~from(allOnes << 1, lane);
    case SpvGroupOperationExclusiveScan: return ~from(allOnes, lane);
    case SpvGroupOperationClusteredReduce:
      if (clusterSize > size) failUnsupported("a cluster of more than {}", size);
      return from(static_cast<uint32_t>((uint64_t{1} << clusterSize) - 1),
                  lane & ~(clusterSize - 1));
    default: failUnsupported("partitioned subgroup operations");
  }
}

Number hasBit(Number bits, Number lane) {
  return ~isEqual(apply(Op::shiftRight, bits, lane) & 1, 0);
}

}  // namespace

Number Lowering::shuffle(Number value, Number lane) {
  value.low = emit(Op::subgroupShuffle, {value.low, lane.low}, subgroupLanes_);
  if (value.bits == 64)
    value.high = emit(Op::subgroupShuffle, {value.high, lane.low}, subgroupLanes_);
  return value;
}

Number Lowering::firstActiveLane() { return findLsb(ballot(integer(allOnes))); }

bool Lowering::lowerBallot(const Source& in) {
  const auto lanes = [&](size_t operand) { return number(in[operand]) & allLanes(); };
  Numbers result;
  switch (in.op) {
    case SpvOpGroupNonUniformElect: {
      const Number first = firstActiveLane();
      result = {apply(Op::iEqual, subgroupLane(), first)};
      break;
    }
    case SpvOpSubgroupAllKHR:
    case SpvOpGroupNonUniformAll: result = {isEqual(ballot(~number(in.operands.back())), 0)}; break;
    case SpvOpSubgroupAnyKHR:
    case SpvOpGroupNonUniformAny: result = {~isEqual(ballot(number(in.operands.back())), 0)}; break;
    case SpvOpSubgroupAllEqualKHR:
    case SpvOpGroupNonUniformAllEqual: {
      const bool isFloat = module_.typeOf(in.operands.back()).scalar == ScalarType::floating;
      Number same = integer(allOnes);
      for (const Number& x : numbers(in.operands.back())) {
        same = same & apply(isFloat ? Op::fEqual : Op::iEqual, x, shuffle(x, firstActiveLane()));
      }
      result = {isEqual(ballot(~same), 0)};
      break;
    }
    case SpvOpSubgroupBallotKHR:
    case SpvOpGroupNonUniformBallot:
      result = {ballot(number(in.operands.back())), integer(0), integer(0), integer(0)};
      break;
    case SpvOpGroupNonUniformInverseBallot: result = {hasBit(lanes(1), subgroupLane())}; break;
    case SpvOpGroupNonUniformBallotBitExtract: result = {hasBit(lanes(1), index(in[2]))}; break;
    case SpvOpGroupNonUniformBallotBitCount:
      result = {
          apply(Op::bitCount, lanes(2) & contributors(in[1], subgroupLane(), 1, subgroupLanes_))};
      break;
    case SpvOpGroupNonUniformBallotFindLSB: result = {findLsb(lanes(1))}; break;
    case SpvOpGroupNonUniformBallotFindMSB: result = {apply(Op::findMsb, lanes(1))}; break;
    default: return false;
  }
  define(in, result);
  return true;
}

bool Lowering::lowerShuffle(const Source& in) {
  const auto relative = [&](Op op) {
    const Number own =
        judging_ ? subgroupBuiltIn(SpvBuiltInSubgroupLocalInvocationId) : subgroupLane();
    return apply(op, own, index(in[2]));
  };
  Number lane;
  GroupOp::Kind kind = GroupOp::Kind::shuffle;
  switch (in.op) {
    case SpvOpSubgroupFirstInvocationKHR:
    case SpvOpGroupNonUniformBroadcastFirst:
      kind = GroupOp::Kind::first;
      lane = judging_ ? integer(0) : firstActiveLane();
      break;
    case SpvOpGroupNonUniformQuadBroadcast:
      kind = GroupOp::Kind::quad;
      lane = index(in.operands.back());
      if (subgroupLanes_ > 4) lane = lane | (subgroupLane() & ~3u);
      break;
    case SpvOpSubgroupReadInvocationKHR:
    case SpvOpGroupNonUniformBroadcast:
    case SpvOpGroupNonUniformShuffle: lane = index(in.operands.back()); break;
    case SpvOpGroupNonUniformShuffleXor: lane = relative(Op::bitXor); break;
    case SpvOpGroupNonUniformShuffleUp: lane = relative(Op::iSub); break;
    case SpvOpGroupNonUniformShuffleDown: lane = relative(Op::iAdd); break;
    case SpvOpGroupNonUniformQuadSwap:
      kind = GroupOp::Kind::quadSwap;
      lane = judging_ ? apply(Op::iAdd, index(in[2]), integer(1))
                      : subgroupLane() ^ apply(Op::iAdd, index(in[2]), integer(1));
      break;
    default: return false;
  }
  const bool hasScope =
      in.op != SpvOpSubgroupFirstInvocationKHR && in.op != SpvOpSubgroupReadInvocationKHR;
  Numbers result = numbers(in[hasScope ? 1 : 0]);
  for (Number& x : result) x = judging_ ? fromLane(kind, x, lane) : shuffle(x, lane);
  define(in, result);
  return true;
}

bool Lowering::lowerGroupArithmetic(const Source& in) {
  if (in.op < SpvOpGroupNonUniformIAdd || in.op > SpvOpGroupNonUniformLogicalXor) return false;
  const Op op = groupOps[in.op - SpvOpGroupNonUniformIAdd];
  Numbers result = numbers(in[2]);
  if (judging_) {
    for (Number& x : result) x = markArithmetic(in, op, x, identityOf(op, x));
    define(in, result);
    return true;
  }
  const uint32_t clusterSize = in.size() > 3 ? module_.constant(in[3]).value_or(1) : 1;
  const Number lanes =
      ballot(integer(allOnes)) & contributors(in[1], subgroupLane(), clusterSize, subgroupLanes_);
  for (Number& x : result) {
    Number total = identityOf(op, x);
    for (uint32_t lane = 0; lane < subgroupLanes_; ++lane) {
      const Number other = shuffle(x, integer(lane));
      const Number combined = op == Op::fMin || op == Op::fMax ? preferNumber(op, total, other)
                                                               : apply(op, total, other);
      total = select(hasBit(lanes, integer(lane)), combined, total);
    }
    x = total;
  }
  define(in, result);
  return true;
}

bool Lowering::lowerSubgroup(const Source& in) {
  return (judging_ ? markBallot(in) : lowerBallot(in)) || lowerShuffle(in) ||
         lowerGroupArithmetic(in);
}

}  // namespace refrast::ir
