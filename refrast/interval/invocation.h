// One invocation of a shader over intervals. At a branch that may go either way it follows both,
// and takes the hull of their states where they meet again. Where that is wide, it can be run again
// with a Refinement.
#pragma once

#include "refrast/interval/group_ops.h"
#include "refrast/interval/interval_shader.h"
#include "refrast/interval/refinement.h"
#include "refrast/interval/sampling.h"
#include "refrast/interval/slope_box.h"
#include "refrast/interval/storage.h"
#include "refrast/interval/subgroup_layout.h"

namespace refrast {

// What is the same for all the invocations of a run.
struct Environment {
  const IntervalBindings* bindings = nullptr;
  const PushConstantBlock* pushConstants = nullptr;
  Storage* storage = nullptr;  // Without it, stores outside the invocation are left out.
  FragmentSource* fragment = nullptr;
  Emission* emission = nullptr;
  bool inQuad = false;  // The other pixels of the quad run too, or the lanes of `subgroups`.
  const SubgroupLayout* subgroups = nullptr;  // Without it, any others may share a subgroup.
};

class Invocation {
 public:
  enum class Stop {
    finished,
    barrier,
    subgroupBarrier,
    quad,      // The next step needs the other pixels of the quad.
    backEdge,  // Only in a quad, which must go round its loops together.
  };
  enum class Attempt { plain, split, withForms };
  static constexpr uint64_t mostCarefulSteps = 1 << 17;  // Some milliseconds, and 25 MB.
  // By pixel. Null for one that is not at the same step.
  using Quad = std::array<const Invocation*, 4>;

  // `environment` must outlive the invocation.
  void prepare(const IntervalShader& shader, const Environment& environment);
  // Without `inputs` it is a neighbour of the fragment, and asks the FragmentSource for them.
  void start(const ValueSet* inputs, const Accessor& accessor = {});
  // After start: follows it with a Refinement for so many steps, and plainly from there on.
  void takeCare(Attempt attempt, uint64_t steps = mostCarefulSteps);
  // When it has finished: the attempt that may narrow its outputs and stores, if they are worth it.
  std::optional<Attempt> nextAttempt() const;
  Stop resume();
  // Takes invocations with the same shader and bindings as far as they go together, in less time
  // than each takes alone. resume() then goes on from there. Either all are neighbours, or none.
  static void advanceTogether(std::span<Invocation* const> invocations);
  // After Stop::quad or Stop::backEdge: executeInQuad for each pixel, then moveOn for each.
  void executeInQuad(const Quad& quad);
  void moveOn();
  // Both of those, for the lanes of a subgroup. Null for one that is not at the same step.
  static void stepInSubgroup(std::span<Invocation* const> together);

  uint32_t position() const { return position_; }
  // When it has finished. After a failure nothing is known.
  const Cause* failure() const { return failure_; }
  ValueSet output(const ir::Slot& slot) const;
  Truth discarded() const;
  uint64_t iterations() const { return iterations_; }

 private:
  friend class Lockstep;

  class Convoy;
  using State = std::vector<ValueSet>;
  // A path that waits at a later step for the others.
  struct Waiting {
    uint32_t position;
    State state;
    Refinement::Path path;
  };
  // What a run notes for nextAttempt.
  struct Trace {
    bool doubted = false, lostBound = false, storedCause = false;
    double widestStore = 0;
    double widestRead = 0;  // Before the first doubt.
  };
  // A QuadSlope, or why there is none.
  struct Slope : QuadSlope {
    const Cause* cause = nullptr;
  };

