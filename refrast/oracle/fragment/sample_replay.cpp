// The order of a sample's fragments, and the bookkeeping of its alternatives.
#include "refrast/oracle/fragment/sample_replay.h"

#include <numeric>
#include <utility>

#include "refrast/oracle/base/bounds.h"

namespace refrast::oracle {
namespace {

// A sample that has been widened once keeps fewer, so that many doubtful layers stay cheap.
constexpr size_t maxAlternatives = 48, maxWidened = 8, maxUnordered = 5;

bool areUnordered(const Shape& a, const Shape& b) {
  return a.primitive->draw && a.primitive->draw == b.primitive->draw &&
         a.primitive->group == b.primitive->group;
}

void setStencil(const Codes& codes, Alternative& alternative) {
  alternative.stencilCause = codes.cause;
  alternative.stencil = codes.cause ? StencilSet::range(0, 255)
                                    : StencilSet::range(static_cast<uint32_t>(codes.range.lo),
                                                        static_cast<uint32_t>(codes.range.hi));
}

}  // namespace

std::span<const Alternative> SampleReplay::run(uint32_t sample, uint32_t colorSlot,
                                               uint32_t firstCounted) {
  sample_ = sample;
  colorSlot_ = colorSlot;
  firstCounted_ = firstCounted;
  widened_ = false;
  findTouches();
  start();
  for (size_t first = 0, end = 0; first < touches_.size(); first = end) {
    uint64_t finishedEdges = 0;
    do {
      finishedEdges |= touches_[end++].lastEdges;
    } while (end < touches_.size() && areUnordered(touches_[first].shape(), touches_[end].shape()));
    if (touches_[first].shape().primitive->role != Primitive::Role::own) {
      applyPatch(std::span(touches_).subspan(first, end - first));
    } else if (end - first == 1) {
      apply(touches_[first]);
    } else {
      applyInAnyOrder(std::span(touches_).subspan(first, end - first));
    }
    if (alternatives_.size() > 1 || finishedEdges != 0) settle(finishedEdges);
  }
  for (Alternative& alternative : alternatives_) realize(alternative);
  return alternatives_;
}

void SampleReplay::findTouches() {
  touches_.clear();
  edgeUses_.clear();
  for (const Fragment& fragment : fragments_.list()) {
    if ((fragment.possible >> sample_ & 1) == 0) continue;
    const Coverage& coverage = fragments_.coverage(fragment, sample_);
    for (uint32_t rest = coverage.doubts; rest != 0; rest &= rest - 1) {
      const Boundary& edge =
          fragments_.shapes().boundariesOf(*fragment.shape)[std::countr_zero(rest)];
      edgeUses_.push_back({edge.key, static_cast<uint32_t>(touches_.size()), edge.side});
    }
    touches_.emplace_back(fragment, coverage.optional);
  }
  if (!edgeUses_.empty()) numberEdges();
}

// Vulkan spec, primsrast-polygons-basic. An edge that only one fragment has may go either way.
void SampleReplay::numberEdges() {
  std::sort(edgeUses_.begin(), edgeUses_.end(), [](const EdgeUse& a, const EdgeUse& b) {
    return a.key != b.key ? a.key < b.key : a.touch < b.touch;
  });
  uint64_t bit = 1;
  for (size_t first = 0, end = 0; first < edgeUses_.size(); first = end) {
    while (end < edgeUses_.size() && edgeUses_[end].key == edgeUses_[first].key) ++end;
    const uint64_t edge = end - first > 1 ? std::exchange(bit, bit << 1) : 0;
    for (size_t i = first; i < end; ++i) {
      Touch& touch = touches_[edgeUses_[i].touch];
      touch.optional |= edge == 0;
      touch.edges |= edge;
      if (edgeUses_[i].side) touch.sides |= edge;
    }
    touches_[edgeUses_[end - 1].touch].lastEdges |= edge;
  }
}

// Reads the depth and stencil that the Framebuffer began with, unless they are cleared at once.
void SampleReplay::start() {
  alternatives_.assign(1, {});
  Alternative& first = alternatives_[0];
  const auto isNeeded = [&](uint32_t slot) {
    if (!fragments_.framebuffer().surfaces[slot].used()) return false;
    for (const Touch& touch : touches_) {
      const Fill* fill = touch.shape().primitive->fill;
      if (!fill || fill->slot == slot) return !fill;
    }
    return true;
  };
  if (isNeeded(depthSlot)) first.depth.codes = fragments_.initial(depthSlot, sample_)[0];
  if (isNeeded(stencilSlot)) setStencil(fragments_.initial(stencilSlot, sample_)[0], first);
  if (colorSlot_ == noId) first.deferred = Alternative::known;
}

size_t SampleReplay::fork(size_t alternative) {
  alternatives_.push_back(alternatives_[alternative]);
  return alternatives_.size() - 1;
}

void SampleReplay::settle(uint64_t finishedEdges) {
  for (Alternative& alternative : alternatives_) {
    alternative.chosenEdges &= ~finishedEdges;
    alternative.sides &= ~finishedEdges;
  }
  mergeEqual(alternatives_);
  const size_t most = widened_ ? maxWidened : maxAlternatives;
  if (alternatives_.size() <= most) return;
  widened_ = true;
  for (Alternative& alternative : alternatives_) {
    alternative.chosenEdges = alternative.sides = 0;
    alternative.kept = alternative.dropped = 0;
  }
  mergeEqual(alternatives_);
  while (alternatives_.size() > most) {
    for (Alternative& alternative : alternatives_) realize(alternative);
    widenPairs(alternatives_);
  }
}

void SampleReplay::applyInAnyOrder(std::span<Touch> touches) {
  if (touches.size() > maxUnordered) {
    for (size_t i = 0; i < alternatives_.size(); ++i)
      spoil(touches.back(), i, causes::unorderedOverlap);
    return;
  }
  std::array<size_t, maxUnordered> order;
  std::iota(order.begin(), order.end(), 0);
  before_ = alternatives_;
  after_.clear();
  do {
    alternatives_ = before_;
    for (size_t i = 0; i < touches.size(); ++i) {
      apply(touches[order[i]]);
      settle(0);
    }
    alternatives_.insert(alternatives_.end(), after_.begin(), after_.end());
    settle(0);
    after_ = alternatives_;
  } while (std::next_permutation(order.begin(), order.begin() + static_cast<int>(touches.size())));
}

void SampleReplay::apply(Touch& touch) {
  if (observer) observer->begin(*touch.fragment, sample_);
  const Fill* fill = touch.shape().primitive->fill;
  if (fill && fill->seen && fill->slot == depthSlot && narrowDepth(fragments_.filled(*fill)[0]))
    return;
  for (size_t i = 0, count = alternatives_.size(); i < count; ++i) {
    if (touch.shape().primitive->fill) {
      applyFill(touch, alternatives_[i]);
    } else {
      cover(touch, i);
    }
  }
}

// Keeps the alternatives that agree with the depth that a device had. False if none does.
bool SampleReplay::narrowDepth(const Codes& seen) {
  const auto disagrees = [&](const Alternative& each) {
    const Codes& codes = each.depth.codes;
    return !codes.cause && (seen.range.lo > codes.range.hi || seen.range.hi < codes.range.lo);
  };
  if (seen.cause || std::ranges::all_of(alternatives_, disagrees)) return false;
  std::erase_if(alternatives_, disagrees);
  for (Alternative& each : alternatives_) {
    if (each.depth.codes.cause) each.depth = {};
    each.depth.codes = seen;
  }
  return true;
}

void SampleReplay::applyFill(const Touch& touch, Alternative& alternative) const {
  const Fill& fill = *touch.shape().primitive->fill;
  if (fill.slot == colorSlot_) {
    alternative.color = fragments_.filled(fill);
    alternative.deferred = Alternative::known;
    alternative.colorWriter = touch.shape().index;
  } else if (fill.slot == depthSlot) {
    alternative.depth = {fragments_.filled(fill)[0]};
    alternative.depthWriter = touch.shape().index;
  } else if (fill.slot == stencilSlot) {
    setStencil(fragments_.filled(fill)[0], alternative);
    alternative.stencilWriter = touch.shape().index;
  }
}

void SampleReplay::realize(Alternative& alternative) {
  if (alternative.deferred == Alternative::initial) {
    alternative.color = fragments_.initial(colorSlot_, sample_);
  } else if (alternative.deferred != Alternative::known) {
    const Touch& touch = touches_[alternative.deferred];
    const ColorOutput& output = *touch.draw().color(colorSlot_);
    oracle::writeColor(output, fragments_.shade(*touch.fragment, sample_).color(output),
                       alternative.color);
  }
  alternative.deferred = Alternative::known;
}

}  // namespace refrast::oracle
