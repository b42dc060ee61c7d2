// Runs a shader of any stage over intervals, one invocation at a time.
//
//   const IntervalShader& shader = cache.shader(stage);              // Once for a pipeline.
//   IntervalBindings bindings(shader, descriptors, memory, &pass);   // When those change.
//   runner.bind(bindings, pushConstants);                            // Cheap.
//   fill runner.inputs(), in the order of Program::inputs; run; read runner.outputs().
#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "refrast/command/command_state.h"
#include "refrast/interval/memory.h"
#include "refrast/interval/sampling_latitude.h"
#include "refrast/shader/ir/ir.h"

namespace refrast {

class Ledger;
struct Effects;
struct IntervalShader;
const ir::Program& programOf(const IntervalShader& shader);

// A scene's shaders, prepared for one device. Any thread may ask it. The scene must outlive it.
class ShaderCache {
 public:
  // `stepBudget` is as in RenderOptions.
  ShaderCache(const Scene& scene, DeviceProfile profile, uint64_t stepBudget = 0,
              Assumptions assumptions = Assumptions::made);

  // `stage` is one of the scene's own, since its address is the key. Throws Error.
  const IntervalShader& shader(const ShaderStage& stage);

  const Scene& scene() const { return scene_; }
  const DeviceProfile& profile() const { return profile_; }
  const SamplingLatitude& sampling() const { return sampling_; }
  uint64_t stepBudget() const { return stepBudget_; }

 private:
  const Scene& scene_;
  DeviceProfile profile_;
  SamplingLatitude sampling_;
  uint64_t stepBudget_;
  std::mutex mutex_;
  std::map<const ShaderStage*, std::shared_ptr<const IntervalShader>> shaders_;
};

// A shader's descriptors, with a share in the contents that they had in `memory`. It never
// changes, so threads and draws share it.
class IntervalBindings {
 public:
  struct Element;

  // `pass` is for input attachments, and may be null. Throws Error.
  IntervalBindings(const IntervalShader& shader, const Descriptors& descriptors,
                   const Memory& memory, const Pass* pass = nullptr);
  ~IntervalBindings();

  const IntervalShader& shader() const { return shader_; }
  // `descriptor` indexes Reflection::descriptors. Null for what is not bound.
  const Element* element(uint32_t descriptor, uint32_t arrayElement) const;
  bool hasAnisotropicSampler() const;

 private:
  const IntervalShader& shader_;
  std::vector<std::vector<Element>> elements_;
};

// Bounds on the right pixel's value less the left one's, in both rows of a quad, and on the lower
// pixel's less the upper one's, in both columns.
struct QuadSlope {
  Interval x, y;
};

// What a fragment shader may ask about its fragment. `input` indexes Program::inputs. The pixels
// of a quad are numbered (x & 1) + 2 * (y & 1).
class FragmentSource {
 public:
  virtual ~FragmentSource() = default;

  // Of a float input that is not flat. The pixels share their vertices, so it should be much
  // tighter than a difference of neighbour()s. Rounding of the values is added by the caller.
  // Interval::whole() when it is not known.
  virtual QuadSlope slope(uint32_t input) = 0;
  // The input in another pixel of the quad. Asked for only where slopes are not enough.
  virtual ValueSet neighbour(uint32_t input, uint32_t pixel) = 0;
  // `op` is one of the three interpolateAt operations, with a the sample, or (a, b) the offset.
  virtual ValueSet interpolateAt(ir::Op op, uint32_t input, uint32_t pixel, const ValueSet& a,
                                 const ValueSet& b) = 0;
  // As in SampleRequest. It always holds in the other stages.
  virtual bool allowsAnyAnisotropy() const { return false; }
};

struct Emission {
  // Program::outputs for each vertex, one vertex after the other.
  std::vector<ValueSet> outputs;
  // For each EndPrimitive, and for the end of the shader: how many vertices came before it.
  std::vector<uint32_t> primitiveEnds;
  const Cause* cause = nullptr;  // When it is set, nothing is known about what is emitted.
};

// Scratch memory for one thread. A run may call ImageContents::texel, so whatever runs shaders to
// answer that needs a runner of its own. Stores to buffers and images are left out, unless
// they are recorded. No run throws; one that exceeds the step budget gives causes::tooMuchWork.
class ShaderRunner {
 public:
  ShaderRunner();
  ShaderRunner(ShaderRunner&&) noexcept;
  ShaderRunner& operator=(ShaderRunner&&) noexcept;
  ~ShaderRunner();

  // Both must outlive the runs.
  void bind(const IntervalBindings& bindings, const PushConstantBlock& pushConstants);
  // Later runs read and write what the ledger holds, until the next bind.
  void recordStores(const Ledger& ledger);
  // Of the last such run.
  void takeEffects(Effects& effects);

  // A run leaves them as they were. HelperInvocation and subgroup built-ins need not be filled.
  std::span<ValueSet> inputs() { return inputs_; }
  // Program::outputs, as the hull over all the ways that branches may go.
  std::span<const ValueSet> outputs() const { return outputs_; }

  // A vertex or tessellation evaluation shader.
  void run();
  // Says whether the fragment is discarded. outputs() is for the case that it is not.
  Truth runFragment(FragmentSource& source, uint32_t pixel);
  // The same as run(), or as runFragment() after setFragment(), for each of several runners with
  // the same bindings. It takes less time.
  static constexpr size_t mostTogether = 16;
  static void runTogether(std::span<ShaderRunner* const> runners);
  void setFragment(FragmentSource& source, uint32_t pixel);
  Truth discarded() const;
  // Valid until the next run.
  const Emission& runGeometry();
  // All the invocations of a tessellation control shader, which get InvocationId from here.
  void runPatch();

 private:
  struct Impl;
  std::unique_ptr<Impl> impl_;
  std::vector<ValueSet> inputs_, outputs_;
};

}  // namespace refrast
