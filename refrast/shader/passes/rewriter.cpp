#include "refrast/shader/passes/rewriter.h"

namespace refrast::ir {

Rewriter::Rewriter(Program& program, Builder::Folding folding)
    : program(program),
      builder(program, folding),
      registers_(program.registerCount, noReg),
      labels_(program.code.size()) {
  for (const Instruction& in : program.code) {
    if (in.op == Op::assign && registers_[in.result] == noReg) {
      registers_[in.result] = builder.variable();
    }
  }
}

void Rewriter::run() {
  rewriteRange(0, static_cast<uint32_t>(program.code.size()));
  rewriteOutputs();
  builder.finish(program);
}

void Rewriter::rewriteRange(uint32_t begin, uint32_t end) {
  for (uint32_t position = begin; position < end && builder.reachable(); ++position) {
    const Instruction& in = program.code[position];
    builder.setSource(in.source);
    switch (in.op) {
      case Op::block:
        rewriteBlock(position);
        position = in.index;
        break;
      case Op::loop:
        rewriteLoop(position);
        position = in.index;
        break;
      case Op::exitIf: rewriteExit(position); break;
      case Op::assign: rewriteAssign(position); break;
      default: {
        const Reg first = rewrite(in);
        for (uint32_t i = 0; i < in.resultCount; ++i) registers_[in.result + i] = first + i;
      }
    }
  }
}

void Rewriter::rewriteBlock(uint32_t position) {
  labels_[program.code[position].index] = builder.beginBlock();
  rewriteBody(position);
  builder.endBlock();
}

void Rewriter::rewriteLoop(uint32_t position) {
  std::vector<Reg> assigned;
  for (uint32_t i = position; i < program.code[position].index; ++i) {
    if (program.code[i].op == Op::assign) assigned.push_back(translate(program.code[i].result));
  }
  builder.beginLoop(&assigned);
  rewriteBody(position);
  builder.endLoop();
}

void Rewriter::rewriteExit(uint32_t position) {
  const Instruction& in = program.code[position];
  builder.exitIf(translate(in.args[0]), labels_[in.index]);
}

void Rewriter::rewriteAssign(uint32_t position) {
  const Instruction& in = program.code[position];
  builder.assign(translate(in.result), translate(in.args[0]));
}

Reg Rewriter::rewrite(const Instruction& old) {
  if (old.op != Op::copy) return builder.emit(translate(old));
  const Reg variable = translate(old.args[0]);
  return variable == noReg ? builder.undefined() : builder.read(variable);
}

void Rewriter::rewriteOutputs() {
  for (Slot& output : program.outputs) {
    if (output.value == noReg) continue;
    output.value = builder.reachable() ? translate(output.value) : builder.undefined();
  }
}

Reg Rewriter::translate(Reg old) { return old == noReg ? noReg : registers_[old]; }

Instruction Rewriter::translate(Instruction old) {
  for (Reg& arg : old.args) arg = translate(arg);
  return old;
}

}  // namespace refrast::ir
