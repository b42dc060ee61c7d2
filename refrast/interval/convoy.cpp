// Many invocations of one shader, a step at a time. Each gives what it would give alone, but a step
// is decoded once, one that has the same operands in all is computed once, and the CPU overlaps the
// others, since they do not depend on each other.
#include <utility>

#include "refrast/interval/invocation.h"
#include "refrast/interval/quick_steps.h"

namespace refrast {
namespace {

using ir::Op;

// Bit for bit.
[[gnu::always_inline]] inline bool haveSameOperands(const IntervalStep& step, const ValueSet* one,
                                                    const ValueSet* other) {
  const auto differences = [&](ir::Reg reg) {
    return std::bit_cast<Int4>(one[reg]) ^ std::bit_cast<Int4>(other[reg]);
  };
  return !anyTrue(differences(step.a) | differences(step.b) | differences(step.c));
}

// By the neighbours in a quad. They must still stop where the others take a step together.
bool isSpared(const IntervalStep& step) {
  return !step.feedsQuad && (step.op <= Op::load || step.op == Op::imageFetch);
}

}  // namespace

class Invocation::Convoy {
 public:
  explicit Convoy(std::span<Invocation* const> invocations) : shader_(*invocations[0]->shader_) {
    for (Invocation* each : invocations) {
      if (each->runsPlainly()) going_[goingCount_++] = each;
    }
  }

  // Those that are least far on go first, so that they meet the others again.
  void run() {
    const auto end = static_cast<uint32_t>(shader_.steps.size());
    while (goingCount_ > 1) {
      uint32_t least = end, join = end;
      for (size_t i = 0; i < goingCount_; ++i) least = std::min(least, going_[i]->position_);
      if (least >= end) return;
      const size_t all = std::exchange(goingCount_, 0);
      count_ = 0;
      for (size_t i = 0; i < all; ++i) {
        Invocation* each = going_[i];
        if (each->position_ == least) {
          lanes_[count_] = each;
          states_[count_++] = each->state_.data();
        } else {
          join = std::min(join, each->position_);
          going_[goingCount_++] = each;
        }
      }
      runLanes(least, join);
    }
  }

 private:
  using Lanes = uint64_t;  // A bit for each.

  // Up to `join`, or until they part.
  void runLanes(uint32_t at, uint32_t join) {
    const bool neighbours = lanes_[0]->inputs_ == nullptr;
    while (at < join) {
      const IntervalStep& step = shader_.steps[at];
      if (step.op == Op::exitIf) {
        Lanes taken = 0, doubtful = 0;
        for (size_t i = 0; i < count_; ++i) {
          const ValueSet& condition = states_[i][step.a];
          doubtful |= Lanes{!condition.isExact()} << i;
          taken |= Lanes{condition.bits() != 0} << i;
        }
        if (doubtful != 0 || (taken != 0 && taken != all()))
          return part(doubtful, at, taken, step.index, at + 1);
        at = taken != 0 ? step.index : at + 1;
      } else if (step.op == Op::endLoop && !lanes_[0]->environment_->inQuad) {
        Lanes failed = 0;
        for (size_t i = 0; i < count_; ++i) failed |= Lanes{!lanes_[i]->goRound(step)} << i;
        if (failed != 0)
          return part(failed, static_cast<uint32_t>(shader_.steps.size()), 0, 0, step.index);
        at = step.index;
      } else if (step.op == Op::endLoop || step.op == Op::kill || step.op == Op::barrier) {
        return part(all(), at, 0, 0, 0);
      } else if (const Lanes stuck = neighbours && isSpared(step) ? 0 : execute(step)) {
        return part(stuck, at, 0, 0, at + 1);
      } else {
        ++at;
      }
    }
    part(0, 0, 0, 0, at);
  }

  Lanes all() const { return (Lanes{1} << count_) - 1; }

