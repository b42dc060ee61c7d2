// Copies a program through a Builder. A pass overrides the steps that it changes.
#pragma once

#include "refrast/shader/ir/builder.h"

namespace refrast::ir {

class Rewriter {
 public:
  Rewriter(Program& program, Builder::Folding folding);
  virtual ~Rewriter() = default;

  // Replaces the program's code.
  void run();

 protected:
  // These take positions and instructions of the old code.
  virtual void rewriteBlock(uint32_t position);
  virtual void rewriteLoop(uint32_t position);
  virtual void rewriteExit(uint32_t position);
  virtual void rewriteAssign(uint32_t position);
  // Any other instruction. Returns the first of its new results.
  virtual Reg rewrite(const Instruction& old);
  virtual void rewriteOutputs();

  // The instructions inside the block or loop that begins at `position`.
  void rewriteBody(uint32_t position) { rewriteRange(position + 1, program.code[position].index); }
  // The new register for an old value or variable.
  Reg translate(Reg old);
  Instruction translate(Instruction old);

  Program& program;
  Builder builder;

 private:
  void rewriteRange(uint32_t begin, uint32_t end);

  std::vector<Reg> registers_;
  std::vector<Builder::Label> labels_;  // By the position of a block's end.
};

}  // namespace refrast::ir
