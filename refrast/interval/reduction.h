// Vulkan spec, shaders-group-operations-arithmetic: one operation over many values, in any order.
#pragma once

#include "refrast/interval/atomic_tally.h"

namespace refrast {

class Reduction {
 public:
  // `op` is a sum, a product, a minimum, a maximum or a bitwise operation, with its ir::Flag bits.
  Reduction(ir::Op op, uint8_t flags) : op_(op), flags_(flags) {}

  void add(const ValueSet& value, Truth takesPart);
  ValueSet result(const ValueSet& identity) const;

 private:
  void addFloat(ValueSet value, bool certain);
  ValueSet floatResult() const;

  ir::Op op_;
  uint8_t flags_;
  uint32_t count_ = 0;
  AtomicTally tally_;
  ValueSet integerProduct_ = ValueSet::exact(1);

  // Of a sum or a product of floats.
  const Cause* cause_ = nullptr;
  Interval range_ = op_ == ir::Op::fMul ? 1 : 0;
  double terms_ = range_.lo;  // No partial result is larger.
  double least_ = 1;          // Nor is a partial product smaller, unless it is 0.
  int lowestBit_ = 1024;      // Every term is a multiple of 2 to this power.
  bool points_ = true;
};

}  // namespace refrast
