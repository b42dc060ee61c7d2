#include "refrast/interval/dispatch.h"

#include "refrast/interval/lockstep.h"

namespace refrast {
namespace {

using Triple = std::array<uint32_t, 3>;

constexpr uint64_t invocationsInAPart = 1024;

Triple split(uint64_t index, const Triple& size) {
  return {static_cast<uint32_t>(index % size[0]), static_cast<uint32_t>(index / size[0] % size[1]),
          static_cast<uint32_t>(index / size[0] / size[1])};
}

// What is the same for all the workgroups of a dispatch.
struct Grid {
  const IntervalBindings& bindings;
  const PushConstantBlock& pushConstants;
  const Ledger& ledger;
  Triple groups;
  uint64_t groupCount, groupsInAPart;
  std::vector<std::vector<SubgroupLayout>> layouts;  // Empty where no one layout is followed.
};

// Scratch memory for one thread.
class WorkgroupRunner {
 public:
  explicit WorkgroupRunner(const Grid& grid)
      : grid_(grid),
        program_(programOf(grid.bindings.shader())),
        size_(program_.reflection->workgroupSize),
        invocations_(size_t{size_[0]} * size_[1] * size_[2]),
        inputs_(invocations_.size() * program_.inputs.size() + 1),
        environment_{&grid.bindings, &grid.pushConstants, &storage_} {
    storage_.bind(program_, &grid.ledger);
    for (const ir::Instruction& in : program_.code) hasBarrier_ |= in.op == ir::Op::barrier;
    for (Invocation& each : invocations_) each.prepare(grid.bindings.shader(), environment_);
    for (size_t i = 0; i < invocations_.size(); ++i) localIds_.push_back(split(i, size_));
    if (grid.layouts.empty() && invocations_.size() > 1)
      lockstep_.emplace(invocations_, grid.bindings.shader(), storage_);
  }

  void runPart(uint64_t part, Effects& effects) {
    const uint64_t first = part * grid_.groupsInAPart;
    const uint64_t count = std::min(grid_.groupsInAPart, grid_.groupCount - first);
    for (uint64_t done = 1; done <= count && !failed_; ++done) {
      setInputs(split(first + done - 1, grid_.groups));
      runEachLayout();
      effects.append(all_);
      if (Ledger::isTooMuch(effects.work, 1.0 * done / grid_.groupCount)) {
        effects.losses.push_back(Ledger::everything(causes::tooMuchWork));
        failed_ = true;
      }
    }
  }

 private:
  uint32_t builtInValue(const ir::Slot& slot, const Triple& group, uint32_t invocation) const {
    const uint32_t axis = std::min(slot.component, 2u), local = localIds_[invocation][axis];
    switch (slot.builtIn) {
      case SpvBuiltInNumWorkgroups: return grid_.groups[axis];
      case SpvBuiltInWorkgroupSize: return size_[axis];
      case SpvBuiltInWorkgroupId: return group[axis];
      case SpvBuiltInLocalInvocationId: return local;
      case SpvBuiltInGlobalInvocationId: return group[axis] * size_[axis] + local;
      case SpvBuiltInLocalInvocationIndex: return invocation;
      default: return 0;
    }
  }

  void setInputs(const Triple& group) {
    ValueSet* input = inputs_.data();
    for (uint32_t i = 0; i < invocations_.size(); ++i) {
      for (const ir::Slot& slot : program_.inputs)
        *input++ = ValueSet::exact(builtInValue(slot, group, i));
    }
  }

  // Any size may be the device's. What depends on the order of the lanes is not bounded.
  void runEachLayout() {
    if (grid_.layouts.empty()) return run(nullptr, all_);
    for (const std::vector<SubgroupLayout>& orders : grid_.layouts) {
      Effects& ofSize = &orders == grid_.layouts.data() ? all_ : ofSize_;
      run(orders.data(), ofSize);
      for (size_t i = 1; i < orders.size(); ++i) {
        run(&orders[i], ofOrder_);
        ofSize.either(ofOrder_, &causes::subgroup);
      }
      if (&ofSize != &all_) all_.either(ofSize);
      if (failed_) return;
    }
  }

  // The group runs again for as long as one of its invocations is worth more care.
  void run(const SubgroupLayout* layout, Effects& effects) {
    environment_.subgroups = layout;
    environment_.inQuad = layout != nullptr;
    attempts_.assign(invocations_.size(), Invocation::Attempt::plain);
    const Cause* failure = attempt(layout, lockstep_.has_value());
    while (chooseAttempts()) failure = attempt(layout, false);
    storage_.takeEffects(effects);
    failed_ = failed_ || failure;
  }

  bool chooseAttempts() {
    bool again = false;
    for (size_t i = 0; i < invocations_.size(); ++i) {
      const std::optional<Invocation::Attempt> next = invocations_[i].nextAttempt();
      attempts_[i] = next.value_or(attempts_[i]);
      again |= next.has_value();
    }
    return again;
  }

