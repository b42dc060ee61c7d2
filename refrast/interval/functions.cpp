// Vulkan spec, precision-of-glsl-std-450-instructions. The host's functions are good to about
// 2^-52, which vanishes beside these bounds.
#include <numbers>
#include <optional>

#include "refrast/interval/arithmetic.h"

namespace refrast {
namespace {

using ir::Op;
using std::numbers::pi;

// Each takes and gives ordinary floats, or passes on anything.
class Functions {
 public:
  explicit Functions(uint8_t flags) : flags_(flags), unit_(unitOf(flags)) {}

  // A step of a formula in 16 bits may overflow, or be flushed to 0.
  ValueSet evaluate(Op op, const ValueSet& a, const ValueSet& b) const {
    const ValueSet result = unlimited(op, a, b);
    if (!isNarrow(flags_) || result.cause()) return result;
    if (flags_ & ir::relaxedPrecision) return relax(result);
    if (result.floats().magnitude() > largestHalf) return overflowSet(result.floats(), largestHalf);
    return abs(result.floats()).lo < leastNormalHalf ? hullFloats(result, number(0)) : result;
  }

 private:
  ValueSet unlimited(Op op, const ValueSet& a, const ValueSet& b) const {
    if (a.cause()) return a;
    if (b.cause()) return b;
    const Interval x = a.floats();
    switch (op) {
      case Op::fAdd: return addSets(a, b, unit_);
      case Op::fSub: return addSets(a, negateSet(b), unit_);
      case Op::fMul: return multiplySets(a, b, unit_);
      case Op::fDiv:
        return divideSets(
            a, b, flags_ & ir::noStatedPrecision ? unit_ * bounds::unstatedPrecision.value : unit_);
      case Op::sqrt:
        if (x.lo < 0) return outsideDomainSet(x.hi < 0);
        return unsignedWithUlps(sqrt(x), bounds::inverseSqrt.value + bounds::division.value);
      case Op::inverseSqrt:
        if (x.lo <= 0) return outsideDomainSet(x.hi <= 0);
        return unsignedWithUlps({1 / std::sqrt(x.hi), 1 / std::sqrt(x.lo)},
                                bounds::inverseSqrt.value);
      case Op::exp: return exponential({std::exp(x.lo), std::exp(x.hi)}, x);
      case Op::exp2: return exponential({std::exp2(x.lo), std::exp2(x.hi)}, x);
      case Op::log: return logarithm({std::log(x.lo), std::log(x.hi)}, x);
      case Op::log2: return logarithm({std::log2(x.lo), std::log2(x.hi)}, x);
      case Op::pow: return power(a, b);
      case Op::sin: return sine(x, 0);
      case Op::cos: return sine(x, pi / 2);
      case Op::atan: return arcTangent({std::atan(x.lo), std::atan(x.hi)});
      case Op::atan2: return angle(x, b.floats());
      default: return inherited(op, a);
    }
  }

  static ValueSet number(float value) { return ValueSet::exactFloat(value); }
  static ValueSet exactly(Interval range) { return roundedSet(range, 0, range.magnitude()); }

  // For 16-bit floats the table has 2^-7 in place of each absolute error.
  double absoluteError(double single) const { return isNarrow(flags_) ? 0x1p-7 : single; }

  // Vulkan spec, spirvenv-ulp. One more than asked for covers the rounding of the ends.
  Interval addUlps(Interval range, double ulps) const {
    const double least = unit_ * (isNarrow(flags_) ? leastNormalHalf : FLT_MIN);
    return hull(widenRelative(range, std::min((ulps + 1) * unit_, 1.0)),
                widen(range, ulps * least));
  }
  ValueSet withUlps(Interval range, double ulps) const { return exactly(addUlps(range, ulps)); }
  ValueSet unsignedWithUlps(Interval range, double ulps) const {
    return exactly(max(addUlps(range, ulps), 0));
  }

  ValueSet exponential(Interval result, Interval x) const {
    return unsignedWithUlps(result, bounds::exponential.value + 2 * x.magnitude());
  }

  ValueSet logarithm(Interval result, Interval x) const {
    if (x.lo <= 0) return outsideDomainSet(x.hi <= 0);
    const double absolute = x.overlaps({0.5, 2}) ? absoluteError(0x1p-21) : 0;
    return withUlps(widen(result, absolute), bounds::logarithm.value);
  }

  ValueSet power(const ValueSet& x, const ValueSet& y) const {
    if (x.lowFloat() > 0) {
      return evaluate(Op::exp2, evaluate(Op::fMul, y, evaluate(Op::log2, x, {})), {});
    }
    if (x.lowFloat() < 0 || y.lowFloat() <= 0)
      return outsideDomainSet(x.highFloat() < 0 || (x.highFloat() == 0 && y.highFloat() <= 0));
    if (x.highFloat() == 0) return exponential(0, 0);
    return hullFloats(exactly(0), power(number(x.highFloat()), y));
  }

