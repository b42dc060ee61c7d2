#include "tests/support/shader_runs.h"
#include "refrast/shader/lower/lower.h"

#include <gtest/gtest.h>

#include <cstring>
#include <optional>

#include "refrast/format/image_layout.h"
#include "refrast/format/numeric.h"
#include "refrast/shader/machine/executable.h"
#include "tests/support/simd_targets.h"

namespace refrast {
namespace {

ShaderRun::Result runOnce(const ShaderRun& run, Backend backend, uint32_t count,
                          const LaneValues& inputs) {
  ShaderRun::Result result;
  result.frame = initialFrame(run.scene);
  const Bindings bindings(makeExecutable(ir::lower(run.scene, run.stage), backend),
                          {MemoryTable(run.scene, result.frame), run.scene.samplers,
                           run.descriptors, nullptr, run.stepBudget});
  const ir::Program& program = bindings.program();
  Executor executor;
  executor.bind(bindings, run.pushConstants);
  for (uint32_t i = 0; i < program.inputs.size(); ++i) {
    const auto found = inputs.find(program.inputs[i].name);
    for (uint32_t lane = 0; lane < count; ++lane) {
      executor.input(i)[lane] = found == inputs.end() ? 0 : found->second.at(lane);
    }
  }
  if (run.live != nullptr) result.live = *run.live;
  result.withinBudget =
      executor.run(count, run.live != nullptr ? &result.live : nullptr, run.callbacks);
  for (uint32_t i = 0; i < program.outputs.size() && result.withinBudget; ++i) {
    Words& values = result.outputs[program.outputs[i].name];
    for (uint32_t lane = 0; lane < count; ++lane) {
      if (executor.output(i) == nullptr) {
        if (lane % executor.groupLanes() != 0) continue;
        values.push_back(executor.patchOutputs(lane / executor.groupLanes())[i]);
      } else {
        values.push_back(run.live == nullptr || result.live.test(lane) ? executor.output(i)[lane]
                                                                       : 0);
      }
    }
  }
  return result;
}

}  // namespace

Words floatWords(const std::vector<float>& values) {
  Words words;
  for (float value : values) words.push_back(asWord(value));
  return words;
}

Bytes toBytes(const Words& words) {
  const auto* first = reinterpret_cast<const uint8_t*>(words.data());
  return {first, first + words.size() * sizeof(uint32_t)};
}

Words toWords(const Bytes& bytes) {
  Words words(bytes.size() / sizeof(uint32_t));
  std::memcpy(words.data(), bytes.data(), words.size() * sizeof(uint32_t));
  return words;
}

ShaderRun::ShaderRun(Shader shader) : stage{shader.stage, 0} {
  scene.shaders.push_back(std::move(shader));
}

Id ShaderRun::bindBuffer(uint32_t binding, const Words& contents, uint32_t arrayElement) {
  const auto id = static_cast<Id>(scene.buffers.size());
  scene.buffers.push_back({"buffer", toBytes(contents)});
  descriptors[{0, binding, arrayElement}] = {0, binding, arrayElement, id};
  return id;
}

ShaderRun::Result ShaderRun::run(uint32_t count, const LaneValues& inputs) const {
  std::optional<Result> first;
  forEachSimdTarget([&] {
    for (Backend backend : {Backend::interpreter, Backend::fastest}) {
      SCOPED_TRACE(backend == Backend::interpreter ? "interpreter" : "native code");
      const Result result = runOnce(*this, backend, count, inputs);
      if (!first) first = result;
      EXPECT_EQ(result.outputs, first->outputs);
      EXPECT_EQ(result.live.words, first->live.words);
      EXPECT_EQ(result.withinBudget, first->withinBudget);
      EXPECT_TRUE(result.frame == first->frame);
    }
  });
  return *first;
}

}  // namespace refrast
