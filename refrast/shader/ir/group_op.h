// Subgroup operations as a program has them when it is lowered for the oracle, for any size of
// subgroup. Like the marks of marks.h, they need no new operations:
//
//   subgroupLane      The built-in index / 4; of a mask, the word index % 4.
//   subgroupShuffle   The GroupOp whose bits are `index`.
//   barrier           With subgroupBarrier as its index, one whose scope is the subgroup.
#pragma once

#include <algorithm>
#include <bit>

#include "refrast/shader/ir/ir.h"

namespace refrast::ir {

inline constexpr uint32_t subgroupBarrier = 2;

// In a program for running, the three subgroup operations have the size of the subgroup as their
// `index`, or 0 for that of a quad. A model's may be larger than the reference's, up to this.
inline constexpr uint32_t largestSubgroupSize = 32;

inline uint32_t subgroupSizeOf(const Instruction& in) { return std::max(in.index, subgroupSize); }

struct GroupOp {
  enum class Kind : uint8_t {
    // These need the other invocations.
    elect,
    first,       // a in the first active one.
    shuffle,     // a in lane b.
    quad,        // a in lane b of the quad.
    quadSwap,    // a in the lane of the quad whose index is its own xor b.
    ballot,      // Of a. Four results.
    arithmetic,  // `op` over a. With nothing to take in, it gives b.
    // These read a ballot in the first four arguments.
    bit,  // The one that the fifth names.
    bitCount,
    lowestBit,
    highestBit,
    unbounded,
  };
  // What is known of a in the other invocations, whichever they are.
  enum class Others : uint8_t { unknown, boolean, same };

  static GroupOp of(uint32_t index) { return std::bit_cast<GroupOp>(index); }
  uint32_t index() const { return std::bit_cast<uint32_t>(*this); }
  bool isOfQuad() const { return kind == Kind::quad || kind == Kind::quadSwap; }
  SpvGroupOperation operation() const {
    return extent >= cluster ? SpvGroupOperationClusteredReduce : SpvGroupOperation(extent);
  }
  uint32_t clusterSize() const { return 1u << (extent - cluster); }

  static constexpr uint8_t cluster = SpvGroupOperationClusteredReduce;

  Kind kind = Kind::elect;
  Op op = Op::iAdd;
  uint8_t extent = 0;  // A SpvGroupOperation, to which a cluster adds the logarithm of its size.
  Others others = Others::unknown;
};

}  // namespace refrast::ir
