// What one fragment does to one alternative, in the order of the Vulkan spec's fragops.
#include "refrast/fragment/stencil.h"
#include "refrast/oracle/base/bounds.h"
#include "refrast/oracle/fragment/sample_replay.h"

namespace refrast::oracle {
namespace {

const Cause* firstCause(const TexelCodes& codes) {
  for (const Codes& each : codes) {
    if (each.cause) return each.cause;
  }
  return nullptr;
}

// Whether a bit of an integer is set.
Truth bitOf(const ValueSet& value, uint32_t bit) {
  const Interval range = value.unsignedIntegers();
  const auto lo = static_cast<uint32_t>(range.lo), hi = static_cast<uint32_t>(range.hi);
  if (lo >> bit != hi >> bit) return Truth::maybe;
  return (lo >> bit & 1) != 0 ? Truth::yes : Truth::no;
}

}  // namespace

void SampleReplay::cover(Touch& touch, size_t i) {
  const uint64_t chosen = alternatives_[i].chosenEdges & touch.edges;
  if (((alternatives_[i].sides ^ touch.sides) & chosen) != 0) return;
  for (uint64_t open = touch.edges & ~chosen; open != 0; open &= open - 1) {
    const uint64_t edge = open & ~(open - 1);
    alternatives_[i].chosenEdges |= edge;
    const size_t outside = fork(i);
    alternatives_[outside].sides |= edge & ~touch.sides;
    alternatives_[i].sides |= edge & touch.sides;
  }
  if (touch.shape().cause) return spoil(touch, i, *touch.shape().cause);
  if (touch.optional) fork(i);
  const Draw& draw = touch.draw();
  if (draw.linkage->earlyTests || !mayLoseSamples(draw) ||
      (!isHidden(touch, i) && survivesShading(touch, i))) {
    testBounds(touch, i);
  }
}

// Whether the fragment fails the depth test and leaves no trace, whatever its shader does.
bool SampleReplay::isHidden(Touch& touch, size_t i) {
  const Draw& draw = touch.draw();
  if (observer || !failsWithoutTrace(draw) || touch.shape().waiver.rules != 0) return false;
  const FragmentDepth& depth = depthOf(touch);
  return !depth.otherwise &&
         oracle::testDepth(draw.state->depthCompareOp, depth, alternatives_[i].depth) == Truth::no;
}

// False when the fragment goes no further in this alternative.
bool SampleReplay::survives(Truth survival, const Cause* cause, const Touch& touch, size_t i) {
  if (survival == Truth::maybe && cause) {
    spoil(touch, i, *cause);
    return false;
  }
  if (survival == Truth::maybe) fork(i);
  return survival != Truth::no;
}

// Vulkan spec, fragops-shader-termination and fragops-covg.
bool SampleReplay::survivesShading(const Touch& touch, size_t i) {
  const Shaded shaded = fragments_.shade(*touch.fragment, sample_);
  const Truth stays = truthOf(shaded.discarded != Truth::yes, shaded.discarded != Truth::no);
  if (observer && stays != Truth::yes)
    observer->survival("discard", "fragops-shader-termination", stays);
  if (!survives(stays, nullptr, touch, i)) return false;
  if (const ValueSet* mask = shaded.output(touch.draw().linkage->sampleMask)) {
    const Truth set = bitOf(*mask, sample_);
    if (observer) observer->survival("SampleMask output", "fragops-covg", set);
    if (!survives(set, mask->cause(), touch, i)) return false;
  }
  return !touch.draw().state->alphaToCoverageEnable || survivesAlpha(touch, i);
}

bool SampleReplay::survivesAlpha(const Touch& touch, size_t i) {
  if (touch.shape().waiver.has(Rule::alphaToCoverage))
    return survives(Truth::maybe, nullptr, touch, i);
  const std::optional<ValueSet> alpha = fragments_.shade(*touch.fragment, sample_).coverageAlpha();
  if (!alpha) return true;
  const Cause* cause = alpha->floatCause();
  const Truth kept = cause ? Truth::maybe : truthOf(alpha->highFloat() > 0, alpha->lowFloat() < 1);
  if (observer) observer->survival("alpha to coverage", "fragops-covg", kept);
  if (kept != Truth::maybe || cause) return survives(kept, cause, touch, i);
  const size_t dropped = fork(i);
  alternatives_[dropped].dropped |= touch.fragment->alphaBit;
  alternatives_[i].kept |= touch.fragment->alphaBit;
  return true;
}

void SampleReplay::testBounds(Touch& touch, size_t i) {
  const Draw& draw = touch.draw();
  const GraphicsState& state = *draw.state;
  if (draw.depth && state.depthBoundsTestEnable) {
    const Codes stored = alternatives_[i].depth.codes;
    const Truth passes =
        touch.shape().waiver.has(Rule::depthBounds) ? Truth::maybe : testDepthBounds(draw, stored);
    if (observer) observer->depthBounds(stored, passes);
    if (!survives(passes, stored.cause, touch, i)) return;
  }
  const Truth front = touch.shape().front;
  if (front == Truth::maybe && draw.testsStencil()) testStencil(touch, fork(i), state.back);
  testStencil(touch, i, front == Truth::no ? state.back : state.front);
}

void SampleReplay::testStencil(Touch& touch, size_t i, const VkStencilOpState& face) {
  const Draw& draw = touch.draw();
  if (draw.testsStencil()) {
    const bool waived = touch.shape().waiver.has(Rule::stencilTest);
    StencilSet passing, failing;
    alternatives_[i].stencil.forEach([&](uint32_t value) {
      const bool passes = stencilTestPasses(face, value);
      if (passes || waived) passing.add(value);
      if (!passes || waived) failing.add(value);
    });
    const Truth passes = truthOf(!passing.isEmpty(), !failing.isEmpty());
    if (observer) observer->stencilTest(face, alternatives_[i].stencil, passes);
    if (passes == Truth::maybe && alternatives_[i].stencilCause) {
      return spoil(touch, i, *alternatives_[i].stencilCause);
    }
    if (passes != Truth::yes) {
      const size_t failed = passes == Truth::no ? i : fork(i);
      alternatives_[failed].stencil = failing;
      updateStencil(touch, failed, face, face.failOp);
      if (passes == Truth::no) return;
      alternatives_[i].stencil = passing;
    }
  }
  if (!draw.testsDepth()) {
    updateStencil(touch, i, face, face.passOp);
    return finish(touch, i);
  }
  const FragmentDepth& depth = depthOf(touch);
  if (depth.otherwise) testDepth(touch, fork(i), face, {anyCode(*depth.otherwise)});
  testDepth(touch, i, face, depth);
}

const FragmentDepth& SampleReplay::depthOf(Touch& touch) {
  if (!touch.depth) {
    const Shape& shape = touch.shape();
    const Output output = shape.draw().linkage->fragDepth;
    const ValueSet* replaced =
        output == unwritten ? nullptr : fragments_.shade(*touch.fragment, sample_).output(output);
    // Vulkan spec, primsrast-lines-basic: a line's data may be taken at the centre or any sample.
    const bool isLine = shape.primitive->kind == Primitive::Kind::line ||
                        (shape.unordered && shape.pointSize.hi == 0);
    const bool anywhere = isLine && shape.draw().samples() > 1;
    touch.depth = fragmentDepth(
        shape, anywhere ? fragments_.pixel() : fragments_.samplePoint(sample_), replaced);
  }
  return *touch.depth;
}

void SampleReplay::testDepth(Touch& touch, size_t i, const VkStencilOpState& face,
                             const FragmentDepth& depth) {
  const Draw& draw = touch.draw();
  const Waiver& waiver = touch.shape().waiver;
  const bool waived =
      waiver.has(Rule::depthTest) ||
      (waiver.has(Rule::depthBounds) && draw.state->depthBoundsTestEnable) ||
      (waiver.has(Rule::depthClamp) && draw.state->depthClampEnable && depth.mayBeClamped);
  const FragmentDepth& stored = alternatives_[i].depth;
  const Truth passes =
      waived ? Truth::maybe : oracle::testDepth(draw.state->depthCompareOp, depth, stored);
  if (observer) observer->depthTest(depth.codes, stored.codes, passes);
  if (passes == Truth::no) return updateStencil(touch, i, face, face.depthFailOp);
  if (passes == Truth::maybe) {
    if (const Cause* cause = depth.codes.cause ? depth.codes.cause : stored.codes.cause) {
      return spoil(touch, i, *cause);
    }
    updateStencil(touch, fork(i), face, face.depthFailOp);
  }
  updateStencil(touch, i, face, face.passOp);
  if (draw.writesDepth()) {
    alternatives_[i].depth = depth;
    alternatives_[i].depthWriter = touch.shape().index;
  }
  finish(touch, i);
}

void SampleReplay::updateStencil(const Touch& touch, size_t i, const VkStencilOpState& face,
                                 VkStencilOp op) {
  const bool waived = touch.shape().waiver.has(Rule::stencilOp);
  if ((op == VK_STENCIL_OP_KEEP && !waived) || !touch.draw().testsStencil()) return;
  Alternative& alternative = alternatives_[i];
  StencilSet after;
  alternative.stencil.forEach([&](uint32_t value) {
    after.add(applyStencilOp(op, value, face.reference, face.writeMask) & 0xFF);
    for (int other = 0; waived && other <= VK_STENCIL_OP_DECREMENT_AND_WRAP; ++other) {
      for (const uint32_t mask : {face.writeMask, 0xFFu}) {
        after.add(applyStencilOp(static_cast<VkStencilOp>(other), value, face.reference, mask) &
                  0xFF);
      }
    }
  });
  if (observer) observer->stencilOp(op, alternative.stencil, after);
  alternative.stencil = after;
  if (alternative.stencilCause && after.isSingle()) alternative.stencilCause = nullptr;
  if (!alternative.stencilCause) alternative.stencilWriter = touch.shape().index;
}

// Vulkan spec, fragops-samplecount. With early tests, a sample may be counted before the shader
// drops it, or not.
void SampleReplay::finish(Touch& touch, size_t i) {
  const bool counted = touch.shape().index >= firstCounted_;
  if (counted) alternatives_[i].passed.hi += 1;
  const Draw& draw = touch.draw();
  if (draw.mayMaskLate() && (draw.state->sampleMask >> sample_ & 1) == 0 &&
      !touch.shape().waiver.has(Rule::sampleMask)) {
    if (observer) observer->survival("sample mask", "fragops-samplemask", Truth::no);
    return;
  }
  if (draw.linkage->earlyTests && mayLoseSamples(draw) && !survivesShading(touch, i)) return;
  if (counted) alternatives_[i].passed.lo += 1;
  if (observer) observer->passed();
  writeColor(touch, i);
}

void SampleReplay::writeColor(const Touch& touch, size_t i) {
  const ColorOutput* output = touch.draw().color(colorSlot_);
  if (!output) return;
  const bool waived = touch.shape().waiver.has(Rule::writeMask);
  Alternative& alternative = alternatives_[i];
  if (output->hidesDestination() && !observer && !waived) {
    alternative.deferred = static_cast<int32_t>(&touch - touches_.data());
    alternative.colorWriter = touch.shape().index;
    return;
  }
  if (output->writeMask == 0 && !waived) return;
  realize(alternative);
  const Cause* inherited = firstCause(alternative.color);
  const SourceColor source = fragments_.shade(*touch.fragment, sample_).color(*output);
  if (waived) {
    ColorOutput unmasked = *output;
    unmasked.writeMask = (1u << output->format->componentCount) - 1;
    oracle::writeColor(unmasked, source, alternative.color);
  } else if (observer) {
    const TexelCodes before = alternative.color;
    BlendFactors factors;
    oracle::writeColor(*output, source, alternative.color, &factors);
    observer->color(*output, factors, before, alternative.color);
  } else {
    oracle::writeColor(*output, source, alternative.color);
  }
  if (!inherited || inherited != firstCause(alternative.color))
    alternative.colorWriter = touch.shape().index;
}

void SampleReplay::spoil(const Touch& touch, size_t i, const Cause& cause) {
  Alternative& alternative = alternatives_[i];
  const Draw& draw = touch.draw();
  const uint32_t writer = touch.shape().index;
  if (writer >= firstCounted_) alternative.passed.hi = Interval::whole().hi;
  if (draw.writesDepth() && alternative.depth.codes.cause != &cause) {
    alternative.depth = {anyCode(cause)};
    alternative.depthWriter = writer;
  }
  if (draw.writesStencil()) {
    alternative.stencil = StencilSet::range(0, 255);
    if (alternative.stencilCause != &cause) alternative.stencilWriter = writer;
    alternative.stencilCause = &cause;
  }
  const ColorOutput* output = draw.color(colorSlot_);
  if (!output || output->writeMask == 0) return;
  realize(alternative);
  for (int c = 0; c < 4; ++c) {
    if (output->writeMask >> c & 1) alternative.color[c] = anyCode(cause);
  }
  alternative.colorWriter = writer;
}

}  // namespace refrast::oracle
