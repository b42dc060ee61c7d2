#include "refrast/model/fragment_stage.h"

#include <atomic>
#include <bit>

#include "refrast/fragment/stencil.h"
#include "refrast/model/color_write.h"
#include "refrast/state/compare_op.h"

namespace refrast::model {
namespace {

constexpr uint32_t noOutput = FragmentInterface::absent;
constexpr int bandBits = 3;

SampleAddress addressOf(const Invocation& lane, uint32_t sample) {
  return {static_cast<uint32_t>(lane.pixel.x), static_cast<uint32_t>(lane.pixel.y),
          lane.figure->primitive.layer, sample};
}

// Vulkan spec, fragops-covg.
uint32_t coverageOfAlpha(const Choices& choices, float alpha, uint32_t samples, Pixel pixel) {
  const auto count = static_cast<uint32_t>(roundWhole(
      bounded(alpha, 0, 1) * samples, choices.alphaRounding, ditherAt(pixel.x, pixel.y)));
  uint32_t start = choices.alphaSamples == AlphaSamples::last ? samples - count : 0;
  if (choices.alphaSamples == AlphaSamples::byPixel)
    start = (pixel.x + 2 * pixel.y) & (samples - 1);
  const uint32_t run = ((1u << count) - 1) << start;
  return run | run >> samples;
}

}  // namespace

// With EarlyFragmentTests, sample counting may follow the shader, and the sample mask test may
// follow sample counting. Without it, tests run early where nothing can tell.
FragmentStage::FragmentStage(const Choices& choices, const DrawState& state, const Targets& targets,
                             Executor& executor)
    : choices_(choices),
      state_(state),
      graphics_(*state.fixed->graphics),
      rules_(state.fixed->fragment),
      interface_(*rules_.interface),
      targets_(targets),
      executor_(executor),
      grid_(choices, *state.fixed),
      invocations_(choices, *state.fixed, grid_),
      shades_(interface_.program != nullptr),
      testsEarly_(interface_.earlyTests || !shades_ ||
                  !(interface_.program->kills || interface_.program->sideEffects ||
                    rules_.alphaToCoverage || interface_.depth != noOutput ||
                    interface_.sampleMask != noOutput)),
      countsEarly_(testsEarly_ && !(interface_.earlyTests && choices.countsAfterShading)),
      masksEarly_(!(interface_.earlyTests && choices.lateSampleMask)) {
  if (shades_) executor_.bind(*state.shaders->find(fragmentStage), *state.fragmentPushConstants);
}

void FragmentStage::draw(std::span<const Figure> figures, Bands bands, const Focus* focus) {
  const int32_t shift = choices_.oddQuads ? 1 : 0;
  const auto quadStart = [&](int32_t pixel) { return ((pixel + shift) & ~1) - shift; };
  for (const Figure& figure : figures) {
    for (int32_t y = quadStart(figure.pixels.y0); y < figure.pixels.y1; y += 2) {
      if (((y + shift) >> bandBits) % bands.count != bands.own) continue;
      if (focus && focus->quads(y, figure.pixels.x0, figure.pixels.x1).empty()) continue;
      const Rect pixels = figure.rowsBetween(y, y + 2);
      forEachInFocus(focus, y, pixels.x0, pixels.x1, [&](int32_t x0, int32_t x1) {
        for (int32_t x = quadStart(x0); x < x1; x += 2) addQuad(figure, {x, y}, pixels);
      });
    }
    if (state_.shaders->readsOwnPixels) shadeLanes();
  }
  shadeLanes();
}

void FragmentStage::addQuad(const Figure& figure, Pixel corner, const Rect& pixels) {
  std::array<Invocation, 4> quad;
  std::array<uint32_t, 4> covered = {};
  for (int32_t i = 0; i < 4; ++i) {
    const Pixel pixel = quad[i].pixel = {corner.x + i % 2, corner.y + i / 2};
    if (!pixels.intersect({pixel.x, pixel.y, pixel.x + 1, pixel.y + 1}).empty()) {
      covered[i] = grid_.coverage(figure, pixel);
    }
  }
  for (const uint32_t group : invocations_.groups()) {
    bool any = false;
    for (size_t i = 0; i < 4; ++i) {
      quad[i] = {&figure, quad[i].pixel, group, covered[i] & group, covered[i] & group};
      testEarly(quad[i]);
      any |= quad[i].live != 0;
    }
    if (!any || !shades_) continue;
    if (invocations_.lanes.size() + quad.size() > batchLanes) shadeLanes();
    for (const Invocation& lane : quad) {
      if (lane.live != 0 || interface_.program->needsQuads) invocations_.lanes.push_back(lane);
    }
  }
}

void FragmentStage::testEarly(Invocation& lane) const {
  if (masksEarly_) lane.live &= rules_.raster.sampleMask;
  if (testsEarly_) lane.live = test(lane, nullptr);
  if (!countsEarly_) return;
  count(lane.live);
  lane.live &= rules_.raster.sampleMask;
}

void FragmentStage::shadeLanes() {
  std::vector<Invocation>& lanes = invocations_.lanes;
  if (lanes.empty()) return;
  const auto size = static_cast<uint32_t>(lanes.size());
  LaneMask live;
  for (uint32_t i = 0; i < size; ++i) {
    if (lanes[i].live != 0) live.set(i);
  }
  invocations_.fillInputs(executor_);
  if (!executor_.run(size, &live, &invocations_)) {
    throw stepBudgetError(*state_.shaders->find(fragmentStage));
  }
  for (uint32_t i = 0; i < size; ++i) {
    if (live.test(i)) finish(i);
  }
  lanes.clear();
}

// Components that the shader lacks are undefined.
Texel FragmentStage::output(const FragmentInterface::Color& outputs, bool integer,
                            uint32_t index) const {
  const uint32_t one = integer ? 1 : asWord(1.0f);
  Texel texel = choices_.scrambles ? Texel{one, 0, one, 0} : Texel{0, 0, 0, one};
  for (size_t c = 0; c < 4; ++c) {
    if (outputs[c] != noOutput) texel[c] = executor_.output(outputs[c])[index];
  }
  return texel;
}

uint32_t FragmentStage::shaderCoverage(uint32_t index) const {
  uint32_t mask =
      interface_.sampleMask == noOutput ? ~0u : executor_.output(interface_.sampleMask)[index];
  if (rules_.alphaToCoverage) {
    mask &= coverageOfAlpha(choices_, asFloat(output(interface_.colors[0], false, index)[3]),
                            grid_.samples(), invocations_.lanes[index].pixel);
  }
  return mask;
}

// All that follows the shader, for one of its invocations.
void FragmentStage::finish(uint32_t index) const {
  Invocation lane = invocations_.lanes[index];
  lane.live &= shaderCoverage(index);
  if (!testsEarly_) {
    lane.live = test(
        lane, interface_.depth == noOutput ? nullptr : executor_.output(interface_.depth) + index);
  }
  if (!countsEarly_) count(lane.live);
  lane.live &= rules_.raster.sampleMask;
  for (const ColorOutput& color : rules_.colors) {
    Texel source = output(interface_.colors[color.attachment], color.format->isInteger(), index);
    if (rules_.alphaToOne && color.attachment == 0) source[3] = asWord(1.0f);
    const Texel source1 = output(interface_.secondSource, false, index);
    for (uint32_t rest = lane.live; rest != 0; rest &= rest - 1) {
      writeColor(choices_, color, *targets_[color.attachment],
                 addressOf(lane, std::countr_zero(rest)), source, source1);
    }
  }
}

// Returns the live samples that pass.
uint32_t FragmentStage::test(const Invocation& lane, const uint32_t* replacedDepth) const {
  if (!rules_.tests.readsDepth() && !rules_.tests.testsStencil) return lane.live;
  const Figure& figure = *lane.figure;
  uint32_t passed = 0;
  for (uint32_t rest = lane.live; rest != 0; rest &= rest - 1) {
    const uint32_t s = std::countr_zero(rest);
    const double depth = replacedDepth ? asFloat(*replacedDepth)
                                       : figure.depthAt(grid_.dataPosition(figure, lane.pixel, s));
    if (testSample(figure, addressOf(lane, s), depth)) passed |= 1u << s;
  }
  return passed;
}

// Vulkan spec, fragops-dbt, fragops-stencil and fragops-depth.
bool FragmentStage::testSample(const Figure& figure, const SampleAddress& at, double depth) const {
  const DepthStencilTests& tests = rules_.tests;
  const std::optional<Target>& depths = targets_[Framebuffer::depth];
  const float stored = tests.readsDepth() ? asFloat(depths->read(at)[0]) : 0;
  if (tests.testsBounds &&
      !(stored >= graphics_.minDepthBounds && stored <= graphics_.maxDepthBounds)) {
    return false;
  }
  Texel kept = {};
  if (tests.testsDepth) {
    const Viewport& viewport = state_.fixed->viewports[figure.primitive.viewport];
    const auto clamped = static_cast<float>(bounded(depth, viewport.minDepth, viewport.maxDepth));
    kept = depths->kept({asWord(clamped)}, noDither);
  }
  bool passes = !tests.testsDepth || applyCompareOp(tests.depthCompareOp, asFloat(kept[0]), stored);
  if (tests.testsStencil) {
    const VkStencilOpState& face = figure.primitive.backFacing ? graphics_.back : graphics_.front;
    uint8_t& stencil = *targets_[Framebuffer::stencil]->bytes(at);
    const bool stencilPasses = stencilTestPasses(face, stencil);
    stencil = static_cast<uint8_t>(applyStencilOp(selectStencilOp(face, stencilPasses, passes),
                                                  stencil, face.reference, face.writeMask));
    passes &= stencilPasses;
  }
  if (passes && tests.writesDepth) depths->write(at, kept, Target::allComponents, noDither);
  return passes;
}

// Vulkan spec, fragops-samplecount.
void FragmentStage::count(uint32_t samples) const {
  uint64_t* counter = state_.fragmentStates[0].sampleCounter;
  if (counter) std::atomic_ref(*counter) += std::popcount(samples);
}

}  // namespace refrast::model
