// libFuzzer target for reflection, lowering and the executor. Its seeds are SPIR-V files.
#include <cstring>

#include "refrast/shader/machine/executor.h"

namespace {

using namespace refrast;

// Gives every buffer descriptor the same small buffer, so that loads and stores reach memory.
Descriptors bindBuffers(const Reflection& reflection) {
  Descriptors descriptors;
  for (const DescriptorInfo& each : reflection.descriptors) {
    descriptors[{each.set, each.binding, 0}] = {.buffer = 0, .format = VK_FORMAT_R32_UINT};
  }
  return descriptors;
}

void runBatch(const Scene& scene, const ShaderStage& stage) {
  constexpr uint64_t stepBudget = 8;
  const auto executable = compile(scene, stage);
  const ir::Program& program = programOf(*executable);
  Frame frame{.buffers = {scene.buffers[0].contents}};
  const Bindings bindings(executable, {MemoryTable(scene, frame), scene.samplers,
                                       bindBuffers(*program.reflection), nullptr, stepBudget});
  Executor executor;
  executor.bind(bindings, {});
  const uint32_t count = executor.groupLanes() == 1 ? 20 : executor.groupLanes();
  for (uint32_t i = 0; i < program.inputs.size(); ++i) {
    for (uint32_t lane = 0; lane < count; ++lane) executor.input(i)[lane] = lane * lane - i;
  }
  StageCallbacks callbacks;
  if (!executor.run(count, nullptr, &callbacks)) throw stepBudgetError(bindings);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size < sizeof(uint32_t)) return 0;
  Scene scene{.buffers = {{"data", Bytes(62, 1)}}, .shaders = {Shader{}}};
  std::vector<uint32_t>& spirv = scene.shaders[0].spirv;
  spirv.resize(size / sizeof(uint32_t));
  std::memcpy(spirv.data(), data, spirv.size() * sizeof(uint32_t));
  writtenBindings(spirv);
  try {
    for (const EntryPoint& each : entryPoints(spirv)) runBatch(scene, {each.stage, 0, each.name});
  } catch (const Error&) {
    // A refusal is a fine answer.
  }
  return 0;
}
