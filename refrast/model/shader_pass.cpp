#include "refrast/model/shader_pass.h"

#include <set>

#include "refrast/model/float_steps.h"
#include "refrast/shader/lower/lower.h"
#include "refrast/shader/passes/passes.h"
#include "refrast/shader/passes/rewriter.h"
#include "refrast/shader/spirv/interface.h"
#include "refrast/shader/spirv/tools.h"

namespace refrast::model {
namespace {

using ir::Instruction;
using ir::Number;
using ir::Op;
using ir::Reg;

// The inputs and outputs that are 32-bit floats decorated with RelaxedPrecision.
class RelaxedInterface {
 public:
  RelaxedInterface() = default;
  RelaxedInterface(std::span<const uint32_t> words, const ShaderStage& stage) {
    const spirv::Module module(spirv::specialize(words, stage));
    const spirv::Instruction& entry = module.entryPoint(stage.stage, stage.entryPoint);
    for (const auto& each : spirv::interfaces(module, entry, spirv::Usage(module, entry[1]))) {
      if (!module.decoration(each.variable, SpvDecorationRelaxedPrecision)) continue;
      for (const spirv::InterfacePart& part : each.parts) {
        if (part.builtIn != noBuiltIn || part.type != ScalarType::floating) continue;
        for (uint32_t i = 0; i < part.componentCount && part.bits == 32; ++i) {
          scalars_.insert({each.output, part.location, part.component + i, part.index});
        }
      }
    }
  }

  bool has(const ir::Slot& slot, bool output) const {
    return slot.builtIn == noBuiltIn &&
           scalars_.contains({output, slot.location, slot.component, slot.index});
  }

 private:
  std::set<std::array<uint32_t, 4>> scalars_;
};

Number relax(Number x, Relaxed precision) {
  if (precision == Relaxed::full) return x;
  return precision == Relaxed::half ? apply(Op::roundToHalf, x) : truncatedToHalf(x);
}

// Whether its result is a float, and each of its arguments.
bool isFloatArithmetic(Op op) { return op >= Op::fNegate && op <= Op::dot && op != Op::ldexp; }

class ShaderPass : public ir::Rewriter {
 public:
  ShaderPass(ir::Program& program, const Choices& choices, RelaxedInterface relaxed)
      : Rewriter(program, ir::Builder::Folding::reference),
        choices_(choices),
        relaxed_(std::move(relaxed)),
        definitions_(program.registerCount),
        rounding_(program.reflection->findMode(SpvExecutionModeRoundingModeRTE)
                      ? Rounding::nearest
                      : choices.shaderRounding),
        flushes_(choices.flushesDenormals &&
                 !program.reflection->findMode(SpvExecutionModeDenormPreserve)) {
    for (const Instruction& in : program.code) {
      if (in.resultCount == 1 && in.op != Op::assign) definitions_[in.result] = &in;
    }
  }

 private:
  Number number(Reg old) { return {&builder, translate(old)}; }
  Number emit(Op op, std::vector<Reg> args, uint32_t index = 0) {
    return {&builder,
            builder.emit({.op = op, .index = index, .resultCount = 1, .args = std::move(args)})};
  }

  Reg rewrite(const Instruction& old) override {
    if (isFloatArithmetic(old.op)) return arithmetic(old).low;
    switch (old.op) {
      case Op::signedToFloat:
      case Op::unsignedToFloat:
        return relax(convertRounded(old.op, number(old.args[0]), rounding_), precisionOf(old)).low;
      case Op::derivativeX:
      case Op::derivativeY: return derivative(old).low;
      case Op::subgroupBallot: return ballot(number(old.args[0])).low;
      case Op::input:
      case Op::interpolateAtCentroid:
      case Op::interpolateAtSample:
      case Op::interpolateAtOffset:
        return variable({&builder, Rewriter::rewrite(old)}, program.inputs[old.index], false).low;
      case Op::emitVertex: {
        Instruction in = old;
        for (size_t i = 0; i < in.args.size(); ++i) in.args[i] = output(i, old.args[i]);
        return builder.emit(std::move(in));
      }
      default: return Rewriter::rewrite(old);
    }
  }

  void rewriteOutputs() override {
    for (size_t i = 0; i < program.outputs.size(); ++i) {
      Reg& value = program.outputs[i].value;
      if (value != ir::noReg) value = builder.reachable() ? output(i, value) : builder.undefined();
    }
  }

  Number variable(Number value, const ir::Slot& slot, bool isOutput) const {
    return relaxed_.has(slot, isOutput) ? relax(value, choices_.relaxedVariables) : value;
  }

  Reg output(size_t index, Reg old) {
    const ir::Slot& slot = program.outputs[index];
    const bool unwritten = definitions_[old] && definitions_[old]->op == Op::undefined;
    if (unwritten && choices_.scrambles && slot.builtIn == noBuiltIn) {
      return (slot.type == ScalarType::floating ? number(old).real(0.75) : number(old).integer(1))
          .low;
    }
    return variable(number(old), slot, true).low;
  }

  // Vulkan spec, shaders-derivative-operations.
  Number derivative(const Instruction& old) {
    using ir::Derivative;
    const auto asked = static_cast<Derivative>(old.index);
    const bool coarse =
        asked == Derivative::coarse || (asked == Derivative::any && choices_.coarseDerivatives);
    const bool ofFirst = coarse && choices_.coarsePair == CoarsePair::first;
    const Number value =
        emit(old.op, {translate(old.args[0])},
             static_cast<uint32_t>(ofFirst ? Derivative::coarse : Derivative::fine));
    if (!coarse || choices_.coarsePair != CoarsePair::last) return value;
    return emit(Op::subgroupShuffle, {value.low, builder.constant(3)});
  }

