// SPIR-V spec, "Relaxed Precision", and the sign of zeros: the marks that the oracle follows.
#include "refrast/shader/lower/lowering.h"

namespace refrast::ir {
namespace {

// One register of a value.
struct WordUse {
  ScalarType type = ScalarType::boolean;  // Also for a word of a pointer or an image.
  uint32_t bits = 32;
  bool relaxed = false;
};

void listWords(const spirv::Module& module, spirv::Id id, bool relaxed,
               std::vector<WordUse>& words) {
  const spirv::Type& type = module.type(id);
  if (type.isScalar()) {
    words.insert(words.end(), type.words, {type.scalar, type.bits, relaxed && type.bits == 32});
  } else if (type.count == 0 || type.words == 0) {
    words.resize(words.size() + type.words);
  } else {
    for (uint32_t i = 0; i < type.count; ++i) {
      const bool member =
          type.kind == SpvOpTypeStruct && module.decoration(id, SpvDecorationRelaxedPrecision, i);
      listWords(module, type.child(i), relaxed || member, words);
    }
  }
}

std::vector<WordUse> wordsOf(const spirv::Module& module, spirv::Id type, bool relaxed) {
  std::vector<WordUse> words;
  listWords(module, type, relaxed, words);
  return words;
}

Reg markFloat(Builder& builder, Reg value, uint8_t flag) {
  return builder.emit({.op = Op::bitsToFloat, .flags = flag, .resultCount = 1, .args = {value}});
}

Reg relaxWord(Builder& builder, Reg value, ScalarType type) {
  if (type == ScalarType::boolean) return value;
  if (type == ScalarType::floating) return markFloat(builder, value, relaxedPrecision);
  return builder.emit({.op = type == ScalarType::signedInt ? Op::sMax : Op::uMax,
                       .flags = relaxedPrecision,
                       .resultCount = 1,
                       .args = {value, value}});
}

}  // namespace

bool hasRelaxedPrecision(const spirv::Module& module) {
  return std::ranges::any_of(module.instructions(), [](const spirv::Instruction& in) {
    return (in.op == SpvOpDecorate && in[1] == SpvDecorationRelaxedPrecision) ||
           (in.op == SpvOpMemberDecorate && in[2] == SpvDecorationRelaxedPrecision);
  });
}

bool Lowering::isRelaxed(Id id) const {
  return marksPrecision_ && module_.decoration(id, SpvDecorationRelaxedPrecision);
}

std::vector<bool> Lowering::relaxedWords(Id type, bool whole) const {
  std::vector<bool> relaxed;
  for (const WordUse& each : wordsOf(module_, type, whole)) relaxed.push_back(each.relaxed);
  return relaxed;
}

void Lowering::markRelaxed(Value& value, Id type, bool whole) {
  if (!marksPrecision_) return;
  const SpvOp kind = module_.type(type).kind;
  if (kind == SpvOpTypePointer || kind == SpvOpTypeImage || kind == SpvOpTypeSampledImage) {
    value.relaxed |= whole;
    return;
  }
  const std::vector<WordUse> words = wordsOf(module_, type, whole);
  for (size_t i = 0; i < std::min(words.size(), value.regs.size()); ++i) {
    if (words[i].relaxed) value.regs[i] = relaxWord(builder_, value.regs[i], words[i].type);
  }
}

// Float operations carry their precision in their flags, so only integers are marked.
Numbers Lowering::relaxedOperand(Id id) {
  Numbers scalars = numbers(id);
  const Type& type = module_.typeOf(id);
  if (type.bits != 32 || type.scalar == ScalarType::floating) return scalars;
  for (Number& scalar : scalars) scalar.low = relaxWord(builder_, scalar.low, type.scalar);
  return scalars;
}

// Vulkan spec, spirvenv-precision-operation: even a store may ignore the sign of a zero.
Number Lowering::withAnyZeroSign(Number value) {
  if (!judging_) return value;
  if (value.bits != 64) {
    value.low = markFloat(builder_, value.low, anyZeroSign);
  } else {
    const Number marked = word(markFloat(builder_, value.high, anyZeroSign));
    value.high = select(isEqual(word(value.low), 0), marked, word(value.high)).low;
  }
  return value;
}

void Lowering::markStoredZeros(std::vector<Reg>& regs, Id type) {
  const auto keepsSign = [&](uint32_t bits) {
    return std::ranges::any_of(program_.reflection->executionModes, [&](const ExecutionMode& each) {
      return each.mode == SpvExecutionModeSignedZeroInfNanPreserve && each.operands.at(0) == bits;
    });
  };
  const std::vector<WordUse> words = wordsOf(module_, type, false);
  for (size_t i = 0; i < words.size(); i += words[i].bits == 64 ? 2 : 1) {
    const uint32_t bits = words[i].bits;
    if (words[i].type != ScalarType::floating || keepsSign(bits)) continue;
    const Number marked =
        withAnyZeroSign({&builder_, regs.at(i), bits == 64 ? regs.at(i + 1) : noReg, bits});
    regs[i] = marked.low;
    if (bits == 64) regs[i + 1] = marked.high;
  }
}

}  // namespace refrast::ir
