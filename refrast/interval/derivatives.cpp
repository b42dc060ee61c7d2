// Vulkan spec, shaders-derivative-operations.
//
// The pixels of a quad share their vertices, and with them most of their error, so the difference
// of their intervals is far wider than the truth. The slope of a smooth expression is therefore
// carried from the slopes of the inputs, by the mean value theorem.
#include "refrast/interval/arithmetic.h"
#include "refrast/interval/invocation.h"

namespace refrast {
namespace {

using ir::Op;

constexpr int mostSlopeSteps = 96;
// How far from a pixel the origin of an input's plane equation may be.
constexpr double planeReach = 4096;

// A value in one pixel, and its slope.
struct Term {
  Interval value;
  SlopeBox slope;

  Interval overQuad() const { return widen(value, slope.spread()); }
};

// The slope of min(a, b).
SlopeBox lesserSlope(const Term& a, const Term& b, bool greater) {
  if (a.overQuad().overlaps(b.overQuad())) return hull(a.slope, b.slope);
  return (a.value.lo < b.value.lo) != greater ? a.slope : b.slope;
}

// These add to `sum`, and are false when there is no slope.
bool addQuotientSlope(const Term& a, const Term& b, SlopeBox& sum) {
  const Interval divisor = b.overQuad();
  if (divisor.contains(0)) return false;
  const Interval inverse(1 / divisor.hi, 1 / divisor.lo);
  sum = sum + (a.slope + b.slope * -(a.overQuad() * inverse)) * inverse;
  return true;
}

[[gnu::always_inline]] inline bool addExactSlope(Op op, const Term& a, const Term& b,
                                                 SlopeBox& sum) {
  const auto add = [&sum](const SlopeBox& slope) {
    sum = sum + slope;
    return true;
  };
  switch (op) {
    case Op::copy:
    case Op::bitsToFloat:
    case Op::roundToHalf: return add(a.slope);
    case Op::fNegate: return add(-a.slope);
    case Op::fAdd: return add(a.slope + b.slope);
    case Op::fSub: return add(a.slope + -b.slope);
    case Op::fMul: return add(a.slope * b.overQuad() + b.slope * a.overQuad());
    case Op::fDiv: return addQuotientSlope(a, b, sum);
    case Op::fAbs: return add(lesserSlope(a, {-a.value, -a.slope}, true));
    case Op::fMin:
    case Op::fMax: return add(lesserSlope(a, b, op == Op::fMax));
    case Op::floor:
    case Op::fract:
      return std::floor(a.overQuad().lo) == std::floor(a.overQuad().hi) &&
             (op == Op::floor || add(a.slope));
    case Op::sqrt:
    case Op::inverseSqrt: {
      const Interval x = a.overQuad();
      return x.lo > 0 && add(a.slope * (op == Op::sqrt ? 0.5 / sqrt(x) : -0.5 / (x * sqrt(x))));
    }
    default: return false;
  }
}

// The relative error that a step adds in each pixel on its own.
double noiseOf(const IntervalStep& step) {
  const double unit = step.op == Op::roundToHalf ? bounds::halfRounding.value : unitOf(step.flags);
  return unit * (step.op >= Op::fDiv ? bounds::division.value + bounds::inverseSqrt.value : 1);
}

}  // namespace

std::optional<QuadSlope> quotientSlope(Interval a, const QuadSlope& ofA, Interval b,
                                       const QuadSlope& ofB) {
  SlopeBox slope;
  if (!addQuotientSlope({a, SlopeBox::of(ofA)}, {b, SlopeBox::of(ofB)}, slope)) return std::nullopt;
  return slope.ranges();
}

// Of a register that varies. False when it is not known to be smooth.
bool Invocation::findSlope(ir::Reg reg, int& fuel, SlopeBox& found) const {
  const ValueSet& value = state_[reg];
  if (shader_->definitions[reg] == IntervalShader::noStep || !value.isOrdinary() || --fuel < 0)
    return false;
  const IntervalStep& step = shader_->steps[shader_->definitions[reg]];
  if (step.op == Op::input) {
    const SlopeBox given = SlopeBox::of(environment_->fragment->slope(step.index));
    const double spread = given.spread();
    if (!std::isfinite(spread)) return false;
    const double noise = bounds::derivativeNoise.under(assumptionsOf(step.flags)) *
                         (value.terms() + planeReach * spread);
    found = given.withNoise(isNarrow(step.flags) ? noise + noiseOf(step) * value.terms()
                                                 : std::min(noise, value.floats().width()));
    return true;
  }
  if (step.op == Op::select && !shader_->varies[step.a] && state_[step.a].isExact()) {
    const ir::Reg chosen = state_[step.a].bits() ? step.b : step.c;
    found = {};
    return !shader_->varies[chosen] || findSlope(chosen, fuel, found);
  }
  if (step.op == Op::bitsToFloat && !ir::isMark(step.op, step.flags)) return false;
  if (step.op != Op::copy && step.op != Op::dot && !ir::isArithmetic(step.op)) return false;

  // A variable may have changed since the step read it, but not its slope if that is 0.
  const bool needsValue = step.op != Op::fAdd && step.op != Op::fSub;
  const auto findTerm = [&](ir::Reg operand, Term & term) __attribute__((always_inline)) {
    if (needsValue && operand != shader_->zero &&
        shader_->definitions[operand] == IntervalShader::noStep)
      return false;
    term.value = state_[operand].floats();
    return state_[operand].isOrdinary() &&
           (!shader_->varies[operand] || findSlope(operand, fuel, term.slope));
  };
  SlopeBox sum;
  const std::vector<ir::Reg>& args = step.instruction->args;
  for (size_t i = 0; i < args.size(); i += 2) {
    Term a, b;
    if (!findTerm(args[i], a) || !findTerm(i + 1 < args.size() ? args[i + 1] : shader_->zero, b) ||
        !addExactSlope(step.op == Op::dot ? Op::fMul : step.op, a, b, sum)) {
      return false;
    }
  }
  found = sum.withNoise(noiseOf(step) * (value.terms() + sum.spread()));
  return true;
}

// Nothing when it needs the quad.
std::optional<Invocation::Slope> Invocation::difference(ir::Reg reg, const IntervalStep& step,
                                                        const Quad* quad) const {
  int fuel = mostSlopeSteps;
  SlopeBox box;
  const bool isSmooth = !shader_->varies[reg] || findSlope(reg, fuel, box);
  if (!quad)
    return isSmooth && !step.mayDiverge ? std::optional(Slope{box.ranges()}) : std::nullopt;
  const std::optional<QuadSlope> smooth = isSmooth ? std::optional(box.ranges()) : std::nullopt;
  // Where quads start shows only in what is not smooth.
  if (!smooth && step.flags & liftedFlag) return Slope{{}, &causes::onlyAssumed};

  std::array<Interval, 4> values;
  for (size_t pixel = 0; pixel < values.size(); ++pixel) {
    const Invocation* other = (*quad)[pixel];
    if (!other || (step.mayDiverge && (other->isUncertain() || other->mayBeKilled_))) {
      return Slope{{}, &causes::divergentDerivative};
    }
    const ValueSet value = evaluateSet(Op::fAdd, 0, other->state_[reg], {});
    if (value.cause()) return smooth ? Slope{*smooth} : Slope{{}, value.cause()};
    values[pixel] = value.floats();
  }
  const bool fine = step.op != Op::imageSample && step.op != Op::imageQueryLod &&
                    static_cast<ir::Derivative>(step.index) == ir::Derivative::fine;
  const std::array<Interval, 2> rows = {values[1] - values[0], values[3] - values[2]};
  const std::array<Interval, 2> columns = {values[2] - values[0], values[3] - values[1]};
  QuadSlope found = {fine ? rows[accessor_.invocation / 2] : hull(rows[0], rows[1]),
                     fine ? columns[accessor_.invocation % 2] : hull(columns[0], columns[1])};
  if (smooth && step.flags & liftedFlag) return Slope{*smooth};
  if (smooth && found.x.overlaps(smooth->x) && found.y.overlaps(smooth->y)) {
    found = {intersect(found.x, smooth->x), intersect(found.y, smooth->y)};
  }
  return Slope{found};
}

ValueSet Invocation::derivative(const IntervalStep& step, const Quad& quad) const {
  const Slope found = *difference(step.a, step, &quad);
  if (found.cause) return ValueSet::anything(*found.cause);
  const Interval range = step.op == Op::derivativeX ? found.x : found.y;
  return roundedSet(range, noiseOf(step) * range.magnitude(), range.magnitude());
}

}  // namespace refrast
