#include "refrast/interval/lockstep.h"

#include <utility>

#include "refrast/interval/arithmetic.h"
#include "refrast/shader/ir/builder.h"

namespace refrast {
namespace {

// After that a loop may be endless, which one invocation finds out faster.
constexpr uint64_t mostRoundsTogether = 1 << 14;

}  // namespace

Lockstep::Lockstep(std::span<Invocation> invocations, const IntervalShader& shader,
                   Storage& storage)
    : invocations_(invocations),
      shader_(shader),
      storage_(storage),
      lanes_(invocations.size()),
      values_((shader.zero + 1) * lanes_),
      isUniform_(shader.zero + 1, true) {
  for (ir::Reg reg = 0; reg <= shader.zero; ++reg) values_[reg * lanes_] = shader.initialState[reg];
  for (const IntervalStep& step : shader.steps) {
    const bool copies = step.op == ir::Op::copy || step.op == ir::Op::assign;
    const bool own = step.op == ir::Op::input || step.op == ir::Op::subgroupLane;
    isPure_.push_back(copies || step.op == ir::Op::dot ||
                      (!own && ir::isPure(*shader.program, *step.instruction)));
  }
}

const Cause* Lockstep::run() {
  statuses_.assign(lanes_, Status::together);
  positions_.assign(lanes_, 0);
  for (bool running = true; running; storage_.passBarrier()) {
    while (gather()) runActive();
    running = false;
    for (size_t lane = 0; lane < lanes_; ++lane) {
      if (statuses_[lane] == Status::atBarrier) statuses_[lane] = Status::together;
      running |= statuses_[lane] == Status::together ||
                 (statuses_[lane] == Status::alone && runToBarrier(invocations_[lane]));
      if (const Cause* failure = invocations_[lane].failure()) return failure;
    }
  }
  return nullptr;
}

// False when no lane can go on.
bool Lockstep::gather() {
  position_ = join_ = ~0u;
  for (size_t lane = 0; lane < lanes_; ++lane) {
    if (statuses_[lane] == Status::together) position_ = std::min(position_, positions_[lane]);
  }
  active_.clear();
  othersWait_ = false;
  for (uint32_t lane = 0; lane < lanes_; ++lane) {
    const bool together = statuses_[lane] == Status::together;
    if (together && positions_[lane] == position_) {
      active_.push_back(lane);
      continue;
    }
    if (together) join_ = std::min(join_, positions_[lane]);
    othersWait_ |= together || statuses_[lane] == Status::atBarrier;
  }
  return !active_.empty();
}

// Until the active lanes part, or reach others.
void Lockstep::runActive() {
  while (!active_.empty()) {
    if (position_ >= shader_.steps.size()) return stopActive(Status::finished);
    if (position_ >= join_) return stopActive(Status::together);
    const IntervalStep& step = shader_.steps[position_++];
    if (step.op == ir::Op::exitIf) {
      branch(step);
    } else if (step.op == ir::Op::endLoop) {
      goRound(step);
    } else if (step.op != ir::Op::barrier) {
      execute(step);
    } else if (step.index == ir::unreachableBarrier) {
      --position_;
      stopActive(Status::alone);
    } else if (step.index != ir::subgroupBarrier) {
      stopActive(Status::atBarrier);
    }
  }
}

void Lockstep::branch(const IntervalStep& step) {
  const Operand condition = operand(step.a);
  if (condition.stride == 0 && condition[0].isExact()) {
    if (condition[0].bits()) position_ = step.index;
    return;
  }
  const auto exits = [&](uint32_t lane) {
    return condition[lane].isExact() && condition[lane].bits();
  };
  if (std::ranges::all_of(active_, exits)) {
    position_ = step.index;
    return;
  }
  std::erase_if(active_, [&](uint32_t lane) {
    if (condition[lane] == ValueSet()) return false;
    invocations_[lane].iterations_ += rounds_;
    positions_[lane] = exits(lane) ? step.index : position_ - 1;
    if (exits(lane)) {
      join_ = std::min(join_, step.index);
      othersWait_ = true;
    } else {
      leave(lane);
    }
    return true;
  });
  if (active_.empty()) rounds_ = 0;
}

void Lockstep::goRound(const IntervalStep& step) {
  const uint64_t most = std::min(mostRoundsTogether, shader_.cache.stepBudget());
  if (invocations_[active_[0]].iterations_ + rounds_ >= most) {
    --position_;
    return stopActive(Status::alone);
  }
  ++rounds_;
  position_ = step.index;
}

void Lockstep::stopActive(Status status) {
  for (const uint32_t lane : active_) {
    invocations_[lane].iterations_ += rounds_;
    positions_[lane] = position_;
    statuses_[lane] = status;
    if (status == Status::alone) leave(lane);
    if (status == Status::finished) invocations_[lane].position_ = position_;
  }
  active_.clear();
  rounds_ = 0;
}

// Its local memory has been its own all along.
void Lockstep::leave(uint32_t lane) {
  Invocation& invocation = invocations_[lane];
  for (ir::Reg reg = 0; reg < shader_.zero; ++reg) invocation.state_[reg] = operand(reg)[lane];
  invocation.position_ = positions_[lane];
  statuses_[lane] = Status::alone;
}

// Where the active lanes put values of their own.
ValueSet* Lockstep::result(ir::Reg reg) {
  ValueSet* first = &values_[reg * lanes_];
  if (std::exchange(isUniform_[reg], false) && othersWait_)
    std::fill_n(first + 1, lanes_ - 1, *first);
  return first;
}

void Lockstep::setUniform(ir::Reg reg, const ValueSet& value) {
  if (!othersWait_) {
    values_[reg * lanes_] = value;
    isUniform_[reg] = true;
    return;
  }
  const ValueSet same = value;
  ValueSet* results = result(reg);
  for (const uint32_t lane : active_) results[lane] = same;
}

void Lockstep::execute(const IntervalStep& step) {
  const uint32_t count = step.op == ir::Op::assign ? 1 : step.instruction->resultCount;
  const auto isUniform = [this](ir::Reg reg) { return reg == ir::noReg || isUniform_[reg]; };
  if (isPure_[position_ - 1] && std::ranges::all_of(step.instruction->args, isUniform)) {
    const ValueSet* results = executeIn(active_[0], step);
    for (uint32_t i = 0; i < count; ++i) setUniform(step.result + i, results[i]);
    if (count > 0 && !results[0].isExact()) shareDoubts();
  } else if (!executeQuickly(step)) {
    for (uint32_t i = 0; i < count; ++i) result(step.result + i);
    for (const uint32_t lane : active_) {
      const ValueSet* results = executeIn(lane, step);
      for (uint32_t i = 0; i < count; ++i) values_[(step.result + i) * lanes_ + lane] = results[i];
    }
  }
}

// The first active lane has taken a step for all, so each may be worth another attempt.
void Lockstep::shareDoubts() {
  const Invocation::Trace first = invocations_[active_[0]].trace_;
  if (!first.doubted && !first.lostBound) return;
  for (const uint32_t lane : active_) {
    invocations_[lane].trace_.doubted |= first.doubted;
    invocations_[lane].trace_.lostBound |= first.lostBound;
  }
}

// Lends the operands to the lane's own invocation, and gives the results.
const ValueSet* Lockstep::executeIn(uint32_t lane, const IntervalStep& step) {
  Invocation& invocation = invocations_[lane];
  for (const ir::Reg reg : step.instruction->args) {
    if (reg != ir::noReg) invocation.state_[reg] = operand(reg)[lane];
  }
  invocation.executeAlone(step);
  return step.result == ir::noReg ? nullptr : &invocation.state_[step.result];
}

// `quick` gives false where the operands or the result are not of the commonest kind.
template <class Quick>
bool Lockstep::forEachLane(const IntervalStep& step, Quick quick) {
  const Operand a = operand(step.a), b = operand(step.b);
  ValueSet* results = result(step.result);
  for (const uint32_t lane : active_) {
    if (!quick(lane, a[lane], b[lane], results[lane])) [[unlikely]]
      results[lane] = *executeIn(lane, step);
  }
  return true;
}

template <class Function>
bool Lockstep::onIntegers(const IntervalStep& step, Function function) {
  return forEachLane(step, [&](uint32_t, const ValueSet& a, const ValueSet& b, ValueSet& out) {
    if (!a.isExact() || !b.isExact()) return false;
    out = ValueSet::exact(function(a.bits(), b.bits()));
    return true;
  });
}

template <class Function>
bool Lockstep::onFloats(const IntervalStep& step, Function function) {
  return forEachLane(step, [&](uint32_t, const ValueSet& a, const ValueSet& b, ValueSet& out) {
    if (!a.isOrdinary() || !b.isOrdinary()) return false;
    out = function(a, b, bounds::floatRounding.value);
    return out.isOrdinary();
  });
}

// False for all but the commonest steps.
bool Lockstep::executeQuickly(const IntervalStep& step) {
  using Set = const ValueSet&;
  if (step.flags & ~ir::inherited) return false;
  switch (step.op) {
    case ir::Op::copy:
    case ir::Op::assign:
      return forEachLane(step, [](uint32_t, Set a, Set, ValueSet& out) {
        out = a;
        return true;
      });
    case ir::Op::select:
      return forEachLane(step, [c = operand(step.c)](uint32_t lane, Set a, Set b, ValueSet& out) {
        out = a.bits() ? b : c[lane];
        return a.isExact() && !out.cause();
      });
    case ir::Op::load: {
      const ir::Memory& memory = shader_.program->memories[step.index];
      if (memory.kind != ir::Memory::Kind::shared) return false;
      return forEachLane(step, [&](uint32_t lane, Set, Set offset, ValueSet& out) {
        if (!offset.isExact() || offset.bits() >= memory.size) return false;
        const ValueSet* word = storage_.readShared(step.index, offset.bits(), {lane});
        return word && !(out = *word).cause();
      });
    }
    case ir::Op::iAdd: return onIntegers(step, std::plus<uint32_t>());
    case ir::Op::iSub: return onIntegers(step, std::minus<uint32_t>());
    case ir::Op::iMul: return onIntegers(step, std::multiplies<uint32_t>());
    case ir::Op::uLess:
      return onIntegers(step, [](uint32_t a, uint32_t b) { return a < b ? ~0u : 0; });
    case ir::Op::fAdd:
      return onFloats(
          step, [&](Set a, Set b, double unit) { return addSets(a, b, unit, step.additions); });
    case ir::Op::fSub:
      return onFloats(step, [&](Set a, Set b, double unit) {
        return addSets(a, negateSet(b), unit, step.additions);
      });
    case ir::Op::fMul:
      return onFloats(step, [](Set a, Set b, double unit) { return multiplySets(a, b, unit); });
    default:
      if (step.op < ir::Op::sMin || step.op > ir::Op::uLess) return false;
      return onIntegers(step, [&](uint32_t a, uint32_t b) { return ir::evaluate(step.op, a, b); });
  }
}

}  // namespace refrast