  const Cause* attempt(const SubgroupLayout* layout, bool together) {
    // Invocations that wait for each other all hold their tables at once.
    const uint64_t sharing = layout || hasBarrier_ ? (invocations_.size() + 7) / 8 : 1;
    const Cause* failure = nullptr;
    storage_.settle([&] {
      for (uint32_t i = 0; i < invocations_.size(); ++i) {
        invocations_[i].start(&inputs_[i * program_.inputs.size()], {.invocation = i});
        invocations_[i].takeCare(attempts_[i], Invocation::mostCarefulSteps / sharing);
      }
      failure = together ? lockstep_->run() : runGroup(invocations_, storage_, layout);
      if (failure) storage_.loseAll(*failure);
      for (const Invocation& each : invocations_) storage_.addWork(1 + each.iterations());
    });
    return failure;
  }

  const Grid& grid_;
  const ir::Program& program_;
  const Triple size_;
  std::vector<Invocation> invocations_;
  std::vector<Invocation::Attempt> attempts_;
  bool hasBarrier_ = false;
  std::vector<Triple> localIds_;
  std::vector<ValueSet> inputs_;
  Storage storage_;
  Environment environment_;
  std::optional<Lockstep> lockstep_;
  Effects all_, ofSize_, ofOrder_;
  bool failed_ = false;  // All is lost, so later groups do not matter.
};

// Nothing when an indirect command's are not exact.
std::optional<Triple> groupCounts(const Command& command, const Memory& memory) {
  if (const auto* direct = command.as<cmd::Dispatch>()) {
    return Triple{direct->groupCountX, direct->groupCountY, direct->groupCountZ};
  }
  const cmd::DispatchIndirect& indirect = *command.as<cmd::DispatchIndirect>();
  const BufferContents& buffer = *memory.buffers[indirect.buffer];
  if (!buffer.isExact(indirect.offset, sizeof(Triple))) return std::nullopt;
  const auto count = [&](size_t axis) { return buffer.word(indirect.offset + 4 * axis).bits(); };
  return Triple{count(0), count(1), count(2)};
}

// A device may move a path that always leaves a loop to after it, where more lanes meet.
bool meetsOnLeavingLoop(const IntervalShader& shader) {
  const std::vector<IntervalStep>& steps = shader.steps;
  for (size_t end = 0; end < steps.size(); ++end) {
    if (steps[end].op != ir::Op::endLoop) continue;
    std::vector<bool> repeats(end + 1, true);  // Whether the loop may go round again from a step.
    for (size_t at = end; at-- > steps[end].index;) {
      const IntervalStep& step = steps[at];
      bool may = repeats[at + 1];
      if (step.op == ir::Op::exitIf) {
        const bool alwaysExits = shader.initialState[step.a] != ValueSet();
        may = (may && !alwaysExits) || (step.index <= end && repeats[step.index]);
      }
      if (!may && step.op == ir::Op::subgroupShuffle) return true;
      repeats[at] = may;
    }
  }
  return false;
}

void runGrid(const IntervalBindings& bindings, const PushConstantBlock& pushConstants,
             const Triple& groups, Ledger& ledger) {
  const IntervalShader& shader = bindings.shader();
  const auto& [x, y, z] = shader.program->reflection->workgroupSize;
  const uint64_t size = uint64_t{x} * y * z;
  const double count = 1.0 * groups[0] * groups[1] * groups[2];
  if (Ledger::isTooMuch(static_cast<uint64_t>(std::min(count, 0x1p40)) * size, 1))
    return ledger.lose(Ledger::everything(causes::tooMuchWork));
  const auto isDerivative = [](const IntervalStep& step) {
    return step.op == ir::Op::derivativeX || step.op == ir::Op::derivativeY;
  };
  if (std::ranges::any_of(shader.steps, isDerivative))
    return ledger.lose(Ledger::everything(causes::subgroup));
  Grid grid = {bindings,
               pushConstants,
               ledger,
               groups,
               static_cast<uint64_t>(count),
               std::max<uint64_t>(invocationsInAPart / size, 1)};
  if (usesSubgroups(*shader.program) && !shader.cache.sampling().isLifted() &&
      !meetsOnLeavingLoop(shader))
    grid.layouts = subgroupLayouts(shader.cache.profile(), *shader.program);
  ledger.settle([&] {
    ledger.enterInParallel((grid.groupCount + grid.groupsInAPart - 1) / grid.groupsInAPart, [&] {
      return std::bind_front(&WorkgroupRunner::runPart, std::make_shared<WorkgroupRunner>(grid));
    });
  });
}

}  // namespace

void runDispatchSet(ShaderCache& shaders, const Command& command, CommandState& state,
                    Memory& memory) {
  const IntervalShader& shader =
      shaders.shader(shaders.scene().pipelines[state.computePipeline()].state->stages[0]);
  const IntervalBindings bindings(shader, *state.descriptors(), memory);
  const Ledger::User user = {shader.program.get(), state.descriptors().get()};
  Ledger ledger(shaders.scene(), memory, {&user, 1}, Ledger::Races::anything);
  if (const std::optional<Triple> groups = groupCounts(command, memory)) {
    runGrid(bindings, state.pushConstants(), *groups, ledger);
  } else {
    ledger.lose(Ledger::everything(causes::uncertainCommand));
  }
  ledger.commit(memory);
}

}  // namespace refrast