  // Of x + phase.
  ValueSet sine(Interval x, double phase) const {
    const double size = x.magnitude();
    if (size > pi && flags_ & liftedFlag) return ValueSet::anything(causes::onlyAssumed);
    const Interval angle =
        widen(x + phase, size > pi ? bounds::rangeReduction.value * unit_ * size : 0);
    const auto reaches = [angle](double peak) {
      return std::ceil((angle.lo - peak) / (2 * pi)) * 2 * pi + peak <= angle.hi;
    };
    Interval range = hull(std::sin(angle.lo), std::sin(angle.hi));
    if (reaches(pi / 2)) range.hi = 1;
    if (reaches(-pi / 2)) range.lo = -1;
    return withUlps(widen(range, absoluteError(bounds::sine.value)), 0);
  }

  ValueSet arcTangent(Interval result) const {
    return withUlps(result, isNarrow(flags_) ? 5 : bounds::arcTangent.value);
  }

  ValueSet angle(Interval y, Interval x) const {
    if (y.contains(0) && x.contains(0)) return outsideDomainSet(y.isPoint() && x.isPoint());
    if (y.contains(0) && x.lo < 0) return arcTangent({-pi, pi});  // Either sign of zero.
    return arcTangent(hull(hull(std::atan2(y.lo, x.lo), std::atan2(y.lo, x.hi)),
                           hull(std::atan2(y.hi, x.lo), std::atan2(y.hi, x.hi))));
  }

  ValueSet formula(Op op, const ValueSet& x) const {
    const auto of = [this](Op step, const ValueSet& a, const ValueSet& b = {}) {
      return evaluate(step, a, b);
    };
    const ValueSet one = number(1), half = number(0.5);
    const auto root = [&](Op step, const ValueSet& a, const ValueSet& b) {
      return of(Op::sqrt, of(step, a, b));
    };
    switch (op) {
      case Op::tan: return of(Op::fDiv, of(Op::sin, x), of(Op::cos, x));
      case Op::asin: return of(Op::atan2, x, root(Op::fSub, one, of(Op::fMul, x, x)));
      case Op::acos: return of(Op::atan2, root(Op::fSub, one, of(Op::fMul, x, x)), x);
      case Op::sinh:
      case Op::cosh: {
        const Op combine = op == Op::sinh ? Op::fSub : Op::fAdd;
        return of(Op::fMul, of(combine, of(Op::exp, x), of(Op::exp, negateSet(x))), half);
      }
      case Op::tanh: return of(Op::fDiv, formula(Op::sinh, x), formula(Op::cosh, x));
      case Op::asinh:
      case Op::acosh: {
        const Op combine = op == Op::asinh ? Op::fAdd : Op::fSub;
        return of(Op::log, of(Op::fAdd, x, root(combine, of(Op::fMul, x, x), one)));
      }
      default:
        return of(Op::fMul, of(Op::log, of(Op::fDiv, of(Op::fAdd, one, x), of(Op::fSub, one, x))),
                  half);
    }
  }

  static double exactValue(Op op, double x) {
    switch (op) {
      case Op::tan: return std::tan(x);
      case Op::asin: return std::asin(x);
      case Op::acos: return std::acos(x);
      case Op::sinh: return std::sinh(x);
      case Op::cosh: return std::cosh(x);
      case Op::tanh: return std::tanh(x);
      case Op::asinh: return std::asinh(x);
      case Op::acosh: return std::acosh(x);
      default: return std::atanh(x);
    }
  }

  // Vulkan spec, spirvenv-inherited-from: the formula's largest error is allowed both ways.
  ValueSet inheritedAt(Op op, float x) const {
    const ValueSet range = formula(op, number(x));
    // It is a step of the formula that has left its bounds, not the function.
    if (range.cause() == &causes::notFinite) return ValueSet::anything(causes::mayOverflow);
    if (range.cause() == &causes::outsideDomain) return outsideDomainSet(false);
    if (range.cause()) return range;
    return hullFloats(range, exactly(2 * exactValue(op, x) - range.floats()));
  }

  // Among floats. Nothing for a function that takes them all.
  static std::optional<Interval> domainOf(Op op) {
    switch (op) {
      case Op::asin:
      case Op::acos: return Interval(-1, 1);
      case Op::acosh: return Interval(1, FLT_MAX);
      case Op::atanh: return widen(0, 1 - 0x1p-24);
      default: return std::nullopt;
    }
  }

  // These functions are monotonic between their poles, cosh on each side of 0. So the formula is
  // applied to points, which keeps its repeated operand from widening it.
  ValueSet inherited(Op op, const ValueSet& x) const {
    if (op == Op::tan) {
      const ValueSet cosine = sine(x.floats(), pi / 2);
      if (cosine.cause()) return cosine;
      if (cosine.floats().contains(0)) return outsideDomainSet(false);
    }
    if (const std::optional<Interval> domain = domainOf(op);
        domain && hull(*domain, x.floats()) != *domain)
      return outsideDomainSet(!domain->overlaps(x.floats()));
    const ValueSet ends = hullFloats(inheritedAt(op, x.lowFloat()), inheritedAt(op, x.highFloat()));
    return op == Op::cosh && x.floats().contains(0) ? hullFloats(ends, inheritedAt(op, 0)) : ends;
  }

  uint8_t flags_;
  double unit_;
};

}  // namespace

ValueSet evaluateFunctionSet(Op op, uint8_t flags, const ValueSet& a, const ValueSet& b) {
  return Functions(flags).evaluate(op, a, b);
}

}  // namespace refrast