  // Control flow, in invocation.cpp.
  Stop runToJoin(uint32_t join);
  bool execute(const IntervalStep& step);
  bool executeCarefully(const IntervalStep& step);
  void executeWide(const IntervalStep& step);
  ValueSet arithmetic(const IntervalStep& step) const;
  void branch(const IntervalStep& step);
  void wait(uint32_t position, const State& state, const Refinement::Path& path);
  void merge(State& into, const State& other) const;
  void takeFirstWaiting();
  void executeAlone(const IntervalStep& step);
  void endPath();
  void fail(const Cause& cause);
  bool goRound(const IntervalStep& step);
  ValueSet input(const IntervalStep& step) const;
  void emit(const IntervalStep& step);
  ValueSet dot(const IntervalStep& step) const;
  bool isUncertain() const { return !waiting_.empty(); }
  bool runsPlainly() const {
    return !isUncertain() && carefulSteps_ == 0 && !environment_->storage;
  }
  const ValueSet& arg(const IntervalStep& step, size_t i) const;
  void setResults(const IntervalStep& step, std::span<const ValueSet> values);

  // In attempts.cpp.
  void noteResult(const IntervalStep& step);
  void noteRead(const ValueSet& value);
  void noteStore(const TexelSet& values);
  void locateCause(const IntervalStep& step, ValueSet& result);

  // Buffers and variables, in invocation_memory.cpp.
  ValueSet load(const IntervalStep& step);
  ValueSet loadAt(const IntervalStep& step, size_t offset);
  void storeLocal(const IntervalStep& step);
  ValueSet store(const IntervalStep& step);
  const IntervalBindings::Element* element(uint32_t descriptor, const ValueSet& index) const;
  std::optional<Location> locate(const IntervalStep& step, size_t offset) const;
  Truth writesMemory() const;
  ValueSet write(const IntervalStep& step, const Location& location, TexelSet operands,
                 bool onlyPlace);
  TexelSet readStorage(const Location& location);

  // Subgroups, in invocation_subgroup.cpp.
  SubgroupPlace subgroupPlace() const;
  bool executeGroupOp(const IntervalStep& step);
  ValueSet readQuad(const IntervalStep& step, const Quad& quad) const;

  // Images, in invocation_image.cpp.
  bool sample(const IntervalStep& step, const Quad* quad);
  const Cause* readSampleOperands(const IntervalStep& step, const Texture& shape,
                                  SampleRequest& request) const;
  bool findGradients(const IntervalStep& step, const Texture& shape, const Quad* quad,
                     SampleRequest& request) const;
  TexelSet accessImage(const IntervalStep& step);
  TexelSet fetch(const IntervalBindings::Element& image, const TexelAddress& address);
  TexelSet writeImage(const IntervalStep& step, const IntervalBindings::Element& image);

  // Derivatives, in derivatives.cpp.
  bool findSlope(ir::Reg reg, int& fuel, SlopeBox& found) const;
  std::optional<Slope> difference(ir::Reg reg, const IntervalStep& step, const Quad* quad) const;
  ValueSet derivative(const IntervalStep& step, const Quad& quad) const;

  const IntervalShader* shader_ = nullptr;
  const Environment* environment_ = nullptr;
  const ValueSet* inputs_ = nullptr;
  Accessor accessor_;  // In a quad, `invocation` is the pixel.
  uint32_t position_ = 0;
  State state_;
  std::vector<Waiting> waiting_;  // The nearest is last.
  const Cause* taint_ = nullptr;  // Of an undefined condition whose paths have not met yet.
  const Cause* failure_ = nullptr;
  bool mayBeKilled_ = false, killed_ = false;
  uint64_t iterations_ = 0;
  uint32_t forks_ = 0;
  Attempt attempt_ = Attempt::plain;
  uint64_t carefulSteps_ = 0;  // 0 while it runs plainly.
  Refinement refinement_;
  Trace trace_;
};

// To the next barrier of its whole group. False when it has finished.
bool runToBarrier(Invocation& invocation);
// Runs a workgroup or a patch, whose invocations have been started, from barrier to barrier.
// Returns the failure of any of them.
const Cause* runGroup(std::span<Invocation> invocations, Storage& storage,
                      const SubgroupLayout* layout = nullptr);

// The slope of a quotient, from those of its operands and their values in one pixel.
std::optional<QuadSlope> quotientSlope(Interval a, const QuadSlope& ofA, Interval b,
                                       const QuadSlope& ofB);

}  // namespace refrast
