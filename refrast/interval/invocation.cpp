#include "refrast/interval/invocation.h"

#include "refrast/interval/quick_steps.h"
#include "refrast/interval/whole_numbers.h"

namespace refrast {
namespace {

using ir::Op;

constexpr uint32_t mostForks = 4096;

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
  attempt_ = Attempt::plain;
  carefulSteps_ = 0;
  trace_ = {};
  waiting_.clear();
  const State& initial = shader_->initialState;
  std::copy(initial.begin() + shader_->demoted, initial.end(), state_.begin() + shader_->demoted);
}

void Invocation::takeCare(Attempt attempt, uint64_t steps) {
  attempt_ = attempt;
  if (attempt == Attempt::plain) return;
  carefulSteps_ = steps;
  refinement_.start(*shader_, attempt == Attempt::withForms);
}

Invocation::Stop Invocation::resume() {
  const auto end = static_cast<uint32_t>(shader_->steps.size());
  while (position_ < end || isUncertain()) {
    if (isUncertain() && position_ >= waiting_.back().position) {
      wait(position_, state_, refinement_.path());
      takeFirstWaiting();
      continue;
    }
    const Stop stop = runToJoin(isUncertain() ? waiting_.back().position : end);
    if (stop != Stop::finished) return stop;
  }
  // A workgroup has too many invocations for each to keep its tables.
  if (attempt_ != Attempt::plain &&
      shader_->program->reflection->stage == VK_SHADER_STAGE_COMPUTE_BIT) {
    refinement_ = {};
    carefulSteps_ = 0;
  }
  return Stop::finished;
}

// Gives Stop::finished at `join`, and whenever the waiting paths have changed.
Invocation::Stop Invocation::runToJoin(uint32_t join) {
  const IntervalStep* steps = shader_->steps.data();
  ValueSet* state = state_.data();
  if (carefulSteps_ != 0 && refinement_.work() > carefulSteps_) carefulSteps_ = 0;
  const bool careful = carefulSteps_ != 0;
  while (position_ < join) {
    const IntervalStep& step = steps[position_++];
    if (!careful && executeQuickly(step, state)) continue;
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
        if (!goRound(step) || careful) return Stop::finished;
        break;
      case Op::kill: endPath(); return Stop::finished;
      case Op::barrier:
        if (isUncertain() || step.index == ir::unreachableBarrier) {
          fail(step.index == ir::unreachableBarrier ? causes::unreachable : causes::uncertainLoop);
          return Stop::finished;
        }
        return step.index == ir::subgroupBarrier ? Stop::subgroupBarrier : Stop::barrier;
      default:
        if (careful ? executeCarefully(step) : execute(step)) break;
        --position_;
        return Stop::quad;
    }
  }
  return Stop::finished;
}

bool Invocation::executeCarefully(const IntervalStep& step) {
  return refinement_.execute(step, state_, [this](const IntervalStep& each) {
    return executeQuickly(each, state_.data()) || execute(each);
  });
}

ValueSet Invocation::arithmetic(const IntervalStep& step) const {
  const ValueSet &a = state_[step.a], &b = state_[step.b];
  // Vulkan spec, spirvenv-precision-operation: then no infinity may be overlooked.
  const bool sameInfinity = step.op == Op::fEqual && shader_->keepsInfinities && a == b &&
                            a.isExact() && std::isinf(a.lowFloat()) && !isNarrow(step.flags);
  return sameInfinity ? booleanSet(Truth::yes)
                      : evaluateSet(step.op, step.flags, a, b, state_[step.c]);
}

// False when it needs the quad.
bool Invocation::execute(const IntervalStep& step) {
  if (step.flags & remainderFlag) {
    const std::optional<ValueSet> result =
        evaluateOnRemainder(step, state_[step.a], state_[step.b]);
    if (result && !result->cause()) {
      state_[step.result] = *result;
      return true;
    }
    if (executeQuickly(step, state_.data(), ir::inherited | remainderFlag)) return true;
  }
  if (ir::isArithmetic(step.op)) {
    state_[step.result] = arithmetic(step);
    noteResult(step);
    return true;
  }
  const auto set = [&](const ValueSet& value) {
    if (step.op == Op::load && !value.isExact() &&
        shader_->program->memories[step.index].kind != ir::Memory::Kind::local)
      noteRead(value);
    if (step.result == ir::noReg) return;
    state_[step.result] = withPrecision(step, value);
    if (value.cause() && (step.op == Op::dot || step.op == Op::load))
      locateCause(step, state_[step.result]);
  };
  switch (step.op) {
    case Op::undefined: set(ValueSet::anything(causeOf(ir::Undefined{step.index}))); break;
    case Op::input: set(input(step)); break;
    case Op::copy:
    case Op::assign: set(state_[step.a]); break;
    case Op::demote: state_[shader_->demoted] = booleanSet(Truth::yes); break;
    case Op::isHelper: set(inputs_ ? state_[shader_->demoted] : booleanSet(Truth::maybe)); break;
    case Op::dot: set(dot(step)); break;
    case Op::wide: executeWide(step); break;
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

void Invocation::executeWide(const IntervalStep& step) {
  const auto op = static_cast<ir::WideOp>(step.index);
  const std::vector<ir::Reg>& args = step.instruction->args;
  WideSet result =
      evaluateWideSet(op, {arg(step, 0), arg(step, 1)}, {arg(step, 2), arg(step, 3)}, step.flags);
  // This is how a double is tested for NaN.
  if (op == ir::WideOp::fEqual && args[0] == args[2] && args[1] == args[3] && !result[0].cause())
    result[0] = booleanSet(Truth::yes);
  // The low word of any inexact double is unknown, which is no loss.
  const bool lostBefore = trace_.lostBound;
  setResults(step, result);
  if (!result[1].cause()) trace_.lostBound = lostBefore;
  if (!result[0].cause()) noteResult(step);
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
    trace_.lostBound |= !taint_;
    fail(taint_ ? *taint_
                : shader_->locator.locate(causes::uncertainLoop, step.instruction->source));
  } else if (carefulSteps_ == 0) {
    wait(step.index, state_, refinement_.path());
  } else {
    State leaving = state_;
    Refinement::Path path = refinement_.path();
    refinement_.assume(step.a, true, leaving, path);
    refinement_.assume(step.a, false, state_, refinement_.path());
    wait(step.index, leaving, path);
  }
}

void Invocation::wait(uint32_t position, const State& state, const Refinement::Path& path) {
  const bool careful = carefulSteps_ != 0;
  const auto place =
      std::find_if(waiting_.begin(), waiting_.end(),
                   [position](const Waiting& each) { return each.position <= position; });
  if (place != waiting_.end() && place->position == position) {
    if (careful) refinement_.merge(place->state, place->path, state, path, taint_ != nullptr);
    merge(place->state, state);
  } else {
    waiting_.insert(place, {position, state, careful ? path : Refinement::Path()});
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
  if (carefulSteps_ != 0) refinement_.path() = std::move(waiting_.back().path);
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
    ValueSet& result = state_[step.result + i] = withPrecision(step, values[i]);
    if (result.cause()) locateCause(step, result);
    if (step.op != Op::wide) noteRead(result);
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
