#include "refrast/oracle/fragment/fragments.h"

#include "refrast/oracle/base/bounds.h"

namespace refrast::oracle {

std::optional<ValueSet> Shaded::coverageAlpha() const {
  const Linkage& linkage = *shape_.draw().linkage;
  const Linkage::ColorOutputs& color = linkage.colors[0];
  const Output declared = *std::max_element(color.begin(), color.end());
  if (declared != unwritten &&
      linkage.fragmentProgram->outputs[declared].type != ScalarType::floating) {
    return {};
  }
  return shape_.smooth ? ValueSet::anything(causes::smoothCoverage)
                       : readOutput(outputs_, color[3]);
}

// Vulkan spec, fragops-covg. It does not say clearly whether alpha to one reaches other outputs
// than the first.
ValueSet Shaded::alphaOf(const Linkage::ColorOutputs& color, bool first) const {
  const ValueSet alpha = readOutput(outputs_, color[3]), one = ValueSet::exactFloat(1);
  if (shape_.draw().state->alphaToOneEnable) {
    if (first) return one;
    return coverageAlpha() ? hullFloats(alpha, one) : alpha;
  }
  return shape_.smooth ? ValueSet::anything(causes::smoothCoverage) : alpha;
}

SourceColor Shaded::color(const ColorOutput& output) const {
  const Linkage& linkage = *shape_.draw().linkage;
  const bool changesAlpha = shape_.smooth || shape_.draw().state->alphaToOneEnable;
  const auto read = [&](const Linkage::ColorOutputs& color, bool first, TexelSet& texel) {
    for (int c = 0; c < 4; ++c) texel[c] = readOutput(outputs_, color[c]);
    if (changesAlpha && !output.format->isInteger()) texel[3] = alphaOf(color, first);
  };
  SourceColor source;
  read(linkage.colors[output.location], output.location == 0, source.first);
  if (output.readsSecondSource) read(linkage.secondColor, false, source.second);
  return source;
}

Truth Choices::covers(const Shape& shape, uint32_t sample) const {
  for (const CoverChoice& each : chosen) {
    if (each.index == shape.index && each.edge == shape.edge)
      return truthOf((each.misses >> sample & 1) == 0, (each.covers >> sample & 1) == 0);
  }
  return othersCover;
}

void Fragments::load(const Framebuffer& framebuffer, std::span<const uint32_t> primitives,
                     const Rect& area, uint32_t layer, const Waiver& waiver) {
  framebuffer_ = &framebuffer;
  layer_ = layer;
  rowY_ = -1;
  expected_.reset();
  forget();
  shapes_.clear();
  for (const uint32_t index : primitives) {
    const size_t first = shapes_.list.size();
    setUp(framebuffer.primitive(index), index, waiver, shapes_);
    size_t kept = first;
    for (size_t i = first; i < shapes_.list.size(); ++i) {
      if (!trim(shapes_.list[i], area)) continue;
      if (kept != i) shapes_.list[kept] = shapes_.list[i];
      ++kept;
    }
    shapes_.list.resize(kept);
  }
  for (uint32_t s = 0; s < framebuffer.samples(); ++s) {
    locations_[s] = sampleLocation(framebuffer.latitude(), framebuffer.samples(), s);
  }
  shading_.reset(shapes_);
}

// Drops the boundaries that let in the whole area. False when the shape misses the area.
bool Fragments::trim(Shape& shape, const Rect& area) {
  shape.bounds = overlap(shape.bounds, area);
  if (shape.bounds.isEmpty()) return false;
  if (const Fill* fill = shape.primitive->fill) return layer_ - fill->firstLayer < fill->layerCount;
  if (shape.layer != noId && shape.layer != layer_) return false;
  Boundary* boundaries = shapes_.boundaries.data() + shape.firstBoundary;
  uint32_t kept = 0;
  for (uint32_t i = 0; i < shape.boundaryCount; ++i) {
    const Truth admitted = admits(boundaries[i], shape.bounds);
    if (admitted == Truth::no) return false;
    if (admitted == Truth::maybe) boundaries[kept++] = boundaries[i];
  }
  shape.boundaryCount = kept;
  return true;
}

void Fragments::forget() {
  isForeseen_.reset();
  keptFragments_ = keptSamples_ = 0;
  list_.clear();
  coverages_.clear();
  runs_.clear();
  outputs_.clear();
}

void Fragments::seek(int32_t x, int32_t y, const Choices& choices) {
  choices_ = choices;
  const auto index = static_cast<size_t>((y - area_.y0) * (area_.x1 - area_.x0) + x - area_.x0);
  const bool expected =
      area_.contains(x, y) && index < expected_.size() && expected_[index] && choices.areNone();
  if (expected && !isForeseen_[index]) foresee(index);
  x_ = x;
  y_ = y;
  if (expected) {
    const auto [first, end] = foreseen_[index];
    sought_ = std::span(list_).subspan(first, end - first);
    return;
  }
  list_.resize(keptFragments_);
  coverages_.resize(keptSamples_);
  runs_.resize(keptSamples_);
  if (keptFragments_ == 0) outputs_.clear();
  findFragments();
  runs_.resize(coverages_.size());
  sought_ = std::span(list_).subspan(keptFragments_);
}

// Appends those of the pixel.
void Fragments::findFragments() {
  if (rowY_ != y_) {
    rowY_ = y_;
    row_.clear();
    for (const Shape& shape : shapes_.list) {
      const Rect& bounds = shape.bounds;
      if (y_ >= bounds.y0 && y_ < bounds.y1) row_.push_back({bounds.x0, bounds.x1, &shape});
    }
  }
  alphaBits_ = 0;
  for (const Span& span : row_) {
    if (x_ >= span.x0 && x_ < span.x1) addFragment(*span.shape);
  }
}

Box Fragments::samplePoint(uint32_t sample) const {
  const Box& location = locations_[sample];
  return {x_ + location.x, y_ + location.y, location.rx, location.ry};
}

void Fragments::addFragment(const Shape& shape) {
  Fragment fragment{.shape = &shape, .firstSample = static_cast<uint32_t>(coverages_.size())};
  const Draw* draw = shape.primitive->draw;
  const uint32_t mask = draw ? draw->state->sampleMask : ~0u;
  for (uint32_t s = 0; s < framebuffer_->samples(); ++s) {
    const Box at = shape.wholePixels ? Box{x_ + 0.5, y_ + 0.5} : samplePoint(s);
    const bool inside = shape.boundaryCount == 0 && shape.stippleStart.isEmpty();
    Coverage coverage = inside ? Coverage{true, shape.optional}
                               : coverSample(shape, shapes_.boundariesOf(shape), at);
    if (shape.coverKey != 0 && coverage.optional) {
      const Truth chosen = choices_.covers(shape, s);
      if (chosen == Truth::no) coverage = {};
      if (chosen == Truth::yes) coverage.optional = false;
    }
    // Vulkan spec, fragops-samplemask.
    if (shape.waiver.has(Rule::sampleMask) &&
        (~mask & ((1u << framebuffer_->samples()) - 1)) != 0) {
      coverage.optional = true;
    } else if ((mask >> s & 1) == 0 && draw->mayMaskLate()) {
      coverage.optional = true;
    } else if ((mask >> s & 1) == 0) {
      coverage = {};
    }
    if (coverage.possible) fragment.possible |= 1u << s;
    if (coverage.truth() == Truth::yes) fragment.certain |= 1u << s;
    coverages_.push_back(coverage);
  }
  if (fragment.possible == 0) return coverages_.resize(fragment.firstSample);
  if (draw && draw->state->alphaToCoverageEnable && alphaBits_ < 16 &&
      shadingRate(*draw) == ShadingRate::pixel) {
    fragment.alphaBit = static_cast<uint16_t>(1u << alphaBits_++);
  }
  list_.push_back(fragment);
}

Invocation Fragments::invocation(const Fragment& fragment, uint32_t sample) const {
  return {
      fragment.shape,        x_, y_, sample, fragment.possible, fragment.certain, choices_.atCenter,
      choices_.anyAnisotropy};
}

void Fragments::keep(const FragmentShading& shading, Truth discarded, Run& run) {
  run.discarded = discarded;
  run.firstOutput = static_cast<uint32_t>(outputs_.size());
  for (const ValueSet& each : shading.outputs()) outputs_.push_back(each);
}

Shaded Fragments::shade(const Fragment& fragment, uint32_t sample) {
  const Draw& draw = fragment.shape->draw();
  if (!draw.linkage->fragment) return {*fragment.shape, Truth::no, nullptr};
  if (sample != 0 && shadingRate(draw) != ShadingRate::sample) sample = 0;
  Run& run = runs_[fragment.firstSample + sample];
  if (run.firstOutput == noId) {
    keep(shading_, shading_.run(invocation(fragment, sample)), run);
  }
  return {*fragment.shape, run.discarded, outputs_.data() + run.firstOutput};
}

FragmentShading& Fragments::inspect(const Fragment& fragment, uint32_t sample) {
  shading_.run(invocation(fragment, sample));
  return shading_;
}

}  // namespace refrast::oracle
