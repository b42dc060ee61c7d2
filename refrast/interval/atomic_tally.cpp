#include "refrast/interval/atomic_tally.h"

#include "refrast/interval/arithmetic.h"

namespace refrast {
namespace {

using ir::AtomicOp;

constexpr int64_t allWords = int64_t{1} << 32;

// Floats as integers in the same order.
int64_t rankOfFloat(float value) {
  const int64_t size = std::bit_cast<uint32_t>(std::abs(value));
  return value < 0 ? -size : size;
}
float floatOfRank(int64_t rank) {
  const auto size = std::bit_cast<float>(static_cast<uint32_t>(std::abs(rank)));
  return rank < 0 ? -size : size;
}

}  // namespace

bool AtomicTally::commutes(AtomicOp op) {
  return op != AtomicOp::exchange && op != AtomicOp::compareExchange && op != AtomicOp::fAdd;
}

AtomicTally::AtomicTally(AtomicOp op, const ValueSet& operand) : op_(op) {
  cause_ = isFloat() ? operand.floatCause() : operand.cause();
  total_ = cause_ ? identity() : spanOf(operand);
  reach_ = joined(total_, identity());
}

bool AtomicTally::isBitwise() const { return op_ >= AtomicOp::bitAnd && op_ <= AtomicOp::bitXor; }
bool AtomicTally::isFloat() const { return op_ == AtomicOp::fMin || op_ == AtomicOp::fMax; }

bool AtomicTally::hasTheResultOf(const AtomicTally& other) const {
  return op_ == other.op_ && total_ == other.total_;
}

AtomicTally::Span AtomicTally::identity() const {
  const auto point = [](int64_t value) { return Span{value, value}; };
  switch (op_) {
    case AtomicOp::sMin: return point(INT32_MAX);
    case AtomicOp::sMax: return point(INT32_MIN);
    case AtomicOp::uMin:
    case AtomicOp::bitAnd: return point(UINT32_MAX);
    case AtomicOp::fMin: return point(rankOfFloat(INFINITY));
    case AtomicOp::fMax: return point(rankOfFloat(-INFINITY));
    default: return {};
  }
}

AtomicTally::Span AtomicTally::spanOf(const ValueSet& value) const {
  if (isFloat()) return {rankOfFloat(value.lowFloat()), rankOfFloat(value.highFloat())};
  Interval range = value.signedIntegers();
  const bool isSigned = op_ == AtomicOp::sMin || op_ == AtomicOp::sMax ||
                        (op_ == AtomicOp::add && range.width() < UINT32_MAX);
  if (!isSigned) range = value.unsignedIntegers();
  const Span span = {static_cast<int64_t>(range.lo), static_cast<int64_t>(range.hi)};
  if (!isBitwise()) return span;
  const int64_t unknown =
      (int64_t{1} << std::bit_width(static_cast<uint64_t>(span.lo ^ span.hi))) - 1;
  return {span.lo & ~unknown, span.lo | unknown};
}

AtomicTally::Span AtomicTally::combined(Span a, Span b) const {
  switch (op_) {
    case AtomicOp::add: return {a.lo + b.lo, a.hi + b.hi};
    case AtomicOp::sMin:
    case AtomicOp::uMin:
    case AtomicOp::fMin: return {std::min(a.lo, b.lo), std::min(a.hi, b.hi)};
    case AtomicOp::bitAnd: return {a.lo & b.lo, a.hi & b.hi};
    case AtomicOp::bitOr: return {a.lo | b.lo, a.hi | b.hi};
    case AtomicOp::bitXor: {
      const int64_t unknown = (a.lo ^ a.hi) | (b.lo ^ b.hi);
      return {(a.lo ^ b.lo) & ~unknown, (a.lo ^ b.lo) | unknown};
    }
    default: return {std::max(a.lo, b.lo), std::max(a.hi, b.hi)};
  }
}

AtomicTally::Span AtomicTally::joined(Span a, Span b) const {
  if (isBitwise()) return {a.lo & b.lo, a.hi | b.hi};
  return {std::min(a.lo, b.lo), std::max(a.hi, b.hi)};
}

// Sums wrap, so equal ones get one form, and a range need not grow past all words.
void AtomicTally::wrap() {
  if (op_ != AtomicOp::add) return;
  const int64_t width = std::min(total_.hi - total_.lo, allWords);
  total_.lo = static_cast<int32_t>(total_.lo);
  total_.hi = total_.lo + width;
  reach_ = {std::max(reach_.lo, -allWords), std::min(reach_.hi, allWords)};
}

void AtomicTally::add(const AtomicTally& other) {
  if (isEmpty()) {
    *this = other;
  } else if (!other.isEmpty()) {
    total_ = combined(total_, other.total_);
    reach_ = combined(reach_, other.reach_);
    if (!cause_) cause_ = other.cause_;
    wrap();
  }
}

void AtomicTally::join(AtomicTally other) {
  if (isEmpty()) std::swap(*this, other);
  total_ = joined(total_, other.isEmpty() ? identity() : other.total_);
  if (!other.isEmpty()) reach_ = joined(reach_, other.reach_);
  if (!cause_) cause_ = other.cause_;
}

// The other operations change nothing the second time.
void AtomicTally::repeat(uint32_t most) {
  if (most > 1 && op_ == AtomicOp::bitXor) join({});
  if (op_ != AtomicOp::add) return;
  const auto times = [most](int64_t sum) {
    const double product = static_cast<double>(sum) * (most == anyNumber ? 0x1p40 : most);
    return static_cast<int64_t>(std::clamp(product, -0x1p40, 0x1p40));
  };
  total_ = joined(total_, {times(total_.lo), times(total_.hi)});
  reach_ = {times(reach_.lo), times(reach_.hi)};
  wrap();
}

ValueSet AtomicTally::applied(Span operand, const ValueSet& start) const {
  if (isEmpty()) return start;
  const Cause* unknown = isFloat() ? start.floatCause() : start.cause();
  if (unknown || cause_) return ValueSet::anything(unknown ? *unknown : *cause_);
  const Span result = combined(spanOf(start), operand);
  if (isFloat()) {
    const ValueSet floats = ValueSet::between({floatOfRank(result.lo), floatOfRank(result.hi)});
    return evaluateSet(ir::Op::fMin, 0, floats, floats);  // It may flush a denormal.
  }
  const ValueSet integers = ValueSet::integers(result.lo, result.hi);
  return integers.cause() ? ValueSet::anything(causes::race) : integers;
}

}  // namespace refrast
