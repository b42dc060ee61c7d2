#include "refrast/interval/refinement.h"

#include <utility>

#include "refrast/interval/arithmetic.h"

namespace refrast {
namespace {

using ir::Op;

// Whether it may be executed many times over, with its results following from its operands.
bool isRepeatable(Op op) {
  return (op >= Op::iAdd && op <= Op::load) || op == Op::imageSample || op == Op::imageGather ||
         op == Op::imageFetch;
}

// The register that the step copies, if any.
ir::Reg copiedBy(const IntervalStep& step, const Refinement::State& state) {
  if (step.flags != 0) return ir::noReg;
  if (step.op == Op::select && state[step.a].isExact()) {
    const ir::Reg chosen = state[step.a].bits() ? step.b : step.c;
    return state[chosen].cause() ? ir::noReg : chosen;  // The cause may be this step's.
  }
  const bool copies = step.op == Op::copy || step.op == Op::assign || step.op == Op::bitsToFloat ||
                      step.op == Op::floatToBits;
  return copies ? step.a : ir::noReg;
}

bool isFloatSpan(const ValueSet& value) { return value.isOrdinary() && !isPoint(value); }

// The operand, on one side of a jump.
Case narrowedCase(Case operand, const ValueSet& value) {
  if (value == operand.value) return operand;
  const double slack = bounds::sharedValues.value * bounds::floatRounding.value * value.terms();
  operand.value = value;
  operand.inSum = narrowTo(operand.inSum, widen(value.floats(), slack));
  return operand;
}

}  // namespace

void Refinement::start(const IntervalShader& shader, bool withForms) {
  withForms_ = withForms;
  work_ = doubtCount_ = 0;
  path_.tables.assign(shader.demoted, CaseTables::none);
  path_.outcomes.clear();
  tables_.clear();
  forms_.clear();
  histories_.assign(shader.demoted, {});
  made_.resize(firstOperand + 2);
}

// With forms, each case that is a range of floats has one, so that its uses share it.
CaseTables::Id Refinement::tableOf(ir::Reg reg, const State& state) {
  CaseTables::Id& table = path_.tables[reg];
  if (!withForms_ || (table == CaseTables::none && !isFloatSpan(state[reg]))) return table;
  if (table == CaseTables::none) table = tables_.add(Case(state[reg]));
  for (Case& each : tables_.cases(table)) {
    if (each.form == AffineForms::none && isFloatSpan(each.inSum))
      each.form = forms_.independent(each.inSum.floats());
  }
  return table;
}

void Refinement::pass(const IntervalStep& step, ir::Reg from, State& state) {
  path_.tables[step.result] = tableOf(from, state);
  state[step.result] = state[from];
  if (step.op == Op::assign && state[from].isOrdinary()) limitTerms(step.result, state);
}

// See bounds::carriedValues.
void Refinement::limitTerms(ir::Reg variable, State& state) {
  History& history = histories_[variable];
  history.peak = std::max(history.peak, static_cast<float>(state[variable].floats().magnitude()));
  const float limit = static_cast<float>(bounds::carriedValues.value) * history.peak;
  if (++history.assignments < 3 || state[variable].terms() <= limit) return;
  const auto limited = [limit](ValueSet& value) {
    if (value.isOrdinary() && value.terms() > limit)
      value = ValueSet::computed(value.lowFloat(), value.highFloat(), limit);
  };
  limited(state[variable]);
  CaseTables::Id& table = path_.tables[variable];
  if (table == CaseTables::none) return;
  std::ranges::copy(tables_.cases(table), made_[0].begin());
  for (Case& each : made_[0]) {
    limited(each.value);
    limited(each.inSum);
  }
  table = tables_.add(tables_.doubts(table), made_[0]);
}

// Finds the operands that have tables, and the doubts that the step is executed for.
Doubts Refinement::gatherOperands(const IntervalStep& step, const State& state) {
  Doubts doubts;
  operands_.clear();
  for (const ir::Reg reg : step.instruction->args) {
    if (reg == ir::noReg || findOperand(reg)) continue;
    const CaseTables::Id table = tableOf(reg, state);
    if (table == CaseTables::none) continue;
    operands_.push_back({reg, table, state[reg]});
    doubts.include(tables_.doubts(table));
  }
  if (doubts.count == Doubts::most) {
    for (Operand& each : operands_) each.table = tables_.within(each.table, doubts);
  }
  return doubts;
}

void Refinement::loadCase(const IntervalStep& step, const Doubts& doubts, uint32_t index,
                          State& state) {
  const bool sums = step.op == Op::fAdd || step.op == Op::fSub || step.op == Op::dot;
  for (Operand& operand : operands_) {
    operand.loaded = &tables_.at(operand.table, doubts, index);
    state[operand.reg] = sums ? operand.loaded->inSum : operand.loaded->value;
  }
}

const Refinement::Operand* Refinement::findOperand(ir::Reg reg) const {
  for (const Operand& operand : operands_) {
    if (operand.reg == reg) return &operand;
  }
  return nullptr;
}

// Of an operand, once a case is loaded.
Case Refinement::caseOf(ir::Reg reg, const State& state) const {
  const Operand* operand = findOperand(reg);
  return operand ? *operand->loaded : Case(state[reg]);
}

// The result in the loaded case, with what the forms of the operands say about it.
Case Refinement::refine(const IntervalStep& step, const ValueSet& result, const State& state) {
  if (const ir::Reg from = copiedBy(step, state); from != ir::noReg) return caseOf(from, state);
  const bool compares = step.op >= Op::fEqual && step.op <= Op::fLessEqual &&
                        !isNarrow(step.flags) && result.isIntegerRange();
  if (!withForms_ ||
      !(compares || (isFloatSpan(result) && AffineForms::follows(step.op, step.flags))))
    return Case(result);

  const std::span operands = std::span(formOperands_).first(step.instruction->args.size());
  for (size_t i = 0; i < operands.size(); ++i) {
    const ir::Reg reg = step.instruction->args[i];
    if (!state[reg].isOrdinary()) return Case(result);
    operands[i] = {state[reg]};
    if (isPoint(state[reg])) continue;
    if (const Operand* operand = findOperand(reg)) operands[i].form = operand->loaded->form;
    if (operands[i].form == AffineForms::none)
      operands[i].form = forms_.independent(state[reg].floats());
  }
  if (compares) {
    const Interval gap = forms_.difference(operands[0], operands[1]);
    if (gap.contains(0)) return Case(result);
    return Case(booleanSet(gap.hi < 0 && step.op != Op::fEqual ? Truth::yes : Truth::no));
  }
  const AffineForms::Id form = forms_.evaluate(step.op, operands, result);
  Case refined(form == AffineForms::none ? result : narrowTo(result, forms_.range(form)));
  refined.form = form;
  return refined;
}

// Makes case `index` of the result and of the first two operands into that one and the one `count`
// further on. They are equal unless the step is doubtful here.
void Refinement::split(const IntervalStep& step, uint32_t index, uint32_t count, State& state) {
  const Case result = made_[0][index], a = caseOf(step.a, state), b = caseOf(step.b, state);
  const bool doubtful = isDoubtful(step, a.value, result.value);
  const DoubtOutcome whole = {result.value, a.value, b.value};
  const std::array outcomes = doubtful ? outcomesOf(step, whole) : std::array{whole, whole};
  for (const DoubtOutcome& outcome : outcomes) {
    made_[0][index] = doubtful ? Case(outcome.result) : result;
    made_[firstOperand][index] = narrowedCase(a, outcome.a);
    made_[firstOperand + 1][index] = narrowedCase(b, outcome.b);
    if (doubtful && step.op == Op::fract) {
      const ValueSet before = std::exchange(state[step.a], outcome.a);
      made_[0][index] = refine(step, outcome.result, state);
      state[step.a] = before;
    }
    index += count;
  }
}

bool Refinement::execute(const IntervalStep& step, State& state, const Execute& plainly) {
  ++work_;
  if (const ir::Reg from = copiedBy(step, state); from != ir::noReg) {
    pass(step, from, state);
    return true;
  }
  const uint32_t results = step.result == ir::noReg ? 0 : step.instruction->resultCount;
  for (uint32_t i = 0; i < results; ++i) path_.tables[step.result + i] = CaseTables::none;
  if (!isRepeatable(step.op)) return plainly(step);

  Doubts doubts = gatherOperands(step, state);
  const bool maySplit = doubts.count < Doubts::most && results <= 2;
  bool done = true, doubtful = false;
  inOneCase_ = doubts.count > 0;
  for (uint32_t index = 0; index < doubts.cases() && done; ++index) {
    loadCase(step, doubts, index, state);
    done = plainly(step);
    made_[0][index] = refine(step, state[step.result], state);
    for (uint32_t i = 1; i < results; ++i) made_[i][index] = Case(state[step.result + i]);
    doubtful |= maySplit && isDoubtful(step, state[step.a], made_[0][index].value);
  }
  inOneCase_ = false;
  work_ += doubts.cases() - 1;
  for (uint32_t index = 0; index < doubts.cases() && done && doubtful; ++index) {
    loadCase(step, doubts, index, state);
    split(step, index, doubts.cases(), state);
    made_[1][index + doubts.cases()] = made_[1][index];
  }
  for (const Operand& operand : operands_) state[operand.reg] = operand.whole;
  if (!done) return false;

  if (doubtful) {
    doubts = doubts.with(doubtCount_++);
    if (isFloatSpan(state[step.a])) path_.tables[step.a] = tables_.add(doubts, made_[firstOperand]);
    if (isFloatSpan(state[step.b]))
      path_.tables[step.b] = tables_.add(doubts, made_[firstOperand + 1]);
  }
  for (uint32_t i = 0; i < results; ++i) {
    CaseTables::Id& table = path_.tables[step.result + i];
    const bool plain = doubts.count == 0 && made_[i][0].form == AffineForms::none;
    table = plain ? CaseTables::none : tables_.add(doubts, made_[i]);
    state[step.result + i] = doubts.count == 0 ? made_[i][0].value : tables_.hullOf(table);
  }
  return true;
}

void Refinement::assume(ir::Reg condition, bool value, State& state, Path& path) {
  const CaseTables::Id table = path.tables[condition];
  const Doubts doubts = tables_.doubts(table);
  for (size_t axis = 0; axis < doubts.count; ++axis) {
    std::array<bool, 2> possible = {};
    for (uint32_t index = 0; index < doubts.cases(); ++index) {
      const Truth truth = truthOf(tables_.cases(table)[index].value);
      possible[index >> axis & 1] |= truth != (value ? Truth::no : Truth::yes);
    }
    if (possible[0] == possible[1]) continue;
    path.outcomes.emplace_back(doubts.ids[axis], possible[1]);
    for (size_t reg = 0; reg < path.tables.size(); ++reg) {
      const CaseTables::Id left = tables_.given(path.tables[reg], doubts.ids[axis], possible[1]);
      if (std::exchange(path.tables[reg], left) != left) state[reg] = tables_.hullOf(left);
    }
  }
  work_ += path.tables.size() / 16;
}

void Refinement::merge(const State& intoState, Path& into, const State& otherState,
                       const Path& other, bool forget) {
  // A doubt that went different ways on the two tells their values apart.
  std::optional<std::pair<uint32_t, bool>> parting;
  std::erase_if(into.outcomes, [&](const std::pair<uint32_t, bool>& own) {
    const auto found =
        std::ranges::find(other.outcomes, own.first, &std::pair<uint32_t, bool>::first);
    if (found != other.outcomes.end() && *found != own && !parting) parting = own;
    return found == other.outcomes.end() || *found != own;
  });
  for (size_t reg = 0; reg < into.tables.size(); ++reg) {
    std::array sides = {into.tables[reg], other.tables[reg]};
    if (sides[0] == sides[1] && intoState[reg] == otherState[reg]) continue;
    into.tables[reg] = CaseTables::none;
    if (forget) continue;
    Doubts doubts;
    for (size_t i = 0; i < sides.size(); ++i) {
      if (sides[i] == CaseTables::none)
        sides[i] = tables_.add(Case((i ? otherState : intoState)[reg]));
      doubts.include(tables_.doubts(sides[i]), Doubts::most - 1);
    }
    for (CaseTables::Id& side : sides) side = tables_.within(side, doubts);
    for (uint32_t index = 0; index < doubts.cases(); ++index) {
      const Case &own = tables_.at(sides[0], doubts, index),
                 &theirs = tables_.at(sides[1], doubts, index);
      made_[0][index] = !parting ? hull(own, theirs) : parting->second ? theirs : own;
      made_[0][index + doubts.cases()] = parting && parting->second ? own : theirs;
    }
    into.tables[reg] = tables_.add(parting ? doubts.with(parting->first) : doubts, made_[0]);
  }
  work_ += into.tables.size() / 4;
}

}  // namespace refrast
