// A program as steps over rows. A row holds one register for every lane of a batch; what is the
// same in all lanes is worked out once for each draw, into a table of uniforms.
#pragma once

#include <set>

#include "refrast/sampling/texture_unit.h"
#include "refrast/shader/machine/executor.h"
#include "refrast/shader/machine/kernels.h"
#include "refrast/shader/machine/native.h"

namespace refrast {

// An instruction whose registers are rows, or places in the table of uniforms. ir::noReg stands
// for a descriptor array element of 0, and for a mask with every lane set.
struct MachineStep {
  ir::Instruction instruction;  // Of a jump, `index` is the step to go on with.
  std::array<uint32_t, 4> results = {};
  RowKernel kernel = nullptr;
  NativeFunction native = nullptr;  // If set, the step is a run of instructions.
};

struct UniformRow {
  uint32_t uniform = 0, row = 0;
};

struct Executable {
  static constexpr uint32_t budgetUniform = 0;
  static constexpr uint32_t scratchRows = 6;  // They come first.

  std::shared_ptr<const ir::Program> program;
  std::shared_ptr<const TextureUnit> textureUnit;
  uint32_t invocationsPerGroup = 1, groupLanes = 1, capacity = batchLanes;
  uint32_t subgroupLanes = ir::subgroupSize;

  uint32_t stepBudget = 0;  // When the user sets none.

  std::vector<uint32_t> uniforms;     // With the constants in place.
  std::vector<MachineStep> prologue;  // Fills in the rest.
  std::vector<UniformRow> constantRows, uniformRows;

  std::vector<MachineStep> steps;
  uint32_t rowCount = 0, rowWords = 0;
  // The program's own, and then those that ir::predicate adds, which are noReg when not needed.
  std::vector<uint32_t> inputRows, outputRows;

  // Where each local or shared memory starts within those of its invocation or group.
  std::vector<uint32_t> memoryOffsets;
  uint32_t localBytes = 0, sharedBytes = 0;
  std::set<uint32_t> gatheredMemories;  // Those that native code reads.

  NativeCode nativeCode;
};

enum class Backend {
  interpreter,
  fastest,  // Native code where the CPU has a back end, and the interpreter for the rest.
};

// Throws Error::unsupported past a limit.
std::shared_ptr<const Executable> makeExecutable(
    std::shared_ptr<const ir::Program> program, Backend backend,
    std::shared_ptr<const TextureUnit> textureUnit = std::make_shared<TextureUnit>());

}  // namespace refrast
