// The fragments of a curved patch. They come from all the ways to divide it, of which a device
// takes one, so they are alternatives rather than layers.
#include "refrast/oracle/base/bounds.h"
#include "refrast/oracle/fragment/sample_replay.h"

namespace refrast::oracle {
namespace {

// Whether any number of a draw's fragments leave a sample as one of them would alone.
bool leavesOneLayer(const Draw& draw, uint32_t colorSlot) {
  const GraphicsState& state = *draw.state;
  const ColorOutput* color = draw.color(colorSlot);
  const bool mixes = color && color->writeMask != 0 && color->mode != ColorOutput::Mode::replace;
  return !mixes && !draw.writesStencil() &&
         !(draw.writesDepth() && state.depthCompareOp == VK_COMPARE_OP_NOT_EQUAL);
}

std::optional<int> windingOfPatch(const Shape& shape, const Box& sample) {
  const auto border = shape.draw().borders.find(shape.primitive->group);
  if (border == shape.draw().borders.end() || shape.waiver.has(Rule::presence)) return {};
  return border->second.windingAround({sample.x, sample.y},
                                      std::hypot(sample.rx, sample.ry) + shape.waiver.edgeSlack());
}

}  // namespace

void SampleReplay::applyPatch(std::span<Touch> touches) {
  const Shape& first = touches[0].shape();
  const Draw& draw = first.draw();
  const GraphicsState& state = *draw.state;
  const auto any = [&](const auto& holds) { return std::ranges::any_of(touches, holds); };
  const std::optional<int> winding = windingOfPatch(first, fragments_.samplePoint(sample_));
  const bool culls = state.cullMode != VK_CULL_MODE_NONE;

  bool covered = winding.value_or(0) != 0;
  if (covered && culls) {
    const bool front = (*winding > 0) == (state.frontFace == VK_FRONT_FACE_COUNTER_CLOCKWISE);
    covered = (state.cullMode & (front ? VK_CULL_MODE_FRONT_BIT : VK_CULL_MODE_BACK_BIT)) == 0 &&
              !any([](const Touch& each) { return each.shape().front == Truth::maybe; });
  }
  covered = covered || any([](const Touch& each) { return !each.optional; });

  // Triangles that all face one way lie as deep as the border winds. Without a border, or near it,
  // that is not known.
  const bool single = winding && std::abs(*winding) <= 1 && !culls && !draw.linkage->geometry &&
                      first.front != Truth::maybe &&
                      !any([&](const Touch& each) { return each.shape().front != first.front; });
  if (!single && !leavesOneLayer(draw, colorSlot_)) {
    for (size_t i = 0; i < alternatives_.size(); ++i)
      spoil(touches.back(), i, causes::triangulation);
    return;
  }

  before_ = alternatives_;
  after_.clear();
  if (!covered) after_ = before_;
  for (Touch& touch : touches) {
    alternatives_ = before_;
    touch.optional = false;
    apply(touch);
    alternatives_.insert(alternatives_.end(), after_.begin(), after_.end());
    settle(0);
    after_ = alternatives_;
  }
  if (single || first.index < firstCounted_) return;
  for (Alternative& alternative : alternatives_) alternative.passed.hi = Interval::whole().hi;
}

}  // namespace refrast::oracle
