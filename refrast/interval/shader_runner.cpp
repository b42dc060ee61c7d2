#include "refrast/interval/shader_runner.h"

#include "refrast/interval/invocation.h"

namespace refrast {

// The last few runs that took more than one attempt. To find the cause of a violation, its pixel is
// replayed many times, mostly with the same inputs.
class CostlyRuns {
 public:
  struct Run {
    std::vector<ValueSet> inputs, outputs;
    Truth discarded;
  };

  // Whether a run's results follow from its inputs and its bindings.
  static bool canKeep(const ir::Program& program) {
    return program.imageAccesses.empty() && !program.needsQuads && !program.interpolatesAt &&
           !program.sideEffects;
  }

  void clear() { runs_.clear(); }

  const Run* find(std::span<const ValueSet> inputs) const {
    const auto same = [](const ValueSet& a, const ValueSet& b) {
      return a == b && (!a.isOrdinary() || a.terms() == b.terms());
    };
    for (const Run& run : runs_) {
      if (std::ranges::equal(run.inputs, inputs, same)) return &run;
    }
    return nullptr;
  }

  void add(Run run) {
    constexpr size_t mostRuns = 8;
    if (runs_.size() == mostRuns) runs_.pop_back();
    runs_.insert(runs_.begin(), std::move(run));
  }

 private:
  std::vector<Run> runs_;  // The latest is first.
};

struct ShaderRunner::Impl {
  using Stop = Invocation::Stop;
  using Attempt = Invocation::Attempt;

  // Makes the first `count` invocations ready for the bound shader.
  std::span<Invocation> prepare(size_t count) {
    if (invocations.size() < count) invocations.resize(count);
    for (; prepared < count; ++prepared) invocations[prepared].prepare(*shader, environment);
    return std::span(invocations).first(count);
  }

  Invocation& runAlone(const ValueSet* inputs, uint32_t pixel, Stop& stop,
                       Attempt attempt = Attempt::plain) {
    Invocation& invocation = prepare(1)[0];
    if (environment.storage) storage.begin();
    invocation.start(inputs, {.invocation = pixel});
    invocation.takeCare(attempt);
    do {
      stop = invocation.resume();
    } while (stop == Stop::barrier || stop == Stop::subgroupBarrier);
    noteEnd(invocation);
    return invocation;
  }

  void noteEnd(const Invocation& invocation) {
    if (!environment.storage) return;
    storage.addWork(1 + invocation.iterations());
    if (invocation.failure()) storage.loseAll(*invocation.failure());
  }

  // The pixels that are least far on take their step together, as they would on a device.
  Invocation& runQuad(const ValueSet* inputs, uint32_t own, Attempt attempt) {
    const std::span<Invocation> pixels = prepare(4);
    environment.inQuad = true;
    if (environment.storage) storage.begin();
    for (uint32_t i = 0; i < pixels.size(); ++i) {
      pixels[i].start(i == own ? inputs : nullptr, {.invocation = i});
      if (i == own) pixels[i].takeCare(attempt);
      pixels[i].resume();
    }
    while (pixels[own].position() < shader->steps.size()) {
      uint32_t least = pixels[own].position();
      for (const Invocation& pixel : pixels) least = std::min(least, pixel.position());
      Invocation::Quad quad = {};
      for (size_t i = 0; i < quad.size(); ++i)
        quad[i] = pixels[i].position() == least ? &pixels[i] : nullptr;
      for (size_t i = 0; i < quad.size(); ++i) {
        if (quad[i]) pixels[i].executeInQuad(quad);
      }
      for (size_t i = 0; i < quad.size(); ++i) {
        if (!quad[i]) continue;
        pixels[i].moveOn();
        pixels[i].resume();
      }
    }
    environment.inQuad = false;
    noteEnd(pixels[own]);
    return pixels[own];
  }

