// Subgroup operations and built-ins, and the run of a whole group.
#include "refrast/interval/arithmetic.h"
#include "refrast/interval/group_ops.h"
#include "refrast/interval/invocation.h"

namespace refrast {
namespace {

// Runs a subgroup to the next barrier of its workgroup. The lanes that are least far on go first,
// so that they meet again as early as they can: see bounds::reconvergence.
class SubgroupRun {
 public:
  SubgroupRun(std::span<Invocation> group, std::span<const uint32_t> members, Storage& storage)
      : storage_(storage), stops_(members.size()), together_(members.size()) {
    for (const uint32_t index : members) lanes_.push_back(&group[index]);
  }

  // False when all have finished.
  bool run() {
    for (size_t i = 0; i < lanes_.size(); ++i) stops_[i] = lanes_[i]->resume();
    while (takeStep()) {
    }
    return std::ranges::count(stops_, Stop::barrier) > 0;
  }

 private:
  using Stop = Invocation::Stop;

  // An invocation is already past a barrier that it waits at.
  uint32_t nextStep(size_t lane) const {
    if (stops_[lane] == Stop::finished || stops_[lane] == Stop::barrier) return ~0u;
    return lanes_[lane]->position() - (stops_[lane] == Stop::subgroupBarrier ? 1 : 0);
  }

  bool takeStep() {
    size_t first = 0;
    for (size_t i = 0; i < lanes_.size(); ++i) {
      if (lanes_[i]->failure()) return false;
      if (nextStep(i) < nextStep(first)) first = i;
    }
    if (nextStep(first) == ~0u) return false;
    bool all = true;
    for (size_t i = 0; i < lanes_.size(); ++i) {
      together_[i] = nextStep(i) == nextStep(first) ? lanes_[i] : nullptr;
      all = all && (together_[i] || stops_[i] == Stop::finished);
    }
    if (stops_[first] != Stop::subgroupBarrier) {
      Invocation::stepInSubgroup(together_);
    } else if (all) {
      storage_.passSubgroupBarrier();
    }
    for (size_t i = 0; i < lanes_.size(); ++i) {
      if (together_[i]) stops_[i] = lanes_[i]->resume();
    }
    return true;
  }

  Storage& storage_;
  std::vector<Invocation*> lanes_;
  std::vector<Stop> stops_;
  std::vector<Invocation*> together_;
};

}  // namespace

SubgroupPlace Invocation::subgroupPlace() const {
  if (const SubgroupLayout* layout = environment_->subgroups) {
    const SubgroupLayout::Seat& seat = layout->seats[accessor_.invocation];
    return {layout->size, seat.lane, seat.subgroup, static_cast<double>(layout->subgroups.size())};
  }
  const Reflection& reflection = *shader_->program->reflection;
  const Interval sizes = subgroupSizes(shader_->cache.profile(), reflection);
  const auto& [x, y, z] = reflection.workgroupSize;
  const double invocations = 1.0 * x * y * z;
  return {sizes,
          {0, sizes.hi - 1},
          {0, invocations - 1},
          {std::ceil(invocations / sizes.hi), invocations}};
}

// False when it needs the subgroup or the quad.
bool Invocation::executeGroupOp(const IntervalStep& step) {
  const ir::GroupOp op = ir::GroupOp::of(step.index);
  if (step.op == ir::Op::subgroupLane) {
    state_[step.result] = subgroupBuiltInSet(step.index, subgroupPlace());
  } else if (op.kind >= ir::GroupOp::Kind::bit) {
    const TexelSet ballot = {arg(step, 0), arg(step, 1), arg(step, 2), arg(step, 3)};
    state_[step.result] = readBallot(op, ballot, arg(step, 4), subgroupPlace());
  } else if (environment_->subgroups || (op.isOfQuad() && environment_->fragment)) {
    return false;
  } else {
    setResults(step,
               evaluateAmongStrangers(op, step.flags, arg(step, 0), arg(step, 1), subgroupPlace()));
  }
  return true;
}

// Vulkan spec, shaders-quad-operations. Helper invocations take part.
ValueSet Invocation::readQuad(const IntervalStep& step, const Quad& quad) const {
  if (step.flags & liftedFlag) return ValueSet::anything(causes::onlyAssumed);  // Where it starts.
  std::array<Lane, 4> lanes;
  for (size_t i = 0; i < lanes.size(); ++i) {
    if (!quad[i]) continue;
    const bool doubt = step.mayDiverge && (quad[i]->isUncertain() || quad[i]->mayBeKilled_);
    lanes[i] = {doubt ? Truth::maybe : Truth::yes, quad[i]->arg(step, 0), quad[i]->arg(step, 1)};
  }
  evaluateInSubgroup(ir::GroupOp::of(step.index), step.flags, 4, lanes);
  return lanes[accessor_.invocation].results[0];
}

void Invocation::stepInSubgroup(std::span<Invocation* const> together) {
  const Invocation& any = **std::ranges::find_if(together, std::identity());
  const std::vector<IntervalStep>& steps = any.shader_->steps;
  const IntervalStep& step = steps[any.position_];
  std::vector<Lane> lanes(step.op == ir::Op::subgroupShuffle ? together.size() : 0);
  for (size_t i = 0; i < lanes.size(); ++i) {
    if (const Invocation* each = together[i]) {
      lanes[i] = {each->isUncertain() ? Truth::maybe : Truth::yes, each->arg(step, 0),
                  each->arg(step, 1)};
    }
  }
  if (!lanes.empty())
    evaluateInSubgroup(ir::GroupOp::of(step.index), step.flags, any.environment_->subgroups->size,
                       lanes);
  // Lanes would lose count of each other in a loop that they may or may not have left.
  const auto meetsOthers = [&] {
    return std::any_of(&steps[step.index], &step,
                       [](const IntervalStep& each) { return each.op == ir::Op::subgroupShuffle; });
  };
  for (size_t i = 0; i < together.size(); ++i) {
    Invocation* each = together[i];
    if (!each) continue;
    if (step.op == ir::Op::endLoop && each->isUncertain() && meetsOthers()) {
      each->fail(causes::subgroup);
      continue;
    }
    if (!lanes.empty()) {
      each->setResults(step, lanes[i].results);
    } else if (step.op != ir::Op::endLoop) {
      each->executeInQuad({});
    }
    each->moveOn();
  }
}

bool runToBarrier(Invocation& invocation) {
  Invocation::Stop stop{};
  do {
    stop = invocation.resume();
  } while (stop == Invocation::Stop::subgroupBarrier);
  return stop == Invocation::Stop::barrier;
}

const Cause* runGroup(std::span<Invocation> invocations, Storage& storage,
                      const SubgroupLayout* layout) {
  for (bool running = true; running; storage.passBarrier()) {
    running = false;
    for (uint32_t i = 0; layout && i < layout->subgroups.size(); ++i) {
      storage.enterSubgroup(i);
      running |= SubgroupRun(invocations, layout->subgroups[i], storage).run();
      for (const uint32_t member : layout->subgroups[i]) {
        if (const Cause* failure = invocations[member].failure()) return failure;
      }
    }
    for (size_t i = 0; !layout && i < invocations.size(); ++i) {
      running |= runToBarrier(invocations[i]);
      if (const Cause* failure = invocations[i].failure()) return failure;
    }
  }
  return nullptr;
}

}  // namespace refrast
