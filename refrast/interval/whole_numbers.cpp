#include "refrast/interval/whole_numbers.h"

#include "refrast/interval/arithmetic.h"

namespace refrast {
namespace {

using ir::Op;

constexpr double largestWhole = 1 << FLT_MANT_DIG;

bool isSum(Op op) { return op == Op::fAdd || op == Op::fSub; }
bool isProduct(Op op) { return op == Op::fMul || op == Op::fDiv; }
bool dropsFraction(Op op) { return op == Op::floor || op == Op::trunc; }

class RemainderFinder {
 public:
  explicit RemainderFinder(const IntervalShader& shader)
      : shader_(shader), kinds_(shader.definitions.size()), hasOtherUse_(kinds_.size()) {
    for (const IntervalStep& step : shader.steps) {
      if (isRemainder(step)) kinds_[step.result] = Remainder::itself;
      for (const ir::Reg arg : step.instruction->args) {
        if (arg != ir::noReg && !dropsFraction(step.op)) hasOtherUse_[arg] = true;
      }
    }
    while (spread()) continue;
  }

  Remainder takenInBy(const IntervalStep& step) const {
    if (isSum(step.op)) return std::min(kinds_[step.result], Remainder::inSum);
    if (!isProduct(step.op)) return Remainder::none;
    const Remainder kind = std::max(kinds_[step.a], kinds_[step.b]);
    const IntervalStep* factor = definition(kinds_[step.a] == kind ? step.b : step.a);
    const bool roundsAlone = step.op == Op::fMul && !hasOtherUse_[step.result] && factor &&
                             (isConstant(*factor) || factor->op == Op::load);
    return kind == Remainder::itself && roundsAlone ? Remainder::scaledToFloor : kind;
  }

 private:
  // For a constant it is whichever step comes next, if any.
  const IntervalStep* definition(ir::Reg reg) const {
    const uint32_t at = shader_.definitions[reg];
    if (at == IntervalShader::noStep) return nullptr;
    return at < shader_.steps.size() && shader_.steps[at].result == reg ? &shader_.steps[at]
                                                                        : &constant_;
  }
  bool isConstant(const IntervalStep& step) const { return &step == &constant_; }

  // Whether `reg` is x, or a few sums and products away from it.
  bool follows(ir::Reg reg, ir::Reg x, int depth) const {
    if (reg == x) return true;
    const IntervalStep* step = definition(reg);
    if (depth == 0 || !step || (!isSum(step->op) && !isProduct(step->op))) return false;
    return follows(step->a, x, depth - 1) || follows(step->b, x, depth - 1);
  }

  // Whether `reg` is n * floor(x / n), in any spelling.
  bool isMultipleBelow(ir::Reg reg, ir::Reg x) const {
    const IntervalStep* step = definition(reg);
    if (step && step->op == Op::fNegate) step = definition(step->a);
    const auto isQuotient = [&](ir::Reg factor) {
      const IntervalStep* whole = definition(factor);
      return whole && dropsFraction(whole->op) && follows(whole->a, x, 3);
    };
    return step && step->op == Op::fMul && (isQuotient(step->a) || isQuotient(step->b));
  }

  bool isRemainder(const IntervalStep& step) const {
    return isSum(step.op) && (isMultipleBelow(step.b, step.a) || isMultipleBelow(step.a, step.b));
  }

  // One pass. Returns whether it found anything new.
  bool spread() {
    bool changed = false;
    for (const IntervalStep& step : shader_.steps) {
      Remainder kind = Remainder::none;
      if (isSum(step.op))
        kind = std::min(std::max(kinds_[step.a], kinds_[step.b]), Remainder::inSum);
      if (step.op == Op::select) kind = std::max(kinds_[step.b], kinds_[step.c]);
      if (step.op == Op::copy || step.op == Op::assign || step.op == Op::fNegate ||
          step.op == Op::bitsToFloat || step.op == Op::floatToBits) {
        kind = kinds_[step.a];
      }
      if (kind == Remainder::none || kind <= kinds_[step.result]) continue;
      kinds_[step.result] = kind;
      changed = true;
    }
    return changed;
  }

  const IntervalShader& shader_;
  const IntervalStep constant_ = {.op = Op::constant};
  std::vector<Remainder> kinds_;   // By register.
  std::vector<bool> hasOtherUse_;  // Than to drop its fraction.
};

bool isWhole(const ValueSet& value) {
  const float x = value.lowFloat();
  return isPoint(value) && std::abs(x) <= largestWhole &&
         static_cast<float>(static_cast<int32_t>(x)) == x;
}

ValueSet withoutTerms(const ValueSet& value) {
  if (!isWhole(value)) return value;
  return ValueSet::computed(value.lowFloat(), value.highFloat(), std::abs(value.lowFloat()));
}

// In any order, no partial sum exceeds all the positive terms, or all the negative ones.
std::optional<ValueSet> wholeSum(const ValueSet& a, const ValueSet& b) {
  const double sum = double{a.lowFloat()} + b.lowFloat(), terms = double{a.terms()} + b.terms();
  if (!isWhole(a) || !isWhole(b) || terms + std::abs(sum) > 2 * largestWhole) return std::nullopt;
  return roundedSet(sum, 0, terms);
}

}  // namespace

void markRemainders(IntervalShader& shader) {
  const auto drops = [](const IntervalStep& step) { return dropsFraction(step.op); };
  if (std::ranges::none_of(shader.steps, drops)) return;
  const RemainderFinder finder(shader);
  for (IntervalStep& step : shader.steps) {
    if (step.flags & ~(ir::inherited | ir::noContraction)) continue;
    step.remainder = finder.takenInBy(step);
    if (step.remainder != Remainder::none) step.flags |= remainderFlag;
  }
}

std::optional<ValueSet> evaluateOnRemainder(const IntervalStep& step, const ValueSet& a,
                                            const ValueSet& b) {
  constexpr double rounding = bounds::floatRounding.value;
  if (!a.isOrdinary() || !b.isOrdinary()) return std::nullopt;
  if (isSum(step.op)) return wholeSum(a, step.op == Op::fAdd ? b : negateSet(b));
  const double product = double{a.lowFloat()} * b.lowFloat();
  if (step.op == Op::fMul && isWhole(a) && isWhole(b) && std::abs(product) <= largestWhole)
    return roundedSet(product, 0, std::abs(product));
  if (step.remainder == Remainder::inSum || (!isWhole(a) && !isWhole(b))) return std::nullopt;
  if (step.op == Op::fDiv) return divideSets(withoutTerms(a), withoutTerms(b), rounding);
  if (step.remainder == Remainder::scaledToFloor && isPoint(a) && isPoint(b)) {
    const ValueSet neighbours = ValueSet::between(product);
    if (neighbours.isOrdinary()) return neighbours;
  }
  return multiplySets(withoutTerms(a), withoutTerms(b), rounding);
}

}  // namespace refrast
