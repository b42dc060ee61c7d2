#include <map>

#include "refrast/shader/passes/passes.h"
#include "refrast/shader/passes/rewriter.h"

namespace refrast::ir {
namespace {

Instruction assignment(Reg variable, Reg value) {
  return {.op = Op::assign, .result = variable, .resultCount = 1, .args = {value}};
}

Instruction copying(Reg result, Reg variable) {
  return {.op = Op::copy, .result = result, .resultCount = 1, .args = {variable}};
}

// Returns whether there was any memory to promote.
bool promoteLocals(Program& program) {
  std::unordered_map<Reg, uint32_t> constants;
  std::vector<bool> promotable;
  for (const Memory& memory : program.memories) {
    promotable.push_back(memory.kind == Memory::Kind::local);
  }
  for (const Instruction& in : program.code) {
    if (in.op == Op::constant) constants[in.result] = in.index;
    if (in.op < Op::load || in.op > Op::atomic) continue;
    const auto offset = constants.find(in.args[1]);
    if (in.op == Op::atomic || offset == constants.end() ||
        offset->second >= program.memories[in.index].size) {
      promotable[in.index] = false;
    }
  }
  std::map<std::pair<uint32_t, uint32_t>, Reg> variables;
  for (Instruction& in : program.code) {
    if ((in.op != Op::load && in.op != Op::store) || !promotable[in.index]) continue;
    const auto [entry, isNew] = variables.try_emplace({in.index, constants[in.args[1]]});
    if (isNew) entry->second = program.registerCount++;
    in = in.op == Op::load ? copying(in.result, entry->second)
                           : assignment(entry->second, in.args[2]);
  }
  if (variables.empty()) return false;
  const Reg undefined = program.registerCount++;
  std::vector<Instruction> start = {{.op = Op::undefined, .result = undefined, .resultCount = 1}};
  for (const auto& entry : variables) start.push_back(assignment(entry.second, undefined));
  program.code.insert(program.code.begin(), start.begin(), start.end());
  link(program.code);
  return true;
}

// Tries each loop as straight code, and keeps that if the loop has ended after a few iterations.
class Unroller : public Rewriter {
 public:
  explicit Unroller(Program& program) : Rewriter(program, Builder::Folding::reference) {}

 private:
  static constexpr uint32_t maxIterations = 64;
  static constexpr size_t maxLoopSize = 1500;

  void rewriteLoop(uint32_t position) override {
    if (spend(builder.size())) {
      const Builder before = builder;
      if (unroll(position)) return;
      builder = before;
    }
    Rewriter::rewriteLoop(position);
  }

  bool unroll(uint32_t position) {
    const uint32_t end = program.code[position].index;
    const size_t start = builder.size();
    for (uint32_t iteration = 0; iteration <= maxIterations; ++iteration) {
      if (builder.size() - start > maxLoopSize || !spend(end - position)) return false;
      furthestExitDecided_ = 0;
      rewriteBody(position);
      if (!builder.reachable()) return true;
      if (furthestExitDecided_ < end) return false;
    }
    return false;
  }

  void rewriteExit(uint32_t position) override {
    const Instruction& in = program.code[position];
    if (builder.constantOf(translate(in.args[0]))) {
      // An exit that is taken may jump over the one that leaves the loop.
      const bool skipsExit = program.code[in.index - 1].op == Op::exitIf;
      furthestExitDecided_ = std::max(
          {furthestExitDecided_, in.index, skipsExit ? program.code[in.index - 1].index : 0});
    }
    Rewriter::rewriteExit(position);
  }

  // Bounds the time that failed attempts take.
  bool spend(size_t instructions) {
    effort_ += instructions;
    return effort_ < 100000;
  }

  size_t effort_ = 0;
  uint32_t furthestExitDecided_ = 0;
};

}  // namespace

void closeLoops(Program& program) {
  // For each value, the end of the innermost loop around its definition.
  std::vector<uint32_t> validUntil(program.registerCount, allOnes), loopEnds = {allOnes};
  std::unordered_map<Reg, Reg> variables;
  std::vector<Instruction> withCopies;
  const auto close = [&](Reg& reg, size_t position) {
    if (reg == noReg || position < validUntil[reg]) return;
    const auto [entry, isNew] = variables.try_emplace(reg);
    if (isNew) entry->second = program.registerCount++;
    reg = program.registerCount++;
    withCopies.push_back(copying(reg, entry->second));
  };
  for (size_t position = 0; position < program.code.size(); ++position) {
    Instruction& in = program.code[position];
    if (in.op == Op::loop) loopEnds.push_back(in.index);
    if (in.op == Op::endLoop) loopEnds.pop_back();
    for (Reg& arg : in.args) close(arg, position);
    for (uint32_t i = 0; in.op != Op::assign && i < in.resultCount; ++i) {
      validUntil[in.result + i] = loopEnds.back();
    }
    withCopies.push_back(std::move(in));
  }
  for (Slot& output : program.outputs) close(output.value, program.code.size());
  program.code.clear();
  for (const Instruction& in : withCopies) {
    program.code.push_back(in);
    for (uint32_t i = 0; i < in.resultCount; ++i) {
      const auto found = variables.find(in.result + i);
      if (found != variables.end()) program.code.push_back(assignment(found->second, found->first));
    }
  }
  link(program.code);
}

void simplify(Program& program, Builder::Folding folding) {
  if (folding == Builder::Folding::reference) {
    closeLoops(program);
    Unroller(program).run();
  }
  promoteLocals(program);
  do {
    Rewriter(program, folding).run();
    removeDeadCode(program);
  } while (promoteLocals(program));
}

}  // namespace refrast::ir
