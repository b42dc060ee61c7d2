// Runs a shader of any stage over batches of invocations, one in each lane.
//
//   auto executable = compile(scene, stage);                    // Once for a pipeline.
//   Bindings bindings(executable, resources);                   // When the descriptors change.
//   executor.bind(bindings, pushConstants);                     // For each draw, on each thread.
//   fill executor.input(i) for each of program().inputs; executor.run(count); read output(i).
#pragma once

#include "refrast/error.h"
#include "refrast/sampling/texture.h"
#include "refrast/shader/ir/ir.h"
#include "refrast/state/bound_resources.h"

namespace refrast {

inline constexpr uint32_t batchLanes = 256;
inline constexpr uint64_t defaultStepBudget = 1 << 20;

struct LaneMask {
  std::array<uint64_t, batchLanes / 64> words = {};

  bool test(uint32_t lane) const { return (words[lane / 64] >> (lane % 64)) & 1; }
  void set(uint32_t lane) { words[lane / 64] |= uint64_t{1} << (lane % 64); }
};

// A program, compiled for this CPU. It never changes, so threads share it.
struct Executable;

// Cached like reflect. Throws Error.
std::shared_ptr<const Executable> compile(const Scene& scene, const ShaderStage& stage);
const ir::Program& programOf(const Executable& executable);

struct ShaderResources {
  const MemoryTable& memory;
  std::span<const Sampler> samplers;
  const Descriptors& descriptors;
  const Pass* pass = nullptr;  // For input attachments.
  uint64_t stepBudget = 0;     // As in RenderOptions.
};

// A shader's descriptors, resolved to memory. It points to the memory and the samplers, and never
// changes, so threads and draws share it. What is not bound reads as zero.
class Bindings {
 public:
  struct Element {
    const uint8_t* bytes = nullptr;    // Of a buffer.
    uint8_t* writableBytes = nullptr;  // The same, or null when stores are to be dropped.
    uint32_t size = 0;
    const Sampler* sampler = nullptr;
    std::shared_ptr<const Texture> texture;
  };

  // Throws Error when a view does not fit the shader.
  Bindings(std::shared_ptr<const Executable> executable, const ShaderResources& resources);

  const std::shared_ptr<const Executable>& executable() const { return executable_; }
  const ir::Program& program() const { return programOf(*executable_); }
  uint32_t stepBudget() const { return stepBudget_; }
  // `descriptor` indexes Reflection::descriptors. An empty Element outside the array.
  const Element& element(uint32_t descriptor, uint32_t arrayElement) const;

 private:
  std::shared_ptr<const Executable> executable_;
  std::vector<std::vector<Element>> elements_;
  uint32_t stepBudget_;
};

// What a shader asks of its stage while it runs. Every array has a word for each lane, and a
// mask is non-zero in the lanes that ask.
class StageCallbacks {
 public:
  virtual ~StageCallbacks() = default;

  struct InterpolateAt {
    ir::Op op;       // One of the three interpolateAt operations.
    uint32_t input;  // Into Program::inputs; never a flat one.
    uint32_t count;
    const uint32_t* sample;  // Any value, in range or not.
    const uint32_t *offsetX, *offsetY;
  };
  virtual void interpolate(const InterpolateAt& /*request*/, uint32_t* /*results*/) {}

  // outputs[i] holds Program::outputs[i].
  virtual void emitVertex(const uint32_t* /*mask*/, std::span<const uint32_t* const> /*outputs*/) {}
  virtual void endPrimitive(const uint32_t* /*mask*/) {}
};

class Machine;

// One thread's scratch memory for one stage. It grows in bind and never allocates in run.
class Executor {
 public:
  Executor();
  Executor(Executor&&) noexcept;
  Executor& operator=(Executor&&) noexcept;
  ~Executor();

  // Does the work that is the same for every invocation; this is cheap. `bindings` must outlive
  // the runs, and the push constants are copied. Rows move only when the executable changes.
  void bind(const Bindings& bindings, const PushConstantBlock& pushConstants);

  // The rows of Program::inputs[i] and outputs[i]: a word for each lane, aligned to 64 bytes. A
  // run leaves inputs as they were. An output may be the very row of an input or another output.
  // The executor itself supplies HelperInvocation and the subgroup built-ins.
  uint32_t* input(uint32_t i) const { return inputs_[i]; }
  const uint32_t* output(uint32_t i) const { return outputs_[i]; }

  // Runs lanes 0 to count - 1, at a cost in proportion to count rounded up to 16. Returns false
  // when a loop ran out of budget: stop, and throw stepBudgetError.
  //
  // Fragment shaders may take `live`, which loses the lanes that are discarded. With
  // Program::needsQuads, lanes 4q to 4q + 3 are pixels (0,0), (1,0), (0,1) and (1,1) of a quad,
  // and those that are not live run as helpers. Without it they do not run.
  //
  // In compute and tessellation control shaders, each run of groupLanes() lanes is one workgroup
  // or patch, and count is a multiple of it. Side effects happen in a fixed order within a run;
  // for repeatable results, make the runs of such a program in a fixed order on one thread.
  [[nodiscard]] bool run(uint32_t count, LaneMask* live = nullptr,
                         StageCallbacks* callbacks = nullptr);

  // batchLanes, or more for a workgroup that is larger.
  uint32_t capacity() const;
  uint32_t groupLanes() const;
  // A tessellation control shader's Program::outputs, a word each, for one patch of the last run.
  const uint32_t* patchOutputs(uint32_t patch) const;

 private:
  void markLanes(uint32_t count, const LaneMask* live);

  std::unique_ptr<Machine> machine_;
  std::vector<uint32_t*> inputs_;
  std::vector<const uint32_t*> outputs_;
};

// Says "loop", and how to raise the budget.
Error stepBudgetError(const Bindings& bindings);

}  // namespace refrast
