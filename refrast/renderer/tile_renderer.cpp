#include "refrast/renderer/tile_renderer.h"

#include "refrast/geometry/vertex_kernels.h"
#include "refrast/raster/stipple.h"

namespace refrast {

namespace {

// Bins and vertices were written long ago, or by another thread. A function that only prefetches
// must be inlined, or the compiler drops the call.
[[gnu::always_inline]] inline void prefetchRun(const BinRun& run, const Arena& bins) {
  constexpr uint32_t inLine = 64 / sizeof(BinnedPrimitive);
  for (uint32_t i = 0; i < run.count; i += inLine) {
    __builtin_prefetch(bins.at(run.offset + i * Binner::primitiveWords));
  }
  __builtin_prefetch(run.next);
}

[[gnu::always_inline]] inline void prefetchVertices(const BinRun& run, uint32_t first,
                                                    const Arena& bins, const Arena& vertices) {
  for (uint32_t i = first; i < std::min(first + setupLanes, run.count); ++i) {
    const uint32_t* primitive = bins.at(run.offset + i * Binner::primitiveWords);
    for (int k = 0; k < 3; ++k) __builtin_prefetch(vertices.at(primitive[k]));
  }
}

}  // namespace

TileRenderer::TileRenderer(const Arena& vertices, const Arena& bins)
    : bins_(bins),
      view_{.vertices = &vertices},
      interpolants_(new Interpolant[maxInterpolants]),
      operations_(tile_, view_, interpolants_.get()) {
  deferred_.reserve(maxDeferred);
}

void TileRenderer::draw(const Framebuffer& framebuffer, uint32_t tile, bool fresh,
                        const BinRun* runs) {
  tile_.begin(framebuffer, tile, fresh);
  if (!runs) return;
  view_.x = tile_.x();
  view_.y = tile_.y();
  // Only an error leaves anything of the last tile behind.
  state_ = nullptr;
  waitingCount_ = 0;
  deferred_.clear();
  firstId_ += std::exchange(interpolantCount_, 0);
  if (visibleIds_.reserve(size_t{framebuffer.samples} * tilePixels) || firstId_ > 1u << 31) {
    std::fill_n(visibleIds_.data(), visibleIds_.size(), 0);
    firstId_ = 1;
  }

  for (const BinRun* run = runs; run; run = run->next) {
    if (run->state != state_) setState(*run->state);
    if (run->next) prefetchRun(*run->next, bins_);
    const uint32_t together = state_->readsOwnPixels ? 1 : setupLanes;
    for (uint32_t done = 0; done < run->count;) {
      const uint32_t count = std::min(run->count - done, together - waitingCount_);
      std::memcpy(&waiting_[waitingCount_], bins_.at(run->offset + done * Binner::primitiveWords),
                  count * sizeof(BinnedPrimitive));
      done += count;
      prefetchVertices(*run, done, bins_, *view_.vertices);
      waitingCount_ += count;
      if (waitingCount_ == together) drawWaiting();
    }
  }
  drawWaiting();
  finishShading();
}

void TileRenderer::store(bool resolves) {
  tile_.store();
  if (resolves) tile_.resolve();
}

void TileRenderer::setState(const FragmentState& state) {
  drawWaiting();
  operations_.flush();
  // Deferred colours must be written before anything but a complete overwrite touches them.
  const FragmentRules& rules = *state.rules;
  if (!deferred_.empty() && rules.shadingTime != ShadingTime::never &&
      (rules.shadingTime != ShadingTime::deferred || deferred_.size() == maxDeferred ||
       rules.colorMask != deferred_.back().state->rules->colorMask)) {
    shadeDeferred();
  }
  state_ = &state;
  const Rect scissor =
      state.scissor.shifted(-view_.x, -view_.y).intersect({0, 0, tileWidth, tileHeight});
  if (scissor != view_.scissor) scissorLanes_.set(view_.scissor = scissor);
}

void TileRenderer::drawWaiting() {
  const uint32_t count = std::exchange(waitingCount_, 0);
  if (count == 0) return;
  if (interpolantCount_ + setupLanes > maxInterpolants || state_->readsOwnPixels) finishShading();
  if (state_->readsOwnPixels) tile_.store();
  const RasterRules& rules = state_->rules->raster;
  std::fill(&waiting_[0] + count, &waiting_[0] + paddedCount(count), waiting_[0]);
  setUpPrimitives(rules, view_, waiting_.data(), count, edges_, &interpolants_[interpolantCount_]);
  CoverageJob job{rules, edges_, scissorLanes_, interpolantCount_, 0, count};
  interpolantCount_ += count;
  while (job.column < count) {
    coverPrimitives(job, stamps_);
    if (rules.stippled) applyStipple(rules, view_, interpolants_.get(), stamps_);
    if (stamps_.count != 0) drawStamps();
  }
  fragments_ += job.fragments;
}

void TileRenderer::drawStamps() {
  static const DepthStencilTests noTests;
  const FragmentRules& rules = *state_->rules;
  switch (rules.shadingTime) {
    case ShadingTime::never: return operations_.test(*state_, rules.tests, stamps_);
    case ShadingTime::deferred: return operations_.test(*state_, rules.tests, stamps_, defer());
    case ShadingTime::afterTests: operations_.test(*state_, rules.tests, stamps_); break;
    case ShadingTime::beforeTests:
      operations_.test(*state_, rules.pretests ? *rules.pretests : noTests, stamps_);
  }
  operations_.shade(*state_, stamps_);
}

// Takes the primitives that are set up into the last Deferred, or a new one.
Visibility TileRenderer::defer() {
  if (deferred_.empty() || deferred_.back().state != state_) {
    deferred_.push_back({state_, firstId_ + stamps_.stamps[0].primitive});
  }
  deferred_.back().endId = firstId_ + interpolantCount_;
  return {visibleIds_.data(), firstId_, deferred_.back().touchedBlocks.data()};
}

void TileRenderer::shadeDeferred() {
  for (const Deferred& each : deferred_) {
    operations_.shade(*each.state, VisibleRange{visibleIds_.data(), firstId_, each.beginId,
                                                each.endId, each.touchedBlocks.data()});
  }
  deferred_.clear();
  operations_.flush();
}

void TileRenderer::finishShading() {
  operations_.flush();
  shadeDeferred();
  firstId_ += std::exchange(interpolantCount_, 0);
}

}  // namespace refrast
