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

  Invocation& startAlone(Attempt attempt) {
    Invocation& invocation = prepare(1)[0];
    if (environment.storage) storage.begin();
    invocation.start(inputs, {.invocation = own});
    invocation.takeCare(attempt);
    return invocation;
  }

  Invocation& finishAlone() {
    Stop stop{};
    do {
      stop = invocations[0].resume();
    } while (stop == Stop::barrier || stop == Stop::subgroupBarrier);
    noteEnd(invocations[0]);
    needsQuad = stop == Stop::quad;
    return invocations[0];
  }

  void noteEnd(const Invocation& invocation) {
    if (!environment.storage) return;
    storage.addWork(1 + invocation.iterations());
    if (invocation.failure()) storage.loseAll(*invocation.failure());
  }

  void startQuad(Attempt attempt) {
    const std::span<Invocation> pixels = prepare(4);
    environment.inQuad = true;
    if (environment.storage) storage.begin();
    for (uint32_t i = 0; i < pixels.size(); ++i) {
      pixels[i].start(i == own ? inputs : nullptr, {.invocation = i});
      moved[i] = &pixels[i];
    }
    pixels[own].takeCare(attempt);
  }

  // The pixels that are least far on take their step together, as they would on a device. False
  // when the quad has finished.
  bool stepQuad() {
    const std::span<Invocation> pixels = prepare(4);
    for (size_t i = 0; i < moved.size(); ++i) {
      if (moved[i]) pixels[i].resume();
    }
    uint32_t least = pixels[own].position();
    if (least >= shader->steps.size()) {
      environment.inQuad = false;
      noteEnd(pixels[own]);
      return false;
    }
    for (const Invocation& pixel : pixels) least = std::min(least, pixel.position());
    for (size_t i = 0; i < moved.size(); ++i)
      moved[i] = pixels[i].position() == least ? &pixels[i] : nullptr;
    for (size_t i = 0; i < moved.size(); ++i) {
      if (moved[i] && (i == own || shader->steps[least].feedsQuad)) pixels[i].executeInQuad(moved);
    }
    for (size_t i = 0; i < moved.size(); ++i) {
      if (moved[i]) pixels[i].moveOn();
    }
    return true;
  }

  static void runQuads(std::span<Impl*> going, Attempt attempt) {
    for (Impl* each : going) each->startQuad(attempt);
    while (!going.empty()) {
      std::array<Invocation*, mostTogether> owns;
      std::array<Invocation*, 3 * mostTogether> neighbours;
      size_t ownCount = 0, neighbourCount = 0;
      for (Impl* each : going) {
        for (size_t i = 0; i < each->moved.size(); ++i) {
          if (each->moved[i])
            (i == each->own ? owns[ownCount++] : neighbours[neighbourCount++]) =
                &each->invocations[i];
        }
      }
      Invocation::advanceTogether({owns.data(), ownCount});
      Invocation::advanceTogether({neighbours.data(), neighbourCount});
      size_t left = 0;
      for (Impl* each : going) {
        if (each->stepQuad()) going[left++] = each;
      }
      going = going.first(left);
    }
  }

  // Makes as many attempts as are worth it, of which the first has run already.
  void narrow(const std::vector<ValueSet>& given, std::vector<ValueSet>& outputs) {
    for (Attempt attempt = Attempt::plain;;) {
      const Invocation& invocation = invocations[needsQuad ? own : 0];
      for (size_t i = 0; i < outputs.size(); ++i) {
        // The first attempt has no cases, so it knows best whether a cause holds for all values.
        const ValueSet output = invocation.output(shader->program->outputs[i]);
        if (attempt == Attempt::plain || !output.cause()) outputs[i] = output;
      }
      discarded = invocation.discarded();
      const std::optional<Attempt> next = invocation.nextAttempt();
      if (!next && attempt != Attempt::plain && CostlyRuns::canKeep(*program))
        costlyRuns.add({given, outputs, discarded});
      if (!next) return;
      if (const CostlyRuns::Run* known = costlyRuns.find(given)) {
        outputs = known->outputs;
        discarded = known->discarded;
        return;
      }
      attempt = *next;
      if (!needsQuad) {
        startAlone(attempt);
        finishAlone();
      }
      Impl* self = this;
      if (needsQuad) runQuads({&self, 1}, attempt);
    }
  }

  // Not a plain pointer, since another scene's shader may come to have the same address.
  std::shared_ptr<const ir::Program> program;
  const IntervalShader* shader = nullptr;
  Environment environment;
  std::vector<Invocation> invocations;
  size_t prepared = 0;
  const ValueSet* inputs = nullptr;
  uint32_t own = 0;  // The pixel.
  bool needsQuad = false;
  Invocation::Quad moved = {};  // The pixels that have taken a step and not gone on yet.
  Truth discarded = Truth::no;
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
  impl_->environment = {
      .bindings = &bindings, .pushConstants = &pushConstants, .emission = &impl_->emission};
  impl_->own = 0;
  impl_->costlyRuns.clear();
  if (impl_->shader == &shader && impl_->program == shader.program) return;
  impl_->shader = &shader;
  impl_->program = shader.program;
  impl_->prepared = 0;
  inputs_.resize(shader.program->inputs.size());
  outputs_.resize(shader.program->outputs.size());
  impl_->inputs = inputs_.data();
}

void ShaderRunner::recordStores(const Ledger& ledger) {
  impl_->storage.bind(*impl_->program, &ledger);
  impl_->environment.storage = &impl_->storage;
}

void ShaderRunner::takeEffects(Effects& effects) { impl_->storage.takeEffects(effects); }

void ShaderRunner::runTogether(std::span<ShaderRunner* const> runners) {
  std::array<Invocation*, mostTogether> alone;
  for (size_t i = 0; i < runners.size(); ++i)
    alone.at(i) = &runners[i]->impl_->startAlone(Impl::Attempt::plain);
  Invocation::advanceTogether({alone.data(), runners.size()});
  std::array<Impl*, mostTogether> quads;
  size_t quadCount = 0;
  for (ShaderRunner* each : runners) {
    each->impl_->finishAlone();
    if (each->impl_->needsQuad) quads[quadCount++] = each->impl_.get();
  }
  if (quadCount > 0) Impl::runQuads({quads.data(), quadCount}, Impl::Attempt::plain);
  for (ShaderRunner* each : runners) each->impl_->narrow(each->inputs_, each->outputs_);
}

void ShaderRunner::run() { runTogether(std::array{this}); }

void ShaderRunner::setFragment(FragmentSource& source, uint32_t pixel) {
  impl_->environment.fragment = &source;
  impl_->own = pixel;
}

Truth ShaderRunner::discarded() const { return impl_->discarded; }

Truth ShaderRunner::runFragment(FragmentSource& source, uint32_t pixel) {
  setFragment(source, pixel);
  run();
  return discarded();
}

const Emission& ShaderRunner::runGeometry() {
  Emission& emission = impl_->emission;
  emission.outputs.clear();
  emission.primitiveEnds.clear();
  emission.cause = nullptr;
  impl_->startAlone(Impl::Attempt::plain);
  if (const Cause* failure = impl_->finishAlone().failure()) emission.cause = failure;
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
