// When an invocation is worth running again with more care, and what its first run notes for that.
// The choice depends on the invocation alone, so it is the same for every thread count.
#include "refrast/interval/arithmetic.h"
#include "refrast/interval/invocation.h"

namespace refrast {
namespace {

using ir::Op;

// Widths of an output from which a second attempt is made. Splitting gains much for little, and
// affine forms cost several times as much for a gain that may be small.
constexpr double widthWorthSplitting = 1.0 / 32, widthWorthForms = 1.0 / 16;
// An error in a position moves a whole primitive.
constexpr double vertexWidthWorthSplitting = 1.0 / 1024;
// An output this much wider than what the shader reads is not explained by that. Lighting and
// differences of texels amplify a lot, so without a doubt it takes more.
constexpr double gainAfterDoubt = 4, gainWithoutDoubt = 64;
// No care narrows what comes from a read that is this wide.
constexpr double hopelessRead = 1.0 / 4;

// Absolute up to 1, and relative from there on. It is 0 for anything but ordinary floats.
double scaledWidth(const ValueSet& value) {
  if (!value.isOrdinary()) return 0;
  const double size = abs(value.floats()).lo;
  return size <= 1 ? value.floats().width() : value.floats().width() / size;
}

// What is left of a cause that holds only for some of the values in a range.
const Cause& asPossibility(const Cause& cause) {
  if (&cause == &causes::notFinite) return causes::mayOverflow;
  if (&cause == &causes::outsideDomain) return causes::mayLeaveDomain;
  return &cause == &causes::outOfRange ? causes::mayLeaveRange : cause;
}

}  // namespace

void Invocation::noteResult(const IntervalStep& step) {
  const ValueSet &a = state_[step.a], &result = state_[step.result];
  if (result.cause()) return locateCause(step, state_[step.result]);
  const bool jumps = (step.op >= Op::floatToSigned && step.op <= Op::fLessEqual) ||
                     (step.op >= Op::floor && step.op <= Op::fract) || step.op == Op::wide;
  if (!jumps || result.isExact() || trace_.doubted) return;
  trace_.doubted = isDoubtful(step, a, result) && (step.op != Op::fract || a.floats().width() < 1);
  // As in fract(sin(x) * 43758.5), which nothing can narrow.
  if (step.op == Op::fract && a.floats().width() >= 1 && iterations_ == 0) trace_.widestRead = 1;
}

void Invocation::noteRead(const ValueSet& value) {
  if (!trace_.doubted) trace_.widestRead = std::max(trace_.widestRead, scaledWidth(value));
}

void Invocation::noteStore(const TexelSet& values) {
  for (const ValueSet& value : values) {
    if (value.isExact()) continue;
    trace_.storedCause |= value.cause() != nullptr;
    trace_.widestStore = std::max(trace_.widestStore, scaledWidth(value));
  }
}

void Invocation::locateCause(const IntervalStep& step, ValueSet& result) {
  const Cause* cause = result.cause();
  // The mark of a domain selects Op::undefined, which has no place of its own.
  const bool marksDomain = step.op == Op::select && truthOf(state_[step.a]) != Truth::no &&
                           !state_[step.a].cause() && shader_->isUndefined(step.b);
  bool inexact = marksDomain && !state_[step.a].isExact();
  if (!marksDomain) {
    for (const ir::Reg reg : step.instruction->args) {
      if (reg != ir::noReg && state_[reg].cause() == cause) return;
      inexact |= reg != ir::noReg && !state_[reg].isExact() && !isPoint(state_[reg]);
    }
  }
  // Any other cause comes from what is read.
  const bool accesses = step.op > Op::wide;
  if (accesses && cause != &causes::outOfRange && cause != &causes::outsideDomain) {
    trace_.lostBound |=
        inexact && (cause == &causes::wideFootprint || cause == &causes::uncertainAddress);
    return;
  }
  // Arithmetic knows better whether all of a range is outside its domain.
  const bool mayBeSpared =
      isUncertain() || refinement_.isInOneCase() || (inexact && (marksDomain || accesses));
  if (mayBeSpared) cause = &asPossibility(*cause);
  const Cause& located = shader_->locator.locate(*cause, step.instruction->source);
  trace_.lostBound |=
      cause->kind == Cause::Kind::notBounded && cause != &causes::relaxedRange && &located != cause;
  result = ValueSet::anything(located);
}

std::optional<Invocation::Attempt> Invocation::nextAttempt() const {
  const bool finished = position_ >= shader_->steps.size();
  if (!finished || attempt_ == Attempt::withForms || shader_->cache.sampling().isLifted())
    return std::nullopt;
  if (trace_.widestRead >= hopelessRead) return std::nullopt;
  bool unbounded = failure_ || trace_.storedCause;
  double width = trace_.widestStore;
  for (const ir::Slot& slot : shader_->program->outputs) {
    if (slot.value == ir::noReg || killed_) continue;
    const ValueSet& value = state_[slot.value];
    unbounded |= value.cause() && !shader_->isUndefined(slot.value);
    width = std::max(width, scaledWidth(value));
  }
  const bool lost = unbounded && trace_.lostBound;
  if (attempt_ == Attempt::split) return lost ? std::optional(Attempt::withForms) : std::nullopt;
  if (failure_ && !lost) return std::nullopt;

  const VkShaderStageFlagBits stage = shader_->program->reflection->stage;
  const bool makesVertices = stage < VK_SHADER_STAGE_FRAGMENT_BIT;
  const Attempt best = trace_.doubted && iterations_ == 0 ? Attempt::split : Attempt::withForms;
  if (lost || (unbounded && trace_.doubted)) return best;
  if (stage != VK_SHADER_STAGE_FRAGMENT_BIT && !trace_.doubted && iterations_ == 0)
    return std::nullopt;
  const double worth = makesVertices    ? vertexWidthWorthSplitting
                       : trace_.doubted ? widthWorthSplitting
                                        : widthWorthForms;
  if (width <= worth) return std::nullopt;
  double read = trace_.widestRead;
  for (size_t i = 0; inputs_ && i < shader_->program->inputs.size(); ++i) {
    if (!trace_.doubted) read = std::max(read, scaledWidth(inputs_[i]));
  }
  return width > (trace_.doubted ? gainAfterDoubt : gainWithoutDoubt) * read ? std::optional(best)
                                                                             : std::nullopt;
}

}  // namespace refrast
