#include "refrast/interval/reduction.h"

#include "refrast/interval/arithmetic.h"

namespace refrast {
namespace {

ir::AtomicOp asAtomic(ir::Op op) {
  switch (op) {
    case ir::Op::sMin: return ir::AtomicOp::sMin;
    case ir::Op::uMin: return ir::AtomicOp::uMin;
    case ir::Op::fMin: return ir::AtomicOp::fMin;
    case ir::Op::sMax: return ir::AtomicOp::sMax;
    case ir::Op::uMax: return ir::AtomicOp::uMax;
    case ir::Op::fMax: return ir::AtomicOp::fMax;
    case ir::Op::bitAnd: return ir::AtomicOp::bitAnd;
    case ir::Op::bitOr: return ir::AtomicOp::bitOr;
    case ir::Op::bitXor: return ir::AtomicOp::bitXor;
    default: return ir::AtomicOp::add;
  }
}

// The exponent of the lowest bit that is set in a float other than 0.
int lowestBitOf(double value) {
  int exponent = 0;
  const double digits = std::ldexp(std::frexp(std::abs(value), &exponent), FLT_MANT_DIG);
  return exponent - FLT_MANT_DIG + std::countr_zero(static_cast<uint32_t>(digits));
}

}  // namespace

void Reduction::add(const ValueSet& value, Truth takesPart) {
  const bool certain = takesPart == Truth::yes;
  ++count_;
  if (op_ == ir::Op::fAdd || op_ == ir::Op::fMul) return addFloat(value, certain);
  if (op_ == ir::Op::iMul) {
    const ValueSet product = evaluateIntegerSet(op_, integerProduct_, value);
    integerProduct_ = certain ? product : hullIntegers(integerProduct_, product);
    return;
  }
  AtomicTally one(asAtomic(op_), value);
  if (!certain) one.join({});
  tally_.add(one);
}

void Reduction::addFloat(ValueSet value, bool certain) {
  if (flags_ & ir::relaxedPrecision) value = relax(value);
  if (!cause_) cause_ = value.floatCause();
  if (!cause_ && !value.floats().isFinite()) cause_ = &causes::notFinite;
  if (cause_) return;
  Interval range = value.floats();
  if (abs(range).lo < (isNarrow(flags_) ? leastNormalHalf : FLT_MIN)) range = hull(range, 0);
  const double size = std::max<double>(value.terms(), range.magnitude());
  points_ = points_ && range.isPoint() && size == range.magnitude();
  if (points_ && size != 0) lowestBit_ = std::min(lowestBit_, lowestBitOf(size));
  if (op_ == ir::Op::fAdd) {
    range_ = range_ + (certain ? range : hull(range, 0));
    terms_ += size;
    return;
  }
  range_ = range_ * (certain ? range : hull(range, 1));
  terms_ *= std::max(size, 1.0);
  if (size != 0) least_ *= std::min(abs(range).lo, 1.0);
  if (terms_ > FLT_MAX) cause_ = &causes::subgroup;
}

ValueSet Reduction::floatResult() const {
  if (cause_) return ValueSet::anything(*cause_);
  const bool narrow = isNarrow(flags_);
  // In some order a partial result may overflow.
  if (terms_ >= (narrow ? ir::relaxedLimit : FLT_MAX / 2))
    return ValueSet::anything(causes::subgroup);
  const double unit = unitOf(flags_), smallest = narrow ? leastNormalHalf : FLT_MIN;
  const double relative =
      std::expm1(count_ * unit * bounds::reordering.under(assumptionsOf(flags_)));
  const double flushed = count_ * smallest;
  if (op_ == ir::Op::fMul) {
    const double error =
        relative * range_.magnitude() + (least_ < 2 * smallest ? flushed * terms_ : 0);
    return roundedSet(widen(range_, error), 0, range_.magnitude() + error);
  }
  const double step = std::ldexp(1.0, std::min(lowestBit_, FLT_MAX_EXP));
  const bool exact = points_ && step >= smallest && terms_ * unit <= step;
  const double error = exact ? 0 : relative * terms_ + flushed;
  return roundedSet(range_, error, exact ? range_.magnitude() : terms_);
}

ValueSet Reduction::result(const ValueSet& identity) const {
  if (op_ == ir::Op::iMul) return integerProduct_;
  if (op_ == ir::Op::fAdd || op_ == ir::Op::fMul) return floatResult();
  const ValueSet result = tally_.after(identity);
  if (result.cause() == &causes::race) return ValueSet::anything(causes::subgroup);
  const bool rounds = count_ > 0 && op_ >= ir::Op::fMin && isNarrow(flags_);
  return rounds ? evaluateSet(op_, flags_, result, result) : result;
}

}  // namespace refrast
