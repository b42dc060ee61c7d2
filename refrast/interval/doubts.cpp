#include "refrast/interval/doubts.h"

#include "refrast/interval/arithmetic.h"

namespace refrast {
namespace {

using ir::Op;

// An end at 0 stays in, and stands for the denormals beside it, which a device may keep.
Interval upTo(double x, bool included) {
  return {-INFINITY, included || x == 0 ? x : std::nextafter(static_cast<float>(x), -INFINITY)};
}
Interval onwardFrom(double x, bool included) { return -upTo(-x, included); }

bool roundsToWhole(Op op) { return op >= Op::floor && op <= Op::round; }
bool convertsToInteger(Op op) { return op == Op::floatToSigned || op == Op::floatToUnsigned; }

// `lower` is the lesser of the two whole numbers that the step may give.
void narrowAtJump(Op op, double lower, std::array<DoubtOutcome, 2>& outcomes) {
  const bool nearest = op == Op::round || op == Op::roundEven;
  const bool down = op == Op::floor || op == Op::fract || (op != Op::ceil && lower >= 0);
  const double jump = lower + (nearest ? 0.5 : down ? 1 : 0);
  if (!isSingle(jump)) return;
  outcomes[0].a = narrowTo(outcomes[0].a, upTo(jump, nearest || !down));
  outcomes[1].a = narrowTo(outcomes[1].a, onwardFrom(jump, nearest || down));
}

// Where `less` is below `more`.
void narrowInOrder(ValueSet& less, ValueSet& more, bool orEqual) {
  less = narrowTo(less, upTo(more.highFloat(), orEqual));
  more = narrowTo(more, onwardFrom(less.lowFloat(), orEqual));
}

}  // namespace

ValueSet narrowTo(const ValueSet& value, Interval range) {
  const Interval inside = intersect(value.floats(), range);
  if (inside.isEmpty() || inside == value.floats()) return value;
  const ValueSet ends = ValueSet::between(inside);
  return ends.isOrdinary() ? ValueSet::computed(ends.lowFloat(), ends.highFloat(), value.terms())
                           : value;
}

bool isDoubtful(const IntervalStep& step, const ValueSet& a, const ValueSet& result) {
  if (result.isIntegerRange()) return result.signedIntegers().width() == 1;
  if (!result.isOrdinary()) return false;
  if (roundsToWhole(step.op)) return result.floats().width() == 1;
  return step.op == Op::fract && !isNarrow(step.flags) && a.isOrdinary() &&
         std::floor(a.floats().hi) - std::floor(a.floats().lo) == 1;
}

std::array<DoubtOutcome, 2> outcomesOf(const IntervalStep& step, const DoubtOutcome& whole) {
  std::array outcomes = {whole, whole};
  const bool integers = whole.result.isIntegerRange();
  const Interval ends = integers ? whole.result.signedIntegers() : whole.result.floats();
  for (size_t i = 0; i < outcomes.size(); ++i) {
    const double end = i == 0 ? ends.lo : ends.hi;
    outcomes[i].result =
        integers ? ValueSet::exact(static_cast<int32_t>(end)) : ValueSet::between(end);
  }
  // A 16-bit operation sees other values than its operands hold.
  if (isNarrow(step.flags) || !whole.a.isOrdinary() || !whole.b.isOrdinary()) return outcomes;
  if (step.op == Op::fract) {
    narrowAtJump(step.op, std::floor(whole.a.floats().lo), outcomes);
    for (DoubtOutcome& each : outcomes) each.result = evaluateSet(step.op, step.flags, each.a);
  } else if (roundsToWhole(step.op) || convertsToInteger(step.op)) {
    narrowAtJump(step.op, ends.lo, outcomes);
  } else if ((step.op == Op::fLess || step.op == Op::fLessEqual) && step.a != step.b) {
    // True is -1, so it comes first.
    narrowInOrder(outcomes[0].a, outcomes[0].b, step.op == Op::fLessEqual);
    narrowInOrder(outcomes[1].b, outcomes[1].a, step.op == Op::fLess);
  }
  return outcomes;
}

}  // namespace refrast
