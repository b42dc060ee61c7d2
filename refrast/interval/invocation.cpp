#include "refrast/interval/invocation.h"

#include "refrast/interval/arithmetic.h"

namespace refrast {
namespace {

using ir::Op;

constexpr uint32_t mostForks = 4096;
constexpr double unit = bounds::floatRounding.value;

const Cause& causeOf(ir::Undefined why) {
  switch (why) {
    case ir::Undefined::outsideDomain: return causes::outsideDomain;
    case ir::Undefined::outOfRange: return causes::outOfRange;
    default: return causes::uninitialized;
  }
}

// Words have no type, but an integer that RelaxedPrecision allows is no ordinary float.
ValueSet withPrecision(const IntervalStep& step, const ValueSet& value) {
  const bool relaxed = step.flags & ir::relaxedPrecision && value.isOrdinary() && value.terms() > 0;
  return relaxed ? relax(value) : value;
}

// The commonest steps, on the commonest operands. False for all others.
inline bool executeQuickly(const IntervalStep& step, ValueSet* state) {
  const ValueSet &a = state[step.a], &b = state[step.b];
  if (step.flags & ~ir::inherited) return false;
  const auto ordinary = [&] { return a.isOrdinary() && b.isOrdinary(); };
  switch (step.op) {
    case Op::copy:
    case Op::assign: state[step.result] = a; return true;
    case Op::fAdd:
      if (!ordinary()) return false;
      state[step.result] = addSets(a, b, unit);
      return true;
    case Op::fSub:
      if (!ordinary()) return false;
      state[step.result] = addSets(a, negateSet(b), unit);
      return true;
    case Op::fMul:
      if (!ordinary()) return false;
      state[step.result] = multiplySets(a, b, unit);
      return true;
    case Op::fDiv:
      if (!ordinary()) return false;
      state[step.result] = divideSets(a, b, unit);
      return true;
    case Op::fLess:
      if (!ordinary()) return false;
      state[step.result] =
          booleanSet(truthOf(a.lowFloat() < b.highFloat(), a.highFloat() >= b.lowFloat()));
      return true;
    case Op::select:
      if (!a.isExact()) return false;
      state[step.result] = a.bits() ? b : state[step.c];
      return true;
    case Op::signedToFloat:
      if (!a.isExact() || a.bits() > 1 << FLT_MANT_DIG) return false;
      state[step.result] = ValueSet::exactFloat(static_cast<float>(a.bits()));
      return true;
    default:
      // Division, which may be undefined, lies between these.
      const bool total = (step.op >= Op::iAdd && step.op <= Op::iMul) ||
                         (step.op >= Op::sMin && step.op <= Op::uLess);
      if (!total || !a.isExact() || !b.isExact()) return false;
      state[step.result] = ValueSet::exact(ir::evaluate(step.op, a.bits(), b.bits()));
      return true;
  }
}

}  // namespace

void Invocation::prepare(const IntervalShader& shader, const Environment& environment) {
  shader_ = &shader;
  environment_ = &environment;
  state_ = shader.initialState;
}

void Invocation::start(const ValueSet* inputs, const Accessor& accessor) {
  inputs_ = inputs;
  accessor_ = accessor;
  position_ = forks_ = 0;
  iterations_ = 0;
  taint_ = failure_ = nullptr;
  mayBeKilled_ = killed_ = false;
  waiting_.clear();
  const State& initial = shader_->initialState;
  std::copy(initial.begin() + shader_->demoted, initial.end(), state_.begin() + shader_->demoted);
}

Invocation::Stop Invocation::resume() {
  const auto end = static_cast<uint32_t>(shader_->steps.size());
  while (position_ < end || isUncertain()) {
    if (isUncertain() && position_ >= waiting_.back().position) {
      wait(position_);
      takeFirstWaiting();
      continue;
    }
    const Stop stop = runToJoin(isUncertain() ? waiting_.back().position : end);
    if (stop != Stop::finished) return stop;
  }
  return Stop::finished;
}

// Gives Stop::finished at `join`, and whenever the waiting paths have changed.
Invocation::Stop Invocation::runToJoin(uint32_t join) {
  const IntervalStep* steps = shader_->steps.data();
  ValueSet* state = state_.data();
  while (position_ < join) {
    const IntervalStep& step = steps[position_++];
    if (executeQuickly(step, state)) continue;
    switch (step.op) {
      case Op::exitIf:
        if (!state[step.a].isExact()) {
          branch(step);
          return Stop::finished;
        }
        if (state[step.a].bits()) position_ = step.index;
        break;
      case Op::endLoop:
        if (environment_->inQuad) {
          --position_;
          return Stop::backEdge;
        }
        if (!goRound(step)) return Stop::finished;
        break;
      case Op::kill: endPath(); return Stop::finished;
      case Op::barrier:
        if (isUncertain() || step.index == ir::unreachableBarrier) {
          fail(step.index == ir::unreachableBarrier ? causes::unreachable : causes::uncertainLoop);
          return Stop::finished;
        }
        return step.index == ir::subgroupBarrier ? Stop::subgroupBarrier : Stop::barrier;
      default:
        if (execute(step)) break;
        --position_;
        return Stop::quad;
    }
  }
  return Stop::finished;
}

// False when it needs the quad.
bool Invocation::execute(const IntervalStep& step) {
  if (ir::isArithmetic(step.op)) {
    state_[step.result] =
        evaluateSet(step.op, step.flags, state_[step.a], state_[step.b], state_[step.c]);
    return true;
  }
  const auto set = [&](const ValueSet& value) {
    if (step.result != ir::noReg) state_[step.result] = withPrecision(step, value);
  };
  switch (step.op) {
    case Op::undefined: set(ValueSet::anything(causeOf(ir::Undefined{step.index}))); break;
    case Op::input: set(input(step)); break;
    case Op::copy:
    case Op::assign: set(state_[step.a]); break;
    case Op::demote: state_[shader_->demoted] = booleanSet(Truth::yes); break;
    case Op::isHelper: set(inputs_ ? state_[shader_->demoted] : booleanSet(Truth::maybe)); break;
    case Op::dot: set(dot(step)); break;
    case Op::wide:
      setResults(step,
                 evaluateWideSet(static_cast<ir::WideOp>(step.index), {arg(step, 0), arg(step, 1)},
                                 {arg(step, 2), arg(step, 3)}, step.flags));
      break;
    case Op::load:
    case Op::bufferSize: set(load(step)); break;
    case Op::store:
    case Op::atomic: set(store(step)); break;
    case Op::imageSample:
    case Op::imageGather:
    case Op::imageQueryLod: return !environment_->inQuad && sample(step, nullptr);
    case Op::derivativeX:
    case Op::derivativeY: return false;
    case Op::interpolateAtCentroid:
    case Op::interpolateAtSample:
    case Op::interpolateAtOffset:
      set(environment_->fragment->interpolateAt(step.op, step.index, accessor_.invocation,
                                                state_[step.a], state_[step.b]));
      break;
    case Op::emitVertex:
    case Op::endPrimitive: emit(step); break;
    case Op::subgroupLane:
    case Op::subgroupShuffle: return executeGroupOp(step);
    default: setResults(step, accessImage(step));
  }
  return true;
}

void Invocation::executeInQuad(const Quad& quad) {
  const IntervalStep& step = shader_->steps[position_];
  if (step.op == Op::derivativeX || step.op == Op::derivativeY) {
    setResults(step, std::array{derivative(step, quad)});
  } else if (step.op == Op::subgroupShuffle) {
    setResults(step, std::array{readQuad(step, quad)});
  } else if (step.op != Op::endLoop) {
    sample(step, &quad);
  }
}

void Invocation::executeAlone(const IntervalStep& step) {
  if (!executeQuickly(step, state_.data())) execute(step);
}

void Invocation::moveOn() {
  const IntervalStep& step = shader_->steps[position_++];
  if (step.op == Op::endLoop) goRound(step);
}

bool Invocation::goRound(const IntervalStep& step) {
  position_ = step.index;
  if (++iterations_ <= shader_->cache.stepBudget()) return true;
  fail(causes::tooMuchWork);
  return false;
}

void Invocation::branch(const IntervalStep& step) {
  const ValueSet& condition = state_[step.a];
  if (truthOf(condition) == Truth::yes) {
    position_ = step.index;
    return;
  }
  if (condition.cause()) taint_ = condition.cause();
  if (++forks_ > mostForks) {
    fail(taint_ ? *taint_ : causes::uncertainLoop);
  } else {
    wait(step.index);
  }
}

void Invocation::wait(uint32_t position) {
  const auto place =
      std::find_if(waiting_.begin(), waiting_.end(),
                   [position](const Waiting& each) { return each.position <= position; });
  if (place != waiting_.end() && place->position == position) {
    merge(place->state, state_);
  } else {
    waiting_.insert(place, {position, state_});
  }
}

void Invocation::merge(State& into, const State& other) const {
  for (size_t i = 0; i < into.size(); ++i) {
    if (into[i] != other[i])
      into[i] = taint_ ? ValueSet::anything(*taint_) : hull(into[i], other[i]);
  }
}

void Invocation::takeFirstWaiting() {
  position_ = waiting_.back().position;
  state_ = std::move(waiting_.back().state);
  waiting_.pop_back();
  if (!isUncertain()) taint_ = nullptr;
}

void Invocation::endPath() {
  mayBeKilled_ = true;
  if (isUncertain()) {
    takeFirstWaiting();
  } else {
    killed_ = true;
    position_ = static_cast<uint32_t>(shader_->steps.size());
  }
}

void Invocation::fail(const Cause& cause) {
  failure_ = &cause;
  waiting_.clear();
  position_ = static_cast<uint32_t>(shader_->steps.size());
}

ValueSet Invocation::input(const IntervalStep& step) const {
  const SpvBuiltIn builtIn = shader_->program->inputs[step.index].builtIn;
  if (builtIn == SpvBuiltInHelperInvocation) return booleanSet(inputs_ ? Truth::no : Truth::maybe);
  if (builtIn == SpvBuiltInInvocationId &&
      shader_->program->reflection->stage == VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT)
    return ValueSet::exact(accessor_.invocation);
  return inputs_ ? inputs_[step.index]
                 : environment_->fragment->neighbour(step.index, accessor_.invocation);
}

ValueSet Invocation::dot(const IntervalStep& step) const {
  std::array<const ValueSet*, 8> operands;
  const std::vector<ir::Reg>& args = step.instruction->args;
  for (size_t i = 0; i < args.size(); ++i) operands.at(i) = &state_[args[i]];
  return dotSet(step.flags, std::span(operands).first(args.size()));
}

void Invocation::emit(const IntervalStep& step) {
  Emission& emission = *environment_->emission;
  if (isUncertain()) emission.cause = taint_ ? taint_ : &causes::uncertainEmission;
  const size_t slots = std::max<size_t>(shader_->program->outputs.size(), 1);
  if (step.op == Op::endPrimitive) {
    emission.primitiveEnds.push_back(static_cast<uint32_t>(emission.outputs.size() / slots));
    return;
  }
  const ExecutionMode* most =
      shader_->program->reflection->findMode(SpvExecutionModeOutputVertices);
  if (most && emission.outputs.size() / slots >= most->operands[0]) {
    emission.cause = &causes::outOfRange;
    return;
  }
  for (size_t i = 0; i < step.instruction->args.size(); ++i)
    emission.outputs.push_back(arg(step, i));
}

const ValueSet& Invocation::arg(const IntervalStep& step, size_t i) const {
  const std::vector<ir::Reg>& args = step.instruction->args;
  return state_[i < args.size() && args[i] != ir::noReg ? args[i] : shader_->zero];
}

void Invocation::setResults(const IntervalStep& step, std::span<const ValueSet> values) {
  for (uint32_t i = 0; i < step.instruction->resultCount; ++i) {
    state_[step.result + i] = withPrecision(step, values[i]);
  }
}

ValueSet Invocation::output(const ir::Slot& slot) const {
  if (failure_) return ValueSet::anything(*failure_);
  const bool written =
      slot.value != ir::noReg && state_[slot.value].cause() != &causes::uninitialized;
  return written ? state_[slot.value] : ValueSet::anything(causes::unwrittenOutput);
}

Truth Invocation::discarded() const {
  if (failure_) return shader_->program->kills ? Truth::maybe : Truth::no;
  const Truth demoted = truthOf(state_[shader_->demoted]);
  if (killed_ || demoted == Truth::yes) return Truth::yes;
  return mayBeKilled_ ? Truth::maybe : demoted;
}

}  // namespace refrast