  // Vulkan spec, shaders-helper-invocations. All group operations but those on quads take a ballot.
  Number ballot(Number vote) {
    if (choices_.inactiveHelpers && program.reflection->stage == VK_SHADER_STAGE_FRAGMENT_BIT) {
      vote = vote & ~emit(Op::isHelper, {});
    }
    return emit(Op::subgroupBallot, {vote.low}, choices_.subgroupSize);
  }

  Relaxed precisionOf(const Instruction& in) const {
    return in.flags & ir::relaxedPrecision ? choices_.relaxedOperations : Relaxed::full;
  }

  Number arithmetic(const Instruction& old) {
    const bool narrow = old.flags & ir::halfPrecision || precisionOf(old) != Relaxed::full;
    if (old.op == Op::roundToHalf) return toHalf(old);
    if (old.op == Op::round && choices_.roundsHalvesAway) return roundedAway(operand(old, 0));
    if (!narrow && old.op >= Op::fAdd) return flush(single(old));
    Instruction in = old;
    for (size_t i = 0; i < in.args.size(); ++i) in.args[i] = operand(old, i).low;
    return relax({&builder, builder.emit(std::move(in))}, precisionOf(old));
  }

  // A conversion may be bound to a rounding mode, so only the results of operations are truncated.
  Number toHalf(const Instruction& old) {
    Number x = number(old.args[0]);
    if ((old.flags & ir::halfPrecision) == 0) return apply(Op::roundToHalf, x);
    x = apply(Op::roundToHalf, rounding_ == Rounding::towardZero ? truncatedToHalf(x) : x);
    return flushes_ ? flushed(x, 0x1p-14) : x;
  }

  Number flush(Number x) const { return flushes_ ? flushed(x, 0x1p-126) : x; }

  Number operand(const Instruction& in, size_t i) {
    return relax(flush(number(in.args[i])), precisionOf(in));
  }

  // An operation with all the bits of a 32-bit float.
  Number single(const Instruction& in) {
    const Number a = operand(in, 0), b = operand(in, in.args.size() - 1);
    switch (in.op) {
      case Op::fAdd:
      case Op::fSub: return sum(in, a, in.op == Op::fAdd ? b : -b);
      case Op::fMul: return multiplyRounded(a, b, rounding_);
      case Op::fDiv: return divide(a, b, choices_.division);
      case Op::dot: return dotProduct(in);
      default:
        if (in.op >= Op::sqrt && choices_.functionError != 0) {
          return inaccurate(in.op, a, b, choices_.functionError);
        }
        return in.args.size() == 1 ? apply(in.op, a) : apply(in.op, a, b);
    }
  }

  // Vulkan spec, spirvenv-evaluation-expressions. Null unless argument `i` comes from `op`, and
  // both instructions may be rearranged.
  const Instruction* rearrangeable(const Instruction& in, size_t i, Op op) const {
    constexpr uint8_t barred = ir::noContraction | ir::halfPrecision | ir::relaxedPrecision;
    const Instruction* inner = definitions_[in.args[i]];
    return inner && inner->op == op && ((inner->flags | in.flags) & barred) == 0 ? inner : nullptr;
  }

  // Of a and b, where b already has the sign of a subtraction.
  Number sum(const Instruction& in, Number a, Number b) {
    for (size_t i = 0; i < 2 && choices_.fuses; ++i) {
      const Instruction* product = rearrangeable(in, i, Op::fMul);
      if (!product) continue;
      const Number factor = operand(*product, 0);
      return multiplyAdd(i == 1 && in.op == Op::fSub ? -factor : factor, operand(*product, 1),
                         i == 0 ? b : a, rounding_);
    }
    if (const Instruction* inner = choices_.reorders ? rearrangeable(in, 0, Op::fAdd) : nullptr) {
      return addRounded(operand(*inner, 0), addRounded(operand(*inner, 1), b, rounding_),
                        rounding_);
    }
    return addRounded(a, b, rounding_);
  }

  Number dotProduct(const Instruction& in) {
    const bool free = (in.flags & ir::noContraction) == 0;
    const size_t count = in.args.size() / 2;
    Number total;
    for (size_t n = 0; n < count; ++n) {
      const size_t term = free && choices_.reorders ? count - 1 - n : n;
      const Number x = operand(in, 2 * term), y = operand(in, 2 * term + 1);
      if (n > 0 && free && choices_.fuses) {
        total = multiplyAdd(x, y, total, rounding_);
      } else {
        const Number product = multiplyRounded(x, y, rounding_);
        total = n == 0 ? product : addRounded(total, product, rounding_);
      }
    }
    return total;
  }

  const Choices& choices_;
  const RelaxedInterface relaxed_;
  std::vector<const Instruction*> definitions_;  // Of the old registers that are not variables.
  const Rounding rounding_;
  const bool flushes_;
};

}  // namespace

ir::Program modelProgram(const Choices& choices, const Scene& scene, const ShaderStage& stage) {
  ir::Program program = *ir::lower(scene, stage, ir::Purpose::running, choices.subgroupSize);
  ShaderPass(program, choices,
             choices.relaxedVariables == Relaxed::full
                 ? RelaxedInterface()
                 : RelaxedInterface(scene.shaders[stage.shader].spirv, stage))
      .run();
  removeDeadCode(program);
  return program;
}

}  // namespace refrast::model
