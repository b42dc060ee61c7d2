#include "refrast/fragment/fragment_operations.h"

#include <atomic>
#include <bit>
#include <cmath>

namespace refrast {
namespace {

constexpr uint32_t absent = FragmentInterface::absent;

template <uint32_t Word>
constexpr auto constantRow = [] {
  std::array<uint32_t, batchLanes> row = {};
  row.fill(Word);
  return row;
}();
constexpr uint32_t floatOne = std::bit_cast<uint32_t>(1.0f);

// Vulkan spec, fragops-covg: the first samples, as many as alpha rounds to.
uint32_t alphaCoverage(float alpha, uint32_t samples) {
  const float share = alpha > 0 ? std::min(alpha, 1.0f) : 0;
  return (1u << static_cast<uint32_t>(std::nearbyint(share * static_cast<float>(samples)))) - 1;
}

}  // namespace

FragmentOperations::FragmentOperations(Tile& tile, const TileView& view,
                                       const Interpolant* interpolants)
    : tile_(tile), interpolants_(interpolants), inputs_(queue_.batch, view, interpolants) {
  queue_.shade = [this] { shadeBatch(); };
}

void FragmentOperations::test(const FragmentState& state, const DepthStencilTests& tests,
                              Stamps& stamps, const Visibility& visibility,
                              const uint32_t* replacedDepths) {
  const uint32_t samples = state.rules->raster.samples;
  uint8_t* depth =
      tests.readsDepth() ? tile_.planes(Framebuffer::depth, tests.writesDepth) : nullptr;
  uint8_t* stencil =
      tests.testsStencil ? tile_.planes(Framebuffer::stencil, tests.writesStencil) : nullptr;
  testStamps({tests, samples, interpolants_, depth, stencil, state.minDepth, state.maxDepth,
              replacedDepths, visibility},
             stamps);
  if (state.sampleCounter && &tests == &state.rules->tests) {
    std::atomic_ref(*state.sampleCounter) += countLiveSamples(stamps, samples);
  }
}

void FragmentOperations::shade(const FragmentState& state, const Stamps& stamps) {
  bind(state);
  queue_.add(stamps);
}

void FragmentOperations::shade(const FragmentState& state, const VisibleRange& range) {
  bind(state);
  queue_.add(range);
}

void FragmentOperations::forgetState() {
  state_ = nullptr;
  queue_.batch.slotCount = 0;
  queue_.staging = {};
}

void FragmentOperations::bind(const FragmentState& state) {
  if (&state == state_) return;
  flush();
  executor_.bind(*state.bindings, *state.pushConstants);
  const FragmentRules& rules = *state.rules;
  if (std::exchange(state_, &state) != nullptr && inputs_.isBoundTo(rules)) return;
  queue_.rules = rules.packing;
  inputs_.bind(rules, executor_);
  sources_.clear();
  for (const ColorOutput& color : rules.colors) {
    ColorSources sources = {
        outputRows(rules.interface->colors[color.attachment], color.format->isInteger()),
        outputRows(rules.interface->secondSource, false)};
    if (rules.alphaToOne && color.attachment == 0) sources.source[3] = constantRow<floatOne>.data();
    sources_.push_back(sources);
  }
}

// Components that the shader lacks are undefined. Here they are (0, 0, 0, 1).
ConstChannels FragmentOperations::outputRows(const FragmentInterface::Color& outputs,
                                             bool integer) const {
  const uint32_t* zeros = constantRow<0>.data();
  ConstChannels rows = {zeros, zeros, zeros,
                        (integer ? constantRow<1> : constantRow<floatOne>).data()};
  for (int c = 0; c < 4; ++c) {
    if (outputs[c] != absent) rows[c] = executor_.output(outputs[c]);
  }
  return rows;
}

void FragmentOperations::shadeBatch() {
  FragmentBatch& batch = queue_.batch;
  const FragmentRules& rules = *state_->rules;
  inputs_.fill();
  std::fill(batch.live + batch.slotCount, std::end(batch.live), 0);
  auto live = std::bit_cast<LaneMask>(batch.live);

  if (!executor_.run(batch.laneCount(), &live, &inputs_)) throw stepBudgetError(*state_->bindings);
  std::memcpy(batch.live, &live, sizeof batch.live);
  applyMultisampleCoverage();
  if (rules.shadingTime == ShadingTime::beforeTests) testBatch();
  for (size_t i = 0; i < rules.colors.size(); ++i) {
    const ColorOutput& color = rules.colors[i];
    writeColors(color, sources_[i], batch, rules.raster.samples,
                tile_.planes(color.attachment, true));
  }
}

// Vulkan spec, fragops-covg.
void FragmentOperations::applyMultisampleCoverage() {
  FragmentBatch& batch = queue_.batch;
  const FragmentRules& rules = *state_->rules;
  if (rules.interface->sampleMask != absent) {
    const uint32_t* masks = executor_.output(rules.interface->sampleMask);
    for (uint32_t lane = 0; lane < batch.laneCount(); ++lane) batch.keepSamples(lane, masks[lane]);
  }
  if (rules.alphaToCoverage) {
    const uint32_t* alphas = outputRows(rules.interface->colors[0], false)[3];
    for (uint32_t lane = 0; lane < batch.laneCount(); ++lane) {
      batch.keepSamples(lane, alphaCoverage(asFloat(alphas[lane]), rules.raster.samples));
    }
  }
}

// Turns the batch back into stamps, tests those, and keeps the samples that pass.
void FragmentOperations::testBatch() {
  FragmentBatch& batch = queue_.batch;
  const FragmentRules& rules = *state_->rules;
  const uint32_t samples = rules.raster.samples, depthOutput = rules.interface->depth;
  const uint32_t* depths = depthOutput == absent ? nullptr : executor_.output(depthOutput);
  Stamps& stamps = shadedStamps_;
  std::array<uint8_t, batchLanes> stampOf;
  stamps.count = 0;
  uint32_t lastLane = 0;
  for (uint32_t lane = 0; lane < batch.laneCount(); ++lane) {
    if (!batch.isLive(lane)) continue;
    const uint32_t pixel = batch.pixel[lane], block = pixel / blockLanes;
    if (stamps.count == 0 || lane / blockLanes != lastLane / blockLanes ||
        batch.primitive[lane] != batch.primitive[lastLane] ||
        block != batch.pixel[lastLane] / blockLanes) {
      for (uint32_t s = 0; s < samples; ++s) stamps.covered[s][stamps.count] = 0;
      stamps.stamps[stamps.count++] = {static_cast<uint8_t>(block), false,
                                       static_cast<uint16_t>(batch.primitive[lane])};
    }
    lastLane = lane;
    const uint32_t stamp = stampOf[lane] = static_cast<uint8_t>(stamps.count - 1);
    for (uint32_t s = 0; s < samples; ++s) {
      stamps.covered[s][stamp] |= (batch.coverage[lane] >> s & 1) << pixel % blockLanes;
    }
    if (depths) shadedDepths_[stamp * blockLanes + pixel % blockLanes] = depths[lane];
  }
  test(*state_, rules.tests, stamps, {}, depths ? shadedDepths_.data() : nullptr);
  for (uint32_t lane = 0; lane < batch.laneCount(); ++lane) {
    if (!batch.isLive(lane)) continue;
    uint32_t passed = 0;
    for (uint32_t s = 0; s < samples; ++s) {
      passed |= (stamps.live[s][stampOf[lane]] >> batch.pixel[lane] % blockLanes & 1) << s;
    }
    batch.keepSamples(lane, passed);
  }
}

}  // namespace refrast
