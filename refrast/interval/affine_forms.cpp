#include "refrast/interval/affine_forms.h"

#include <numbers>

#include "refrast/interval/arithmetic.h"

namespace refrast {
namespace {

using ir::Op;

// See bounds::sharedValues.
double sharingError(double terms) {
  return bounds::sharedValues.value * bounds::floatRounding.value * terms;
}

// A function and its derivative, each of which is monotonic where the first is finite.
struct Curve {
  double value, slope;
};

Curve curveAt(Op op, double x, double exponent) {
  using std::numbers::ln2;
  switch (op) {
    case Op::sqrt: return {std::sqrt(x), 0.5 / std::sqrt(x)};
    case Op::inverseSqrt: return {1 / std::sqrt(x), -0.5 / (x * std::sqrt(x))};
    case Op::exp: return {std::exp(x), std::exp(x)};
    case Op::exp2: return {std::exp2(x), ln2 * std::exp2(x)};
    case Op::log: return {std::log(x), 1 / x};
    case Op::log2: return {std::log2(x), 1 / (ln2 * x)};
    default: return {std::pow(x, exponent), exponent * std::pow(x, exponent - 1)};
  }
}

}  // namespace

void AffineForms::clear() {
  forms_.assign(1, {0, 0, 0});
  places_.assign(1, 0);
  terms_.clear();
}

AffineForms::Id AffineForms::independent(Interval range) {
  begin();
  center_ = range.middle();
  error_ = range.width() / 2;
  return finish(INFINITY);
}

bool AffineForms::follows(Op op, uint8_t flags) {
  if (flags & ~(ir::inherited | ir::noContraction | remainderFlag)) return false;
  return (op >= Op::fNegate && op <= Op::floor) || op == Op::fract || op == Op::atan ||
         op == Op::dot || (op >= Op::fDiv && op <= Op::cos);
}

AffineForms::Line AffineForms::lineOf(const Operand& operand) const {
  if (operand.form == none) return {operand.value.lowFloat(), none, 0, 0, 0};
  const Form& form = forms_[operand.form];
  return {form.center, operand.form, 1, 0,
          std::min(form.radius, (operand.value.floats() - form.center).magnitude())};
}

// The mean value theorem.
AffineForms::Line AffineForms::through(const Line& x, double value, Interval slopes) {
  return {value, x.form, slopes.middle(), slopes.width() / 2 * x.reach,
          slopes.magnitude() * x.reach};
}

void AffineForms::begin() {
  for (const Term& term : terms_) places_[term.symbol] = 0;
  terms_.clear();
  center_ = error_ = 0;
}

void AffineForms::addTerms(Id id, double scale) {
  const Form& form = forms_[id];
  for (const Term& term : std::span(form.terms).first(form.count)) {
    uint8_t& place = places_[term.symbol];
    if (place == 0) {
      terms_.push_back({term.symbol, 0});
      place = static_cast<uint8_t>(terms_.size());
    }
    terms_[place - 1].weight += term.weight * scale;
  }
}

void AffineForms::add(const Line& x, double scale) {
  center_ += x.center * scale;
  addTerms(x.form, x.scale * scale);
  error_ += x.error * std::abs(scale);
}

void AffineForms::addProduct(const Line& a, const Line& b) {
  add(a, b.center);
  add(b, a.center);
  center_ -= a.center * b.center;
  error_ += a.reach * b.reach;
}

void AffineForms::addProduct(const Operand& a, const Operand& b) {
  const Line x = lineOf(a);
  if (a.form != b.form || a.form == none) return addProduct(x, lineOf(b));
  add(x, 2 * x.center);
  center_ += x.reach * x.reach / 2 - x.center * x.center;
  error_ += x.reach * x.reach / 2;
}

// Adds scale * max(a - b, 0), which lies between its chord and a parallel through 0.
void AffineForms::addPositivePart(const Operand& a, const Operand& b, double scale) {
  const Line x = lineOf(a), y = lineOf(b);
  const Interval gap = a.value.floats() - b.value.floats();
  const double slope = gap.lo >= 0 ? 1 : gap.hi <= 0 ? 0 : gap.hi / gap.width();
  const double sag = gap.lo < 0 ? -slope * gap.lo / 2 : 0;
  add(x, scale * slope);
  add(y, -scale * slope);
  center_ += scale * sag;
  error_ += std::abs(scale) * sag;
}

bool AffineForms::addFunction(Op op, const Operand& a, const Operand& b, const ValueSet& result) {
  const Line x = lineOf(a);
  const Interval given = a.value.floats(), around = hull(given, x.center);
  if (op == Op::sin || op == Op::cos) {
    const double angle = x.center + (op == Op::cos ? std::numbers::pi / 2 : 0);
    add(through(x, std::sin(angle), widen(std::cos(angle), x.reach / 2)), 1);
    error_ += bounds::sine.value +
              bounds::rangeReduction.value * bounds::floatRounding.value * given.magnitude();
    return true;
  }
  Interval exact;
  if (op == Op::atan) {
    add(through(x, std::atan(x.center), 1.0 / (square(around) + 1)), 1);
    exact = {std::atan(given.lo), std::atan(given.hi)};
  } else {
    if (b.form != none || (op != Op::exp && op != Op::exp2 && around.lo <= 0)) return false;
    const auto at = [&](double where) { return curveAt(op, where, b.value.lowFloat()); };
    add(through(x, at(x.center).value, hull(at(around.lo).slope, at(around.hi).slope)), 1);
    exact = hull(at(given.lo).value, at(given.hi).value);
  }
  // The interval has the function's own error at both ends. Between them it is not twice as much.
  error_ += 2 * std::max({exact.lo - result.lowFloat(), result.highFloat() - exact.hi, 0.0});
  return true;
}

bool AffineForms::addOperation(Op op, std::span<const Operand> operands, const ValueSet& result) {
  constexpr double rounding = bounds::floatRounding.value;
  const Operand zero, &a = operands[0], &b = operands.size() > 1 ? operands[1] : zero;
  switch (op) {
    case Op::fNegate: add(lineOf(a), -1); return true;
    case Op::fAdd:
    case Op::fSub:
      add(lineOf(a), 1);
      add(lineOf(b), op == Op::fAdd ? 1 : -1);
      return true;
    case Op::fAbs:
      add(lineOf(a), -1);
      addPositivePart(a, zero, 2);
      return true;
    case Op::fMin:
    case Op::fMax:
      add(lineOf(op == Op::fMin ? a : b), 1);
      addPositivePart(a, b, op == Op::fMin ? -1 : 1);
      return true;
    case Op::floor:
      add(lineOf(a), 1);
      add({-0.5, none, 0, 0.5, 0.5}, 1);
      return true;
    case Op::fract:
      add(lineOf(a), 1);
      center_ -= std::floor(a.value.lowFloat());
      error_ += sharingError(a.value.terms());
      return a.value.highFloat() < std::floor(a.value.lowFloat()) + 1;
    case Op::fMul: addProduct(a, b); return true;
    case Op::dot:
      for (size_t i = 0; i < operands.size(); i += 2) {
        addProduct(operands[i], operands[i + 1]);
        error_ += rounding * result.terms();
      }
      return true;
    case Op::fDiv: {
      const Line divisor = lineOf(b);
      const Interval around = hull(b.value.floats(), divisor.center);
      if (around.contains(0)) return false;
      addProduct(lineOf(a), through(divisor, 1 / divisor.center, -1.0 / square(around)));
      error_ += bounds::division.value * rounding * result.terms();
      return true;
    }
    default: return addFunction(op, a, b, result);
  }
}

AffineForms::Id AffineForms::evaluate(Op op, std::span<const Operand> operands,
                                      const ValueSet& result) {
  begin();
  if (!addOperation(op, operands, result)) return none;
  error_ += sharingError(result.terms()) + bounds::denormals.value;
  return finish(result.floats().width() / 2);
}

Interval AffineForms::difference(const Operand& a, const Operand& b) {
  begin();
  add(lineOf(a), 1);
  add(lineOf(b), -1);
  double radius = sharingError(double{a.value.terms()} + b.value.terms()) + bounds::denormals.value;
  for (const Term& term : terms_) radius += std::abs(term.weight);
  return widen(center_, radius);
}

AffineForms::Id AffineForms::finish(double widestError) {
  const auto lighter = [](const Term& a, const Term& b) {
    return std::abs(a.weight) < std::abs(b.weight);
  };
  const double negligible = error_ / 2;
  double radius = error_;
  size_t count = 0;
  for (const Term term : terms_) {
    const double size = std::abs(term.weight);
    places_[term.symbol] = 0;
    radius += size;
    error_ += size > negligible ? 0 : size;
    terms_[count] = term;
    count += size > negligible;
  }
  for (; count >= mostTerms; --count) {
    Term& lightest = *std::min_element(terms_.data(), terms_.data() + count, lighter);
    error_ += std::abs(lightest.weight);
    lightest = terms_[count - 1];
  }
  terms_.resize(count);
  if (!(error_ < widestError) || !std::isfinite(center_ + radius)) return none;
  const auto id = static_cast<Id>(forms_.size());
  Form& form = forms_.emplace_back(center_, radius, count + 1);
  for (size_t i = 0; i < count; ++i) form.terms[i] = terms_[i];
  form.terms[count] = {id, error_};
  places_.push_back(0);
  return id;
}

}  // namespace refrast
