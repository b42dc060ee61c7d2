// Guesses which fragments of some pixels the replay will shade, and shades those together. A wrong
// guess costs time and changes nothing else, since the replay shades whatever it does not find.
#include <utility>

#include "refrast/oracle/fragment/fragments.h"
#include "refrast/state/compare_op.h"

namespace refrast::oracle {
namespace {

constexpr size_t mostForeseen = 2048;  // Fragments, so that they stay in the CPU's cache.

// A depth of NaN is not known.
Truth guessDepthTest(const Shape& shape, double own, double stored) {
  const VkCompareOp op = shape.draw().state->depthCompareOp;
  if (op == VK_COMPARE_OP_ALWAYS || op == VK_COMPARE_OP_NEVER)
    return op == VK_COMPARE_OP_ALWAYS ? Truth::yes : Truth::no;
  if (own != stored && !(std::abs(own - stored) > 2 * shape.depth.error)) return Truth::maybe;
  return applyCompareOp(op, own, stored) ? Truth::yes : Truth::no;
}

double guessDepth(const Surface& surface, const Codes& codes) {
  return codes.cause ? NAN : codeValues(surface.format->components[0], codes.range).lo;
}

// Stencil values are not followed, so those draws are left to the replay.
bool isForeseeable(const Draw& draw) {
  const GraphicsState& state = *draw.state;
  return draw.linkage->fragment &&
         (draw.samples() == 1 || shadingRate(draw) != ShadingRate::sample) &&
         (!draw.testsStencil() || (state.front.compareOp == VK_COMPARE_OP_ALWAYS &&
                                   state.back.compareOp == VK_COMPARE_OP_ALWAYS));
}

}  // namespace

void Fragments::expect(const Rect& area, const TilePixels& pixels, bool colors) {
  area_ = area;
  isForeseen_.reset();
  expected_ = pixels;
  expectsColors_ = colors;
}

// From this pixel of the area on, in rows.
void Fragments::foresee(size_t first) {
  // Pixels that are sought again after their turn are found one by one.
  expected_ &= ~isForeseen_;
  forget();
  const int32_t width = area_.x1 - area_.x0;
  for (size_t i = first; i < expected_.size() && list_.size() < mostForeseen; ++i) {
    if (!expected_[i]) continue;
    x_ = area_.x0 + static_cast<int32_t>(i) % width;
    y_ = area_.y0 + static_cast<int32_t>(i) / width;
    const auto start = static_cast<uint32_t>(list_.size());
    findFragments();
    foreseen_[i] = {start, static_cast<uint32_t>(list_.size())};
    isForeseen_.set(i);
    guesses_.push_back({.x = x_, .y = y_, .next = start, .end = foreseen_[i].second});
  }
  keptFragments_ = list_.size();
  keptSamples_ = coverages_.size();
  runs_.resize(keptSamples_);
  while (!guesses_.empty()) {
    std::erase_if(guesses_, [this](Guess& each) { return guessOn(each); });
    shadeQueued();
  }
}

// False when it cannot go on until the queue is shaded.
bool Fragments::guessOn(Guess& guess) {
  const Surface& surface = framebuffer_->surfaces[depthSlot];
  const auto queue = [&](uint32_t index) {
    if (index == noId) return;
    const Fragment& fragment = list_[index];
    if (std::exchange(runs_[fragment.firstSample].queued, true)) return;
    queue_.push_back({{fragment.shape, guess.x, guess.y, 0, fragment.possible, fragment.certain},
                      fragment.firstSample});
  };
  for (; guess.next < guess.end; ++guess.next) {
    const Fragment& fragment = list_[guess.next];
    const Shape& shape = *fragment.shape;
    if (const Fill* fill = shape.primitive->fill) {
      if (fill->slot < depthSlot) guess.opaque = noId;
      if (fill->slot == depthSlot)
        guess.depth = guessDepth(surface, surface.filled(*fill, guess.x, guess.y, layer_)[0]);
      continue;
    }
    const Draw& draw = shape.draw();
    if (shape.cause) continue;
    const double depth =
        draw.linkage->fragDepth != unwritten
            ? NAN
            : shape.depth.z.at(guess.x + 0.5, guess.y + 0.5) + shape.depth.bias.middle();
    if (draw.testsDepth() && !guess.depth)
      guess.depth = guessDepth(surface, surface.initial(guess.x, guess.y, layer_, 0)[0]);
    Truth passes = draw.testsDepth() ? guessDepthTest(shape, depth, *guess.depth) : Truth::yes;
    if (passes == Truth::no) continue;
    const bool foreseeable = isForeseeable(draw);
    if (foreseeable && (mayLoseSamples(draw) || draw.linkage->fragDepth != unwritten)) {
      const Run& run = runs_[fragment.firstSample];
      queue(guess.next);
      if (run.firstOutput == noId) return false;
      if (run.discarded == Truth::yes) continue;
      if (run.discarded == Truth::maybe) passes = Truth::maybe;
    }
    const bool sure = passes == Truth::yes && (foreseeable || !draw.linkage->fragment) &&
                      fragment.certain + 1 == 1u << draw.samples();
    if (sure && draw.writesDepth()) guess.depth = depth;
    const auto writes = [](const ColorOutput& each) { return each.writeMask != 0; };
    if (!expectsColors_ || !foreseeable || std::ranges::none_of(draw.colors, writes)) continue;
    if (sure && std::ranges::all_of(draw.colors, &ColorOutput::hidesDestination)) {
      guess.opaque = guess.next;
    } else {
      queue(guess.opaque);
      queue(guess.next);
    }
  }
  queue(guess.opaque);
  return true;
}

void Fragments::shadeQueued() {
  const auto drawOf = [](const Queued& each) { return each.invocation.shape->primitive->draw; };
  if (!std::ranges::is_sorted(queue_, {}, drawOf)) std::ranges::stable_sort(queue_, {}, drawOf);
  std::array<FragmentShading*, ShaderRunner::mostTogether> lanes;
  for (size_t first = 0, count = 0; first < queue_.size(); first += count) {
    for (count = 0; count < lanes.size() && first + count < queue_.size() &&
                    drawOf(queue_[first + count]) == drawOf(queue_[first]);
         ++count) {
      if (count == lanes_.size()) lanes_.emplace_back().shareShapes(shading_);
      lanes[count] = &lanes_[count];
      lanes[count]->prepare(queue_[first + count].invocation);
    }
    FragmentShading::runTogether({lanes.data(), count});
    for (size_t i = 0; i < count; ++i)
      keep(*lanes[i], lanes[i]->discarded(), runs_[queue_[first + i].run]);
  }
  queue_.clear();
}

}  // namespace refrast::oracle
