// The commonest steps, on the commonest operands. Each gives what Invocation::execute would.
#pragma once

#include "refrast/interval/arithmetic.h"
#include "refrast/interval/interval_shader.h"

namespace refrast {

// As ValueSet::between, for the ends of ordinary values.
inline ValueSet spanningSet(float low, float high) {
  return ValueSet::computed(low == 0 ? -0.0f : low, high == 0 ? 0.0f : high,
                            std::max(std::abs(low), std::abs(high)));
}

// As dotSet. False when it may be exact.
[[gnu::always_inline]] inline bool dotQuickly(const IntervalStep& step, ValueSet* state) {
  const std::vector<ir::Reg>& args = step.instruction->args;
  Interval sum;
  double terms = 0;
  bool points = true;
  for (size_t i = 0; i < args.size(); i += 2) {
    const ValueSet &a = state[args[i]], &b = state[args[i + 1]];
    if (!a.isOrdinary() || !b.isOrdinary()) return false;
    const Interval product = productRange(a, b);
    sum = sum + product;
    terms += productTerms(a, b);
    points = points && product.isPoint() && isSingle(product.lo);
  }
  if (points) return false;
  const double roundings = static_cast<double>(static_cast<int32_t>(args.size())) / 2;
  state[step.result] = roundedSet(sum, roundings * bounds::floatRounding.value * terms, terms);
  return state[step.result].isOrdinary();
}

// `op` is the step's own, whose flags change nothing. False for all other steps and operands, and
// for a result that is doubtful or has a cause.
[[gnu::always_inline]] inline bool executeQuicklyAs(ir::Op op, const IntervalStep& step,
                                                    ValueSet* state) {
  using ir::Op;
  constexpr double unit = bounds::floatRounding.value;
  const ValueSet &a = state[step.a], &b = state[step.b];
  const auto give = [&](const ValueSet& result) {
    state[step.result] = result;
    return result.isOrdinary();
  };
  const auto ordinary = [&] { return a.isOrdinary() && b.isOrdinary(); };
  switch (op) {
    case Op::copy:
    case Op::assign: state[step.result] = a; return true;
    case Op::fAdd: return ordinary() && give(addSets(a, b, unit, step.additions));
    case Op::fSub: return ordinary() && give(addSets(a, negateSet(b), unit, step.additions));
    case Op::fMul: return ordinary() && give(multiplySets(a, b, unit));
    case Op::fDiv: return ordinary() && give(divideSets(a, b, unit));
    case Op::dot: return dotQuickly(step, state);
    case Op::fNegate: return a.isOrdinary() && a.terms() > 0 && give(negateSet(a));
    case Op::fAbs:
      return a.isOrdinary() && give(spanningSet(std::max({a.lowFloat(), -a.highFloat(), 0.0f}),
                                                std::max(-a.lowFloat(), a.highFloat())));
    case Op::fMin:
      return ordinary() && give(spanningSet(std::min(a.lowFloat(), b.lowFloat()),
                                            std::min(a.highFloat(), b.highFloat())));
    case Op::fMax:
      return ordinary() && give(spanningSet(std::max(a.lowFloat(), b.lowFloat()),
                                            std::max(a.highFloat(), b.highFloat())));
    case Op::fLess:
      if (!ordinary()) return false;
      state[step.result] =
          booleanSet(truthOf(a.lowFloat() < b.highFloat(), a.highFloat() >= b.lowFloat()));
      return state[step.result].isExact();
    case Op::select:
      if (!a.isExact()) return false;
      state[step.result] = a.bits() ? b : state[step.c];
      return !state[step.result].cause();
    case Op::signedToFloat:
      if (!a.isExact() || a.bits() > 1 << FLT_MANT_DIG) return false;
      state[step.result] = ValueSet::exactFloat(static_cast<float>(a.bits()));
      return true;
    default:
      // Division, which may be undefined, lies between these.
      const bool total = (op >= Op::iAdd && op <= Op::iMul) || (op >= Op::sMin && op <= Op::uLess);
      if (!total || !a.isExact() || !b.isExact()) return false;
      state[step.result] = ValueSet::exact(ir::evaluate(op, a.bits(), b.bits()));
      return true;
  }
}

// False too for a step with other flags than `harmless`.
[[gnu::always_inline]] inline bool executeQuickly(const IntervalStep& step, ValueSet* state,
                                                  uint8_t harmless = ir::inherited) {
  return (step.flags & ~harmless) == 0 && executeQuicklyAs(step.op, step, state);
}

}  // namespace refrast
