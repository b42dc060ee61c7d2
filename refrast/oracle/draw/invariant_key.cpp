#include "refrast/oracle/draw/invariant_key.h"

#include <set>

#include "refrast/oracle/base/keys.h"

namespace refrast::oracle {
namespace {

using ir::Op;

uint32_t resultsOf(const ir::Instruction& in) { return in.op == Op::assign ? 1 : in.resultCount; }

// The instructions that some registers depend on. An effect is one that changes a variable or local
// memory; a register has one definition, so only effects depend on the flow of control.
class Slice {
 public:
  Slice(const ir::Program& program, std::span<const ir::Reg> results)
      : program_(program),
        kept_(program.code.size()),
        needed_(program.registerCount),
        loaded_(program.memories.size()),
        effectsBefore_(program.code.size() + 1) {
    for (const ir::Reg reg : results) needed_[reg] = true;
    while (grow()) {
    }
  }

  bool has(size_t at) const { return kept_[at]; }
  uint32_t effectsBefore(size_t at) const { return effectsBefore_[at]; }

 private:
  bool hasEffects(size_t first, size_t end) const {
    return effectsBefore_[end] > effectsBefore_[first];
  }

  bool isNeeded(size_t at, const std::vector<size_t>& loops) const {
    const ir::Instruction& in = program_.code[at];
    switch (in.op) {
      case Op::loop: return hasEffects(at, in.index);
      case Op::endLoop: return hasEffects(in.index, at);
      case Op::store: return loaded_[in.index];
      case Op::exitIf: {
        // It also keeps the loops that it leaves from going round again.
        size_t first = at;
        for (const size_t loop : loops) {
          if (program_.code[loop].index < in.index) first = std::min(first, loop);
        }
        return hasEffects(first, in.index);
      }
      default:
        for (uint32_t i = 0; i < resultsOf(in); ++i) {
          if (needed_[in.result + i]) return true;
        }
        return false;
    }
  }

  bool grow() {
    bool grown = false;
    std::vector<size_t> loops;
    for (size_t at = kept_.size(); at-- > 0;) {
      const ir::Instruction& in = program_.code[at];
      if (in.op == Op::endLoop) loops.push_back(in.index);
      if (in.op == Op::loop) loops.pop_back();
      if (kept_[at] || !isNeeded(at, loops)) continue;
      kept_[at] = grown = true;
      if (in.op == Op::load) loaded_[in.index] = true;
      for (const ir::Reg arg : in.args) {
        if (arg != ir::noReg) needed_[arg] = true;
      }
    }
    for (size_t at = 0; at < kept_.size(); ++at) {
      const Op op = program_.code[at].op;
      effectsBefore_[at + 1] =
          effectsBefore_[at] + (kept_[at] && (op == Op::assign || op == Op::store) ? 1 : 0);
    }
    return grown;
  }

  const ir::Program& program_;
  std::vector<bool> kept_, needed_, loaded_;
  std::vector<uint32_t> effectsBefore_;
};

// What an instruction reads from outside the shader: a kind, and a place that orders those of it.
using Origin = std::array<uint32_t, 4>;

std::optional<Origin> originOf(const ir::Program& program, const ir::Instruction& in) {
  const auto bound = [&](uint32_t descriptor) {
    const DescriptorInfo& info = program.reflection->descriptors[descriptor];
    return Origin{1, info.set, info.binding};
  };
  if (in.op == Op::input) {
    const ir::Slot& slot = program.inputs[in.index];
    return Origin{0,
                  slot.builtIn == noBuiltIn ? slot.location : ~static_cast<uint32_t>(slot.builtIn),
                  slot.vertex, slot.component};
  }
  if (in.op >= Op::imageSample && in.op <= Op::imageSamples)
    return bound(program.imageAccesses[in.index].image);
  if (in.op != Op::load && in.op != Op::store && in.op != Op::bufferSize) return {};
  const ir::Memory& memory = program.memories[in.index];
  if (memory.kind == ir::Memory::Kind::buffer) return bound(memory.descriptor);
  return memory.kind == ir::Memory::Kind::pushConstants ? Origin{2} : Origin{3, in.index};
}

// Numbers each value by how it is computed, so that the order of independent steps does not count.
class ValueNumbers {
 public:
  ValueNumbers(const ir::Program& program, const Slice& slice)
      : program_(program), values_(program.registerCount), isVariable_(program.registerCount) {
    for (size_t at = 0; at < program.code.size(); ++at) {
      const std::optional<Origin> origin = originOf(program, program.code[at]);
      if (slice.has(at) && origin) origins_.insert(*origin);
    }
    for (size_t at = 0; at < program.code.size(); ++at) {
      if (slice.has(at)) add(program.code[at], slice);
    }
  }

  uint64_t of(ir::Reg reg) const {
    if (reg == ir::noReg) return 0;
    return isVariable_[reg] ? mixKey(values_[reg], effects_) : values_[reg];
  }
  // Of all the effects and control flow so far.
  uint64_t effects() const { return effects_; }

 private:
  void add(const ir::Instruction& in, const Slice& slice) {
    uint64_t key = mixKey(static_cast<uint64_t>(in.op), uint64_t{in.flags} << 8 | in.bytes);
    for (const ir::Reg arg : in.args) key = mixKey(key, of(arg));
    if (const std::optional<Origin> origin = originOf(program_, in)) {
      key = mixKey(key,
                   static_cast<uint64_t>(std::distance(origins_.begin(), origins_.find(*origin))));
      if ((*origin)[0] == 3) key = mixKey(key, effects_);
    } else if (in.op == Op::exitIf) {
      key = mixKey(key, uint64_t{slice.effectsBefore(in.index)});
    } else if (in.op != Op::loop && in.op != Op::endLoop) {
      key = mixKey(key, uint64_t{in.index});
    }
    if (in.op == Op::assign) {
      if (!isVariable_[in.result]) values_[in.result] = ++variableCount_;
      isVariable_[in.result] = true;
      key = mixKey(key, values_[in.result]);
    } else {
      for (uint32_t i = 0; i < in.resultCount; ++i)
        values_[in.result + i] = mixKey(key, uint64_t{i});
    }
    if (in.op == Op::assign || in.resultCount == 0) effects_ = mixKey(effects_, key);
  }

  const ir::Program& program_;
  std::set<Origin> origins_;
  std::vector<uint64_t> values_;
  std::vector<bool> isVariable_;
  uint64_t effects_ = 0, variableCount_ = 0;
};

}  // namespace

std::optional<uint64_t> invariantKey(const ir::Program& program, std::span<const Output> outputs) {
  // Vulkan spec, invariance: its rules are relaxed for shaders with side effects.
  if (program.sideEffects) return {};
  std::vector<ir::Reg> results;
  for (const Output output : outputs) {
    if (output == unwritten || !program.outputs[output].invariant) return {};
    results.push_back(program.outputs[output].value);
  }
  const ValueNumbers numbers(program, Slice(program, results));
  uint64_t key = numbers.effects();
  for (const ir::Reg reg : results) key = mixKey(key, numbers.of(reg));
  // These say how to round, and what becomes of denormals.
  for (const ExecutionMode& mode : program.reflection->executionModes) {
    key = mixKey(key, static_cast<uint64_t>(mode.mode));
    for (const uint32_t operand : mode.operands) key = mixKey(key, uint64_t{operand});
  }
  return key;
}

}  // namespace refrast::oracle
