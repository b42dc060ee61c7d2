#include "refrast/shader/passes/passes.h"

namespace refrast::ir {
namespace {

class Liveness {
 public:
  explicit Liveness(const Program& program)
      : program_(program),
        instructions_(program.code.size()),
        registers_(program.registerCount),
        loaded_(program.memories.size()) {
    for (const Slot& output : program.outputs) markRegister(output.value);
    while (sweep()) continue;
  }

  bool isLive(size_t position) const { return instructions_[position]; }

 private:
  // One pass from the end. Returns whether it found anything new.
  bool sweep() {
    bool changed = false;
    size_t nextWork = program_.code.size();
    for (size_t position = program_.code.size(); position-- > 0;) {
      const Instruction& in = program_.code[position];
      if (!instructions_[position] && isNeeded(in, nextWork)) {
        mark(position);
        changed = true;
      }
      if (instructions_[position] && in.op != Op::block && in.op != Op::endBlock) {
        nextWork = position;
      }
    }
    return changed;
  }

  bool isNeeded(const Instruction& in, size_t nextWork) const {
    switch (in.op) {
      case Op::exitIf: return nextWork < in.index;
      case Op::store:
        return program_.memories[in.index].kind != Memory::Kind::local || loaded_[in.index];
      case Op::loop:
      case Op::endLoop:
      case Op::kill:
      case Op::demote:
      case Op::barrier:
      case Op::atomic:
      case Op::imageWrite:
      case Op::imageAtomic:
      case Op::emitVertex:
      case Op::endPrimitive: return true;
      default:
        for (uint32_t i = 0; i < in.resultCount; ++i) {
          if (registers_[in.result + i]) return true;
        }
        return false;
    }
  }

  void mark(size_t position) {
    const Instruction& in = program_.code[position];
    instructions_[position] = true;
    for (Reg arg : in.args) markRegister(arg);
    if (in.op == Op::load || in.op == Op::atomic) loaded_[in.index] = true;
    if (in.op == Op::exitIf) {
      instructions_[in.index] = true;
      instructions_[program_.code[in.index].index] = true;
    }
  }

  void markRegister(Reg reg) {
    if (reg != noReg) registers_[reg] = true;
  }

  const Program& program_;
  std::vector<bool> instructions_, registers_, loaded_;
};

}  // namespace

void removeDeadCode(Program& program) {
  const Liveness liveness(program);
  std::vector<Instruction> code;
  for (size_t position = 0; position < program.code.size(); ++position) {
    if (liveness.isLive(position)) code.push_back(std::move(program.code[position]));
  }
  link(code);
  program.code = std::move(code);
}

}  // namespace refrast::ir
