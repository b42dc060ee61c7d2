// Atomic operations of one kind on one word, whose result does not depend on their order.
#pragma once

#include "refrast/interval/value_set.h"
#include "refrast/shader/ir/ir.h"

namespace refrast {

class AtomicTally {
 public:
  static constexpr uint32_t anyNumber = ~0u;

  // All but exchanges and sums of floats.
  static bool commutes(ir::AtomicOp op);

  AtomicTally() = default;  // Of no operations.
  AtomicTally(ir::AtomicOp op, const ValueSet& operand);

  bool isEmpty() const { return op_ == ir::AtomicOp::exchange; }
  bool goesWith(const AtomicTally& other) const {
    return op_ == other.op_ || isEmpty() || other.isEmpty();
  }
  bool hasTheResultOf(const AtomicTally& other) const;

  // Both happen, or one of them does. `other` must go with this one.
  void add(const AtomicTally& other);
  void join(AtomicTally other);
  // It all happens once, or up to `most` times.
  void repeat(uint32_t most);

  // What a word that held `start` holds at the end, and at any time until then.
  ValueSet after(const ValueSet& start) const { return applied(total_, start); }
  ValueSet during(const ValueSet& start) const { return applied(reach_, start); }

 private:
  // A range of numbers. For bitwise operations: the bits that must be set, and those that may be.
  struct Span {
    int64_t lo = 0, hi = 0;

    bool operator==(const Span&) const = default;
  };

  bool isBitwise() const;
  bool isFloat() const;
  Span identity() const;
  Span spanOf(const ValueSet& value) const;
  Span combined(Span a, Span b) const;
  Span joined(Span a, Span b) const;
  void wrap();
  ValueSet applied(Span operand, const ValueSet& start) const;

  Span total_, reach_;  // The one operand that stands for all of them, and for any subset.
  const Cause* cause_ = nullptr;
  ir::AtomicOp op_ = ir::AtomicOp::exchange;
};

}  // namespace refrast
