// A shader's IR, prepared for the interpreter, and its descriptors.
#pragma once

#include "refrast/interval/cause_locator.h"
#include "refrast/interval/shader_runner.h"
#include "refrast/interval/texture_set.h"

namespace refrast {

// How a step takes in x - n * floor(x / n). See whole_numbers.h.
enum class Remainder : uint8_t {
  none,
  inSum,  // As a term of a sum.
  itself,
  scaledToFloor,  // Itself, times a constant, and then only floor() or trunc() sees the product.
};

// An instruction in a fixed size. Constants and the marks of blocks are left out.
struct IntervalStep {
  ir::Op op;
  uint8_t flags;
  bool mayDiverge = false;  // Some pixels of a quad may get here without the others.
  Remainder remainder = Remainder::none;
  ir::Reg result;
  ir::Reg a, b, c;  // An absent one is IntervalShader::zero.
  uint32_t index;   // Of a jump: the step that it goes to.
  const ir::Instruction* instruction;
  bool feedsQuad = true;                  // Another pixel of the quad may depend on it.
  uint32_t present = 0;                   // A bit for each of its first 32 arguments that it has.
  std::array<uint8_t, 2> additions = {};  // Of a sum: see addSets.
};

struct IntervalShader {
  static constexpr uint32_t noStep = ~0u;

  IntervalShader(const ShaderCache& owner, const ShaderStage& stage);

  // Whether the register is the result of Op::undefined.
  bool isUndefined(ir::Reg reg) const;

  const ShaderCache& cache;
  std::shared_ptr<const ir::Program> program;
  CauseLocator locator;
  bool keepsInfinities = false;  // SignedZeroInfNanPreserve, for 32-bit floats.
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
