#include "refrast/interval/bit_fields.h"

namespace refrast {
namespace {

using ir::Op;

constexpr uint32_t floatSign = 1u << 31;

// The operands of ValueSet::fields.
struct BitFields {
  uint32_t low = 0, high = 0, starts = 0;

  explicit BitFields(const ValueSet& value)
      : low(static_cast<uint32_t>(value.unsignedIntegers().lo)),
        high(static_cast<uint32_t>(value.unsignedIntegers().hi)),
        starts(value.fieldStarts()) {
    if (!value.isFloatRange() || !value.floats().contains(0)) return;
    starts = floatSign;
    high = floatSign | std::bit_cast<uint32_t>(static_cast<float>(value.floats().magnitude()));
  }

  template <class Visit>
  void forEachField(Visit visit) const {
    for (uint32_t rest = starts | 1; rest != 0; rest &= rest - 1) visit(lowestField(rest));
  }

  // Starts a field at each of these bits. What lies below one wraps around if it carries into it.
  void cut(uint32_t bits) {
    for (bits &= ~(starts | 1); bits != 0; bits &= bits - 1) {
      const uint32_t bit = bits & -bits;
      const uint32_t lower = bit - std::bit_floor((starts | 1) & (bit - 1));
      starts |= bit;
      if (((low ^ high) & lowestField(starts & -bit)) == 0) continue;
      low &= ~lower;
      high |= lower;
    }
  }

  uint32_t bitsThatMayBeSet() const {
    uint32_t bits = high;
    forEachField([&](uint32_t field) {
      const uint32_t differing = (low ^ high) & field;
      if (differing != 0) bits |= (std::bit_floor(differing) - 1) & field;
    });
    return bits;
  }

  // An exact field loses nothing as the top of the one below it.
  ValueSet set() const {
    uint32_t needed = 0;
    forEachField([&](uint32_t field) { needed |= (low ^ high) & field ? field & -field : 0; });
    return ValueSet::fields(low, high, needed);
  }
};

ValueSet shiftFieldsLeft(BitFields a, int distance) {
  if (distance == 0) return a.set();
  a.cut(1u << (32 - distance));
  a.low <<= distance;
  a.high <<= distance;
  a.starts = (a.starts | 1) << distance;
  return a.set();
}

ValueSet shiftFieldsRight(BitFields a, int distance) {
  a.cut(1u << distance);
  a.low >>= distance;
  a.high >>= distance;
  a.starts >>= distance;
  return a.set();
}

ValueSet maskFields(BitFields a, uint32_t mask) {
  a.cut(mask ^ mask << 1);
  a.low &= mask;
  a.high &= mask;
  return a.set();
}

// Or, exclusive or and addition are the same where no bit is set in both.
std::optional<ValueSet> joinFields(BitFields a, BitFields b) {
  a.cut(b.starts);
  b.cut(a.starts);
  if (a.bitsThatMayBeSet() & b.bitsThatMayBeSet()) return std::nullopt;
  a.low |= b.low;
  a.high |= b.high;
  return a.set();
}

// A range of floats stays one when only the sign changes, and so does the high word of a double.
std::optional<ValueSet> changeSign(Op op, Interval floats, uint32_t b) {
  if (op == Op::bitXor && b == floatSign) return ValueSet::between(-floats);
  if (op == Op::bitOr && b == floatSign) return ValueSet::between(-abs(floats));
  if (op == Op::bitAnd && b == ~floatSign) return ValueSet::between(abs(floats));
  if (op == Op::bitAnd && b == floatSign && floats.contains(0)) return ValueSet::eitherZero();
  return std::nullopt;
}

std::optional<ValueSet> applyToFields(Op op, const ValueSet& a, const ValueSet& b) {
  const BitFields fields(a);
  if (op == Op::bitOr || op == Op::bitXor || op == Op::iAdd)
    return joinFields(fields, BitFields(b));
  if (!b.isExact()) return std::nullopt;
  const int distance = static_cast<int>(b.bits() % 32);
  switch (op) {
    case Op::bitAnd: return maskFields(fields, b.bits());
    case Op::bitAndNot: return maskFields(fields, ~b.bits());
    case Op::shiftLeft: return shiftFieldsLeft(fields, distance);
    case Op::shiftRight: return shiftFieldsRight(fields, distance);
    case Op::iMul:
      if (!std::has_single_bit(b.bits())) return std::nullopt;
      return shiftFieldsLeft(fields, std::countr_zero(b.bits()));
    default: return std::nullopt;
  }
}

}  // namespace

std::optional<ValueSet> evaluateOnFields(Op op, const ValueSet& a, const ValueSet& b) {
  if (a.isFloatRange() && b.isExact()) {
    if (const std::optional<ValueSet> result = changeSign(op, a.floats(), b.bits())) return result;
  }
  // A signed range around 0 is all the unsigned integers.
  const auto wraps = [](const ValueSet& value) {
    return value.isIntegerRange() && value.fieldStarts() == 0 &&
           value.unsignedIntegers().width() == UINT32_MAX;
  };
  if (wraps(a) || wraps(b)) return std::nullopt;
  const std::optional<ValueSet> result = applyToFields(op, a, b);
  if (!result || result->cause()) return std::nullopt;
  return BitFields(a).starts | b.fieldStarts() | result->fieldStarts() ? result : std::nullopt;
}

ValueSet hullFields(const ValueSet& a, const ValueSet& b) {
  BitFields first(a), second(b);
  first.cut(second.starts);
  second.cut(first.starts);
  BitFields both = first;
  both.low = both.high = 0;
  first.forEachField([&](uint32_t field) {
    both.low |= std::min(first.low & field, second.low & field);
    both.high |= std::max(first.high & field, second.high & field);
  });
  return both.set();
}

}  // namespace refrast
