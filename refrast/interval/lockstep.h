// Runs a workgroup's invocations together, which is several times faster than one by one: each
// step is decoded once, and what is the same in all of them is computed once. An invocation that
// comes to a branch in doubt goes on by itself. The results are those of runGroup.
#pragma once

#include "refrast/interval/invocation.h"

namespace refrast {

class Lockstep {
 public:
  // The invocations have been prepared, without a SubgroupLayout.
  Lockstep(std::span<Invocation> invocations, const IntervalShader& shader, Storage& storage);

  // As runGroup, for a plain attempt.
  const Cause* run();

 private:
  // A register in each invocation. The stride is 0 when they are all the same.
  struct Operand {
    const ValueSet* first;
    size_t stride;

    const ValueSet& operator[](uint32_t lane) const { return first[lane * stride]; }
  };
  enum class Status : uint8_t { together, atBarrier, finished, alone };

  // Control flow.
  bool gather();
  void runActive();
  void branch(const IntervalStep& step);
  void goRound(const IntervalStep& step);
  void stopActive(Status status);
  void leave(uint32_t lane);

  // Registers.
  Operand operand(ir::Reg reg) const { return {&values_[reg * lanes_], isUniform_[reg] ? 0u : 1u}; }
  ValueSet* result(ir::Reg reg);
  void setUniform(ir::Reg reg, const ValueSet& value);

  // Other steps.
  void execute(const IntervalStep& step);
  bool executeQuickly(const IntervalStep& step);
  template <class Quick>
  bool forEachLane(const IntervalStep& step, Quick quick);
  template <class Function>
  bool onIntegers(const IntervalStep& step, Function function);
  template <class Function>
  bool onFloats(const IntervalStep& step, Function function);
  void shareDoubts();
  const ValueSet* executeIn(uint32_t lane, const IntervalStep& step);

  const std::span<Invocation> invocations_;
  const IntervalShader& shader_;
  Storage& storage_;
  const size_t lanes_;
  std::vector<bool> isPure_;  // By step: its results follow from its operands.

  std::vector<ValueSet> values_;    // By register, then by lane.
  std::vector<uint8_t> isUniform_;  // By register: the first lane's value is that of all.
  std::vector<Status> statuses_;
  std::vector<uint32_t> positions_;  // Of the lanes that are not active.

  std::vector<uint32_t> active_;  // The lanes that are least far on.
  uint32_t position_ = 0;
  uint32_t join_ = 0;        // Where the next of the others waits.
  bool othersWait_ = false;  // There or at a barrier, so their registers must be kept.
  uint64_t rounds_ = 0;      // Of loops, since the lanes were gathered.
};

}  // namespace refrast
