// A shader's IR, prepared for the interpreter, and its descriptors.
#pragma once

#include "refrast/interval/shader_runner.h"
#include "refrast/interval/texture_set.h"

namespace refrast {

// An instruction in a fixed size. Constants and the marks of blocks are left out.
struct IntervalStep {
  ir::Op op;
  uint8_t flags;
  bool mayDiverge = false;  // Some pixels of a quad may get here without the others.
  ir::Reg result;
  ir::Reg a, b, c;  // An absent one is IntervalShader::zero.
  uint32_t index;   // Of a jump: the step that it goes to.
  const ir::Instruction* instruction;
  uint32_t present = 0;  // A bit for each of its first 32 arguments that it has.
};

struct IntervalShader {
  static constexpr uint32_t noStep = ~0u;

  IntervalShader(const ShaderCache& owner, std::shared_ptr<const ir::Program> lowered);

  const ShaderCache& cache;
  std::shared_ptr<const ir::Program> program;
  std::vector<IntervalStep> steps;

  // An invocation's state is one array: the program's registers, these two, and local memory.
  ir::Reg zero, demoted;
  std::vector<ValueSet> initialState;
  std::vector<uint32_t> localStarts;  // By memory.

  // By register.
  std::vector<uint32_t> definitions;  // The one step that writes it, or noStep.
  std::vector<bool> varies;           // It may differ between the pixels of a quad.
};

struct IntervalBindings::Element {
  bool bound = false;
  BufferRange range;
  std::shared_ptr<const BufferContents> buffer;
  const FormatInfo* texelFormat = nullptr;  // Of a texel buffer.
  std::shared_ptr<const TextureSet> texture;
  const Sampler* sampler = nullptr;
};

}  // namespace refrast