  // Makes as many attempts as are worth it, and says whether the fragment is discarded.
  Truth runUntilNarrow(const std::vector<ValueSet>& given, uint32_t pixel,
                       std::vector<ValueSet>& outputs) {
    if (const CostlyRuns::Run* known = costlyRuns.find(given)) {
      outputs = known->outputs;
      return known->discarded;
    }
    const ValueSet* inputs = given.data();
    Stop stop{};
    for (Attempt attempt = Attempt::plain;;) {
      const Invocation* invocation =
          stop == Stop::quad ? nullptr : &runAlone(inputs, pixel, stop, attempt);
      if (stop == Stop::quad) invocation = &runQuad(inputs, pixel, attempt);
      for (size_t i = 0; i < outputs.size(); ++i) {
        // The first attempt has no cases, so it knows best whether a cause holds for all values.
        const ValueSet output = invocation->output(shader->program->outputs[i]);
        if (attempt == Attempt::plain || !output.cause()) outputs[i] = output;
      }
      const std::optional<Attempt> next = invocation->nextAttempt();
      if (!next && attempt != Attempt::plain && CostlyRuns::canKeep(*program))
        costlyRuns.add({given, outputs, invocation->discarded()});
      if (!next) return invocation->discarded();
      attempt = *next;
    }
  }

  // Not a plain pointer, since another scene's shader may come to have the same address.
  std::shared_ptr<const ir::Program> program;
  const IntervalShader* shader = nullptr;
  Environment environment;
  std::vector<Invocation> invocations;
  size_t prepared = 0;
  CostlyRuns costlyRuns;  // Since the last bind.
  Emission emission;
  Storage storage;
};

ShaderRunner::ShaderRunner() : impl_(std::make_unique<Impl>()) {
  inputs_.reserve(1);  // Only a neighbour in a quad has null for them.
}
ShaderRunner::ShaderRunner(ShaderRunner&&) noexcept = default;
ShaderRunner& ShaderRunner::operator=(ShaderRunner&&) noexcept = default;
ShaderRunner::~ShaderRunner() = default;

void ShaderRunner::bind(const IntervalBindings& bindings, const PushConstantBlock& pushConstants) {
  const IntervalShader& shader = bindings.shader();
  impl_->costlyRuns.clear();
  impl_->environment = {
      .bindings = &bindings, .pushConstants = &pushConstants, .emission = &impl_->emission};
  if (impl_->shader == &shader && impl_->program == shader.program) return;
  impl_->shader = &shader;
  impl_->program = shader.program;
  impl_->prepared = 0;
  inputs_.resize(shader.program->inputs.size());
  outputs_.resize(shader.program->outputs.size());
}

void ShaderRunner::recordStores(const Ledger& ledger) {
  impl_->storage.bind(*impl_->program, &ledger);
  impl_->environment.storage = &impl_->storage;
}

void ShaderRunner::takeEffects(Effects& effects) { impl_->storage.takeEffects(effects); }

void ShaderRunner::run() { impl_->runUntilNarrow(inputs_, 0, outputs_); }

Truth ShaderRunner::runFragment(FragmentSource& source, uint32_t pixel) {
  impl_->environment.fragment = &source;
  return impl_->runUntilNarrow(inputs_, pixel, outputs_);
}

const Emission& ShaderRunner::runGeometry() {
  Emission& emission = impl_->emission;
  emission.outputs.clear();
  emission.primitiveEnds.clear();
  emission.cause = nullptr;
  Impl::Stop stop{};
  if (const Cause* failure = impl_->runAlone(inputs_.data(), 0, stop).failure())
    emission.cause = failure;
  emission.primitiveEnds.push_back(
      static_cast<uint32_t>(emission.outputs.size() / std::max<size_t>(outputs_.size(), 1)));
  return emission;
}

void ShaderRunner::runPatch() {
  const ir::Program& program = *impl_->program;
  uint32_t count = 1;
  for (const ir::Slot& slot : program.outputs) count = std::max(count, slot.vertex + 1);
  if (const ExecutionMode* mode = program.reflection->findMode(SpvExecutionModeOutputVertices)) {
    count = mode->operands[0];
  }
  const std::span<Invocation> invocations = impl_->prepare(count);
  Storage& storage = impl_->storage;
  if (!impl_->environment.storage) storage.bind(program, nullptr);
  impl_->environment.storage = &storage;
  storage.settle([&] {
    for (uint32_t i = 0; i < count; ++i) invocations[i].start(inputs_.data(), {.invocation = i});
    if (const Cause* failure = runGroup(invocations, storage)) storage.loseAll(*failure);
    for (const Invocation& each : invocations) storage.addWork(1 + each.iterations());
  });
  for (size_t i = 0; i < outputs_.size(); ++i) outputs_[i] = storage.sharedWord(0, 4 * i);
}

}  // namespace refrast