  // The first go on alone, from where they are `left`.
  void part(Lanes leaving, uint32_t left, Lanes jumping, uint32_t target, uint32_t next) {
    for (size_t i = 0; i < count_; ++i) {
      const bool leaves = (leaving >> i & 1) != 0;
      lanes_[i]->position_ = leaves ? left : (jumping >> i & 1) != 0 ? target : next;
      if (!leaves) going_[goingCount_++] = lanes_[i];
    }
  }

  // Each of these gives the lanes that need their quad.
  Lanes execute(const IntervalStep& step) {
    const bool pure = ir::isArithmetic(step.op) || step.op == Op::bufferSize ||
                      (step.op == Op::load &&
                       shader_.program->memories[step.index].kind != ir::Memory::Kind::local);
    if (pure && haveSameOperands(step, states_[0], states_[count_ - 1])) return executeOnce(step);
    switch (step.flags & ~ir::inherited ? Op::constant : step.op) {
      case Op::copy:
      case Op::assign: return executeEach<Op::copy>(step);
      case Op::input: return readInputs(step);
      case Op::select: return executeEach<Op::select>(step);
      case Op::fLess: return executeEach<Op::fLess>(step);
      case Op::fMin: return executeEach<Op::fMin>(step);
      case Op::fMax: return executeEach<Op::fMax>(step);
      case Op::fAdd: return executeEach<Op::fAdd>(step);
      case Op::fSub: return executeEach<Op::fSub>(step);
      case Op::fMul: return executeEach<Op::fMul>(step);
      case Op::fDiv: return executeEach<Op::fDiv>(step);
      case Op::dot: return executeEach<Op::dot>(step);
      default: break;
    }
    Lanes stuck = 0;
    for (size_t i = 0; i < count_; ++i) stuck |= executeIn(step, i);
    return stuck;
  }

  [[gnu::noinline]] Lanes executeIn(const IntervalStep& step, size_t lane) {
    return Lanes{!executeQuickly(step, states_[lane]) && !lanes_[lane]->execute(step)} << lane;
  }

  template <Op op>
  [[gnu::flatten, gnu::noinline]] Lanes executeEach(const IntervalStep& step) {
    const IntervalStep copy = step;  // Which no result can overwrite.
    Lanes rest = 0, stuck = 0;
    for (size_t i = 0, count = count_; i < count; ++i)
      rest |= Lanes{!executeQuicklyAs(op, copy, states_[i])} << i;
    for (; rest != 0; rest &= rest - 1) stuck |= executeIn(step, std::countr_zero(rest));
    return stuck;
  }

  // A result that is doubtful or has a cause is not shared, since an invocation takes note of it.
  Lanes executeOnce(const IntervalStep& step) {
    executeIn(step, 0);
    const ValueSet result = states_[0][step.result];
    const bool jumps = step.op >= Op::floor && step.op <= Op::fract;
    const bool shared = result.isExact() || (result.isOrdinary() && !jumps);
    const IntervalStep copy = step;
    Lanes rest = 0;
    for (size_t i = 1, count = count_; i < count; ++i) {
      rest |= Lanes{!shared || !haveSameOperands(copy, states_[0], states_[i])} << i;
      states_[i][copy.result] = result;
    }
    for (; rest != 0; rest &= rest - 1) executeIn(step, std::countr_zero(rest));
    return 0;
  }

  Lanes readInputs(const IntervalStep& step) {
    for (size_t i = 0; i < count_; ++i) states_[i][step.result] = lanes_[i]->input(step);
    return 0;
  }

  const IntervalShader& shader_;
  std::array<Invocation*, ShaderRunner::mostTogether * 3> going_, lanes_;
  std::array<ValueSet*, ShaderRunner::mostTogether * 3> states_;
  size_t goingCount_ = 0, count_ = 0;
};

void Invocation::advanceTogether(std::span<Invocation* const> invocations) {
  if (invocations.size() > 1) Convoy(invocations).run();
}

}  // namespace refrast
