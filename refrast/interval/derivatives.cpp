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

QuadSlope operator+(const QuadSlope& a, const QuadSlope& b) { return {a.x + b.x, a.y + b.y}; }
QuadSlope operator*(const QuadSlope& a, Interval factor) { return {a.x * factor, a.y * factor}; }
QuadSlope withNoise(const QuadSlope& a, double eachPixel) {
  return {widen(a.x, 2 * eachPixel), widen(a.y, 2 * eachPixel)};
}
double spread(const QuadSlope& slope) { return slope.x.magnitude() + slope.y.magnitude(); }

// A value in one pixel, and its slope.
struct Term {
  Interval value;
  QuadSlope slope;

  Interval overQuad() const { return widen(value, spread(slope)); }
};

QuadSlope productSlope(const Term& a, const Term& b) {
  return a.slope * b.overQuad() + b.slope * a.overQuad();
}

// The slope of min(a, b).
QuadSlope lesserSlope(const Term& a, const Term& b, bool greater) {
  if (a.overQuad().overlaps(b.overQuad()))
    return {hull(a.slope.x, b.slope.x), hull(a.slope.y, b.slope.y)};
  return (a.value.lo < b.value.lo) != greater ? a.slope : b.slope;
}

std::optional<QuadSlope> exactSlope(Op op, const Term& a, const Term& b) {
  const Interval x = a.overQuad();
  const Term negated = {-a.value, a.slope * -1};
  switch (op) {
    case Op::copy:
    case Op::bitsToFloat:
    case Op::roundToHalf: return a.slope;
    case Op::fNegate: return negated.slope;
    case Op::fAdd: return a.slope + b.slope;
    case Op::fSub: return a.slope + b.slope * -1;
    case Op::fMul: return productSlope(a, b);
    case Op::fDiv: return quotientSlope(a.value, a.slope, b.value, b.slope);
    case Op::fAbs: return lesserSlope(a, negated, true);
    case Op::fMin:
    case Op::fMax: return lesserSlope(a, b, op == Op::fMax);
    case Op::floor:
    case Op::fract:
      if (std::floor(x.lo) != std::floor(x.hi)) return std::nullopt;
      return op == Op::fract ? a.slope : QuadSlope();
    case Op::sqrt:
    case Op::inverseSqrt:
      if (x.lo <= 0) return std::nullopt;
      return a.slope * (op == Op::sqrt ? 0.5 / sqrt(x) : -0.5 / (x * sqrt(x)));
    default: return std::nullopt;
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
  const Interval divisor = Term{b, ofB}.overQuad();
  if (divisor.contains(0)) return std::nullopt;
  return (ofA + ofB * -(Term{a, ofA}.overQuad() / divisor)) * (1.0 / divisor);
}

std::optional<QuadSlope> Invocation::slope(ir::Reg reg, int& fuel) const {
  if (!shader_->varies[reg]) return QuadSlope();
  const ValueSet& value = state_[reg];
  if (shader_->definitions[reg] == IntervalShader::noStep || !value.isOrdinary() || --fuel < 0) {
    return std::nullopt;
  }
  const IntervalStep& step = shader_->steps[shader_->definitions[reg]];
  if (step.op == Op::input) {
    const QuadSlope given = environment_->fragment->slope(step.index);
    if (!given.x.isFinite() || !given.y.isFinite()) return std::nullopt;
    const double noise = bounds::derivativeNoise.under(assumptionsOf(step.flags)) *
                         (value.terms() + planeReach * spread(given));
    return withNoise(given, isNarrow(step.flags) ? noise + noiseOf(step) * value.terms()
                                                 : std::min(noise, value.floats().width()));
  }
  if (step.op == Op::select && !shader_->varies[step.a] && state_[step.a].isExact())
    return slope(state_[step.a].bits() ? step.b : step.c, fuel);
  if (step.op == Op::bitsToFloat && !ir::isMark(step.op, step.flags)) return std::nullopt;
  if (step.op != Op::copy && step.op != Op::dot && !ir::isArithmetic(step.op)) return std::nullopt;

  // A variable may have changed since the step read it, but not its slope if that is 0.
  const auto term = [&](ir::Reg operand) -> std::optional<Term> {
    const bool variable =
        operand != shader_->zero && shader_->definitions[operand] == IntervalShader::noStep;
    const bool needsValue = step.op != Op::fAdd && step.op != Op::fSub;
    if ((variable && needsValue) || !state_[operand].isOrdinary()) return std::nullopt;
    const std::optional<QuadSlope> found = slope(operand, fuel);
    if (!found) return std::nullopt;
    return Term{state_[operand].floats(), *found};
  };
  QuadSlope sum;
  const std::vector<ir::Reg>& args = step.instruction->args;
  for (size_t i = 0; i < args.size(); i += 2) {
    const std::optional<Term> a = term(args[i]),
                              b = term(i + 1 < args.size() ? args[i + 1] : shader_->zero);
    const std::optional<QuadSlope> part =
        a && b ? exactSlope(step.op == Op::dot ? Op::fMul : step.op, *a, *b) : std::nullopt;
    if (!part) return std::nullopt;
    sum = sum + *part;
  }
  return withNoise(sum, noiseOf(step) * (value.terms() + spread(sum)));
}

// Nothing when it needs the quad.
std::optional<Invocation::Slope> Invocation::difference(ir::Reg reg, const IntervalStep& step,
                                                        const Quad* quad) const {
  int fuel = mostSlopeSteps;
  const std::optional<QuadSlope> smooth = slope(reg, fuel);
  if (!quad) return smooth && !step.mayDiverge ? std::optional(Slope{*smooth}) : std::nullopt;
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
