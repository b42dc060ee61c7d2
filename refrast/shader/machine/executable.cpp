#include "refrast/shader/machine/executable.h"

#include "refrast/shader/ir/group_op.h"
#include "refrast/shader/lower/lower.h"
#include "refrast/shader/machine/schedule.h"
#include "refrast/shader/passes/passes.h"
#include "refrast/shader/spirv/cache.h"

namespace refrast {
namespace {

using ir::Instruction;
using ir::Op;

constexpr uint32_t maxGroupInvocations = 1024;
constexpr uint64_t maxLocalBytes = 256 << 10, maxSharedBytes = 256 << 10;

void chooseGroups(Executable& executable) {
  const Reflection& reflection = *executable.program->reflection;
  uint64_t invocations = 1;
  if (reflection.stage == VK_SHADER_STAGE_COMPUTE_BIT) {
    for (uint32_t size : reflection.workgroupSize) {
      invocations = std::min<uint64_t>(invocations * size, ~0u);
    }
    if (invocations == 0) failInvalid("the workgroup size is zero");
  } else if (reflection.stage == VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT) {
    const auto& outputs = executable.program->outputs;
    for (const ir::Slot& slot : outputs)
      invocations = std::max<uint64_t>(invocations, slot.vertex + 1);
    const ExecutionMode* mode = reflection.findMode(SpvExecutionModeOutputVertices);
    if (mode != nullptr) invocations = std::max(mode->operands[0], 1u);
  }
  if (invocations > maxGroupInvocations) {
    failUnsupported("a workgroup or patch of over {} invocations", maxGroupInvocations);
  }
  executable.invocationsPerGroup = executable.groupLanes = static_cast<uint32_t>(invocations);
  for (const Instruction& in : executable.program->code) {
    if (in.op >= Op::subgroupLane)
      executable.subgroupLanes = std::max(executable.subgroupLanes, subgroupSizeOf(in));
  }
  if (reflection.stage == VK_SHADER_STAGE_COMPUTE_BIT && executable.program->needsQuads) {
    executable.groupLanes = roundUp(executable.groupLanes, executable.subgroupLanes);
  }
  executable.capacity = std::max(batchLanes, roundUp(executable.groupLanes, kernelLanes));
  // The padding keeps the same lane of different rows out of one cache set.
  executable.rowWords = executable.capacity + kernelLanes;
}

void placeMemories(const ir::Program& program, Executable& executable) {
  std::vector<bool> used(program.memories.size());
  for (const Instruction& in : program.code) {
    if (isMemoryOp(in.op)) used[in.index] = true;
  }
  for (size_t i = 0; i < used.size(); ++i) {
    const bool isLocal = program.memories[i].kind == ir::Memory::Kind::local;
    uint32_t& total = isLocal ? executable.localBytes : executable.sharedBytes;
    executable.memoryOffsets.push_back(total);
    if (used[i] || !isLocal) total += program.memories[i].size;
    if (total > (isLocal ? maxLocalBytes : maxSharedBytes)) {
      failUnsupported("over {} KiB of {}", (isLocal ? maxLocalBytes : maxSharedBytes) >> 10,
                      isLocal ? "arrays in one invocation" : "shared memory");
    }
  }
}

// A costly loop gets fewer iterations, so that an endless one still stops within seconds.
uint32_t chooseStepBudget(const ir::Program& program, uint32_t lanes) {
  constexpr uint64_t additionsPerBatch = 100'000'000'000, fewestSteps = 1 << 16;
  uint64_t costliest = 1;
  for (size_t position = 0; position < program.code.size(); ++position) {
    if (program.code[position].op != Op::loop) continue;
    uint64_t cost = 0;
    for (const size_t end = program.code[position].index; position < end; ++position) {
      cost += costOf(program, program.code[position]);
    }
    costliest = std::max(costliest, cost);
  }
  return static_cast<uint32_t>(
      std::clamp(additionsPerBatch / costliest / lanes, fewestSteps, defaultStepBudget));
}

}  // namespace

std::shared_ptr<const Executable> makeExecutable(std::shared_ptr<const ir::Program> program,
                                                 Backend backend,
                                                 std::shared_ptr<const TextureUnit> textureUnit) {
  auto executable = std::make_shared<Executable>();
  ir::Program batch = *program;
  executable->program = std::move(program);
  executable->textureUnit = std::move(textureUnit);
  chooseGroups(*executable);
  simplify(batch, ir::Builder::Folding::reference);
  expand(batch);
  predicate(batch);
  placeMemories(batch, *executable);
  executable->stepBudget = chooseStepBudget(batch, executable->capacity);
  schedule(std::move(batch), backend, *executable);
  return executable;
}

std::shared_ptr<const Executable> compile(const Scene& scene, const ShaderStage& stage) {
  static StageCache<Executable> cache;
  return withShader(scene, stage, [&](std::span<const uint32_t> words) {
    return cache.get(std::to_string(kernelTarget()) + ";" + stageKey(words, stage),
                     [&] { return makeExecutable(ir::lower(scene, stage), Backend::fastest); });
  });
}

const ir::Program& programOf(const Executable& executable) { return *executable.program; }

}  // namespace refrast
