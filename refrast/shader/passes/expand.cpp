#include "refrast/shader/passes/maths.h"
#include "refrast/shader/passes/passes.h"
#include "refrast/shader/passes/rewriter.h"

namespace refrast::ir {
namespace {

// The registers that may hold a NaN made by arithmetic. Its sign and payload depend on the CPU and
// the order of operands, so it is replaced by quietNan wherever its bits can be seen.
std::vector<bool> findComputedNans(const Program& program) {
  std::vector<bool> computed(program.registerCount);
  const auto mayBe = [&](const Instruction& in) -> bool {
    switch (in.op) {
      case Op::copy:
      case Op::assign:
      case Op::fNegate:
      case Op::fAbs:
      case Op::subgroupShuffle: return computed[in.args[0]];
      case Op::fMin:
      case Op::fMax: return computed[in.args[1]];
      case Op::select: return computed[in.args[1]] || computed[in.args[2]];
      case Op::derivativeX:
      case Op::derivativeY: return true;
      default: return in.op >= Op::fAdd && in.op <= Op::dot;
    }
  };
  for (bool changed = true; changed;) {
    changed = false;
    for (const Instruction& in : program.code) {
      if (in.resultCount != 1 || computed[in.result] || !mayBe(in)) continue;
      computed[in.result] = changed = true;
    }
  }
  return computed;
}

// Granlund and Montgomery, "Division by Invariant Integers using Multiplication", figure 4.1.
Number unsignedQuotient(Number a, uint32_t divisor) {
  const auto bits = static_cast<uint32_t>(std::bit_width(divisor - 1));
  if (std::has_single_bit(divisor)) return a >> bits;
  const uint64_t multiplier = (((uint64_t{1} << bits) - divisor) << 32) / divisor + 1;
  const Number high = multiplyHigh(Op::uMulHigh, a, a.integer(multiplier));
  return apply(Op::iAdd, high, apply(Op::iSub, a, high) >> 1) >> (bits - 1);
}

// For a divisor from 1 to 2^31 - 1.
Number divideByConstant(Op op, Number a, uint32_t divisor) {
  const bool isModulus = op == Op::uMod || op == Op::sMod;
  if (isModulus && std::has_single_bit(divisor)) return a & (divisor - 1);
  const Number negative = op == Op::uDiv || op == Op::uMod ? a.integer(0) : isNegative(a);
  const auto flipSign = [&](Number x) { return apply(Op::iSub, x ^ negative, negative); };
  const Number quotient = flipSign(unsignedQuotient(flipSign(a), divisor));
  if (op == Op::uDiv || op == Op::sDiv) return quotient;
  const Number rest = apply(Op::iSub, a, apply(Op::iMul, quotient, a.integer(divisor)));
  return op == Op::sMod ? apply(Op::iAdd, rest, isNegative(rest) & divisor) : rest;
}

// 1 / divisor, where that is exact and normal.
std::optional<uint32_t> exactReciprocal(uint32_t divisor) {
  const uint32_t exponent = (divisor >> 23) & 0xFF;
  if ((divisor & 0x7FFFFF) != 0 || exponent == 0 || exponent > 253) return std::nullopt;
  return (divisor & signBit) | (254 - exponent) << 23;
}

// Nothing when the operation stays as it is.
std::optional<Number> spellOut(Op op, Number a, Number b) {
  const std::optional<uint32_t> known = a.builder->constantOf(b.low);
  switch (op) {
    case Op::uMulHigh:
    case Op::sMulHigh: return multiplyHigh(op, a, b);
    case Op::uDiv:
    case Op::sDiv:
    case Op::uMod:
    case Op::sRem:
    case Op::sMod:
      if (static_cast<int32_t>(known.value_or(0)) <= 0) return std::nullopt;
      return divideByConstant(op, a, *known);
    case Op::bitsToFloat:
    case Op::floatToBits: return a;
    case Op::unsignedToFloat:
      return apply(Op::signedToFloat, a >> 16) * 0x1p16 + apply(Op::signedToFloat, a & 0xFFFF);
    case Op::floatToUnsigned:
      return select(apply(Op::fLessEqual, a.real(0x1p31), a),
                    apply(Op::floatToSigned, a - 0x1p31) ^ a.integer(signBit),
                    apply(Op::floatToSigned, apply(Op::fMax, a, a.real(0))));
    case Op::fNegate: return a ^ a.integer(signBit);
    case Op::fAbs: return a & ~signBit;
    case Op::round: return apply(Op::roundEven, a);
    case Op::fract: return a - apply(Op::floor, a);
    case Op::fDiv:
      if (const auto reciprocal = exactReciprocal(known.value_or(0)))
        return a * a.integer(*reciprocal);
      return std::nullopt;
    default: return op > Op::sqrt ? std::optional(transcendental(op, a, b)) : std::nullopt;
  }
}

class Expander : public Rewriter {
 public:
  explicit Expander(Program& program)
      : Rewriter(program, Builder::Folding::reference), computedNans_(findComputedNans(program)) {}

 private:
  Number number(Reg old) { return {&builder, translate(old)}; }

  Reg visibleBits(Reg old) {
    const Number x = number(old);
    if (old == noReg || !computedNans_[old]) return x.low;
    return select(apply(Op::isNan, x), x.integer(quietNan), x).low;
  }

  Reg rewrite(const Instruction& old) override {
    Instruction in = translate(old);
    in.flags = 0;
    switch (in.op) {
      case Op::copy: return Rewriter::rewrite(old);
      case Op::undefined: return builder.constant(0);
      case Op::barrier: return noReg;
      case Op::dot: {
        Number sum = number(old.args[0]) * number(old.args[1]);
        for (size_t i = 2; i < old.args.size(); i += 2) {
          sum = sum + number(old.args[i]) * number(old.args[i + 1]);
        }
        return sum.low;
      }
      case Op::floatToBits:
      case Op::store:
      case Op::atomic:
      case Op::imageWrite:
      case Op::imageAtomic:
      case Op::emitVertex:
        for (size_t i = 0; i < in.args.size(); ++i) in.args[i] = visibleBits(old.args[i]);
        break;
      default: break;
    }
    if (isArithmetic(in.op)) {
      const Number a = {&builder, in.args[0]},
                   b = {&builder, in.args.size() > 1 ? in.args[1] : noReg};
      if (const std::optional<Number> spelled = spellOut(in.op, a, b)) return spelled->low;
    }
    return builder.emit(std::move(in));
  }

  void rewriteOutputs() override {
    for (Slot& output : program.outputs) {
      if (output.value == noReg) continue;
      output.value = builder.reachable() ? visibleBits(output.value) : builder.constant(0);
    }
  }

  std::vector<bool> computedNans_;
};

}  // namespace

void expand(Program& program) {
  Expander(program).run();
  removeDeadCode(program);
}

}  // namespace refrast::ir
