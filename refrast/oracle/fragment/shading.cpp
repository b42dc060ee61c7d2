#include "refrast/oracle/fragment/shading.h"

#include "refrast/oracle/base/bounds.h"
#include "refrast/oracle/fragment/depth.h"
#include "refrast/oracle/raster/coverage.h"

namespace refrast::oracle {
namespace {

constexpr Box center = {0.5, 0.5}, wholePixel = {0.5, 0.5, 0.5, 0.5};
constexpr QuadSlope unknownSlope = {Interval::whole(), Interval::whole()};

bool isVarying(const ir::Slot& slot) {
  return slot.builtIn == noBuiltIn || slot.builtIn == SpvBuiltInClipDistance ||
         slot.builtIn == SpvBuiltInCullDistance;
}

bool isInterpolated(const ir::Slot& slot, const Shape& shape) {
  return isVarying(slot) && slot.interpolation != Interpolation::flat &&
         slot.type == ScalarType::floating && shape.primitive->kind != Primitive::Kind::point;
}

bool isPerspective(const ir::Slot& slot) {
  return slot.interpolation == Interpolation::perspective;
}

// As ValueSet::between, but for an ULP, and much faster.
ValueSet floatsAround(Interval range) {
  const double size = range.magnitude();
  const Interval wider = widen(range, size * 0x1p-23);
  if (!(size < 1e30 && std::min(std::abs(wider.lo), std::abs(wider.hi)) > 1e-30))
    return ValueSet::between(range);
  return ValueSet::computed(static_cast<float>(wider.lo), static_cast<float>(wider.hi),
                            static_cast<float>(size));
}

Interval extent(const Box& box, uint32_t axis) {
  return axis == 0 ? widen(box.x, box.rx) : widen(box.y, box.ry);
}

// A Sample input has a value for each sample, but it only may turn sample shading on.
ShadingRate builtInRate(const Draw& draw) {
  const ShadingRate required = requiredShadingRate(draw);
  return required == shadingRate(draw) ? required : ShadingRate::some;
}

}  // namespace

ShadingRate requiredShadingRate(const Draw& draw) {
  const GraphicsState& state = *draw.state;
  if (draw.samples() == 1) return ShadingRate::pixel;
  if (draw.linkage->shadesEachSample) return ShadingRate::sample;
  if (!state.sampleShadingEnable) return ShadingRate::pixel;
  const double least = std::ceil(double{state.minSampleShading} * draw.samples());
  return least >= draw.samples() ? ShadingRate::sample : ShadingRate::some;
}

bool mayBeDivided(const Shape& shape) {
  return shape.clipped || shape.primitive->standsIn ||
         shape.primitive->kind != Primitive::Kind::triangle || shape.unordered;
}

ShadingRate shadingRate(const Draw& draw) {
  return draw.samples() > 1 && draw.linkage->interpolatesAtSamples ? ShadingRate::sample
                                                                   : requiredShadingRate(draw);
}

void FragmentShading::reset(const Shapes& shapes) {
  varyings_->shapes = shapes.list.data();
  varyings_->firsts.assign(shapes.list.size(), noId);
  varyings_->all.clear();
}

Truth FragmentShading::run(const Invocation& invocation) {
  prepare(invocation);
  return runner_.runFragment(*this, ownPixel());
}

void FragmentShading::runTogether(std::span<FragmentShading* const> prepared) {
  std::array<ShaderRunner*, ShaderRunner::mostTogether> runners;
  for (size_t i = 0; i < prepared.size(); ++i) {
    runners.at(i) = &prepared[i]->runner_;
    runners[i]->setFragment(*prepared[i], prepared[i]->ownPixel());
  }
  ShaderRunner::runTogether({runners.data(), prepared.size()});
}

void FragmentShading::prepare(const Invocation& invocation) {
  invocation_ = invocation;
  const Draw& draw = invocation.shape->draw();
  if (bound_ != &draw) {
    runner_.bind(*draw.fragmentBindings, draw.pushConstants);
    if (ledger_) runner_.recordStores(*ledger_);
    bound_ = &draw;
    rate_ = builtInRate(draw);
  }
  findVaryings();
  for (std::optional<Interpolator>& each : interpolators_) each.reset();
  const std::span<ValueSet> inputs = runner_.inputs();
  const std::vector<ir::Slot>& slots = draw.linkage->fragmentProgram->inputs;
  for (uint32_t i = 0; i < inputs.size(); ++i) {
    const Interpolator* plain = own(i).plain ? &ownInterpolator(slots[i]) : nullptr;
    inputs[i] =
        plain && !plain->cause() ? floatsAround(plain->value(own(i))) : inputValue(i, ownPixel());
  }
}

void FragmentShading::findVaryings() {
  const Shape& shape = *invocation_.shape;
  uint32_t& first = varyings_->firsts[&shape - varyings_->shapes];
  if (first == noId) {
    first = static_cast<uint32_t>(varyings_->all.size());
    const std::vector<Output>& sources = bound_->linkage->inputSources;
    for (uint32_t i = 0; i < sources.size(); ++i) {
      Varying& varying = varyings_->all.emplace_back();
      if (!isInterpolated(slot(i), shape)) continue;
      varying = Varying::of(shape, sources[i], bound_->linkage->narrowInputs[i]);
      varying.plain = !varying.cause && slot(i).at != InterpolationLocation::centroid &&
                      shape.waiver.rules == 0;
    }
  }
  firstVarying_ = first;
}

const ir::Slot& FragmentShading::slot(uint32_t input) const {
  return bound_->linkage->fragmentProgram->inputs[input];
}

Box FragmentShading::inPixel(const Box& offset, uint32_t pixel) const {
  return {(invocation_.x & ~1) + (pixel & 1) + offset.x,
          (invocation_.y & ~1) + (pixel >> 1) + offset.y, offset.rx, offset.ry};
}

// Vulkan spec, shaders-interpolation-decorations.
FragmentShading::Site FragmentShading::site(InterpolationLocation location, uint32_t pixel) const {
  const bool isOwn = pixel == ownPixel();
  if (bound_->samples() == 1)
    return {inPixel(center, pixel), isOwn && !bound_->latitude->movesSingleSample()};
  if (location == InterpolationLocation::sample && !invocation_.shape->wholePixels) {
    const Box sample = sampleLocation(*bound_->latitude, bound_->samples(), invocation_.sample);
    return {inPixel(sample, pixel), isOwn};
  }
  if (location == InterpolationLocation::centroid) return {inPixel(wholePixel, pixel), isOwn};
  return {inPixel(invocation_.atCenter ? center : wholePixel, pixel), false};
}

// Vulkan spec, interfaces-builtin-variables: the centre, or a sample's place when they are shaded.
FragmentShading::Site FragmentShading::fragCoordSite(uint32_t pixel) const {
  if (rate_ == ShadingRate::sample) return site(InterpolationLocation::sample, pixel);
  return {inPixel(rate_ == ShadingRate::some ? wholePixel : center, pixel),
          bound_->samples() == 1 && pixel == ownPixel()};
}

inline const Interpolator& FragmentShading::ownInterpolator(const ir::Slot& input) {
  std::optional<Interpolator>& kept =
      interpolators_[2 * static_cast<size_t>(input.at) + (isPerspective(input) ? 1 : 0)];
  if (!kept) {
    const Site where = site(input.at, ownPixel());
    kept.emplace(*invocation_.shape, isPerspective(input), where.at, where.covered);
  }
  return *kept;
}

ValueSet FragmentShading::inputValue(uint32_t input, uint32_t pixel) {
  const ir::Slot& described = slot(input);
  const Shape& shape = *invocation_.shape;
  if (!isInterpolated(described, shape)) {
    return isVarying(described) ? flatValue(input) : builtIn(input, pixel);
  }
  const bool centroid = described.at == InterpolationLocation::centroid && pixel == ownPixel();
  if (pixel == ownPixel() && !shape.waiver.has(Rule::perspective)) {
    return interpolated(input, ownInterpolator(described), centroid);
  }
  const Site where = site(described.at, pixel);
  const auto by = [&](bool perspective) {
    return interpolated(input, Interpolator(shape, perspective, where.at, where.covered), centroid);
  };
  return by(isPerspective(described) != shape.waiver.has(Rule::perspective));
}

// Vulkan spec, vertexpostproc-flatshading.
ValueSet FragmentShading::flatValue(uint32_t input) const {
  const Primitive& primitive = *invocation_.shape->primitive;
  const auto at = [&](uint32_t vertex) {
    return readOutput(bound_->vertices[primitive.vertices[vertex]],
                      bound_->linkage->inputSources[input]);
  };
  if (primitive.provoking != Primitive::anyVertex) {
    const Waiver& waiver = invocation_.shape->waiver;
    if (waiver.rules == 0) return at(primitive.provoking);
    const uint32_t size = primitive.size();
    const uint32_t shift = waiver.has(Rule::nextProvokes)       ? 1
                           : waiver.has(Rule::previousProvokes) ? size - 1
                                                                : 0;
    return at((primitive.provoking + shift) % size);
  }
  ValueSet value = at(0);
  for (uint32_t i = 1; i < primitive.size(); ++i) {
    value = slot(input).type == ScalarType::floating ? hullFloats(value, at(i))
                                                     : hullIntegers(value, at(i));
  }
  return value;
}

ValueSet FragmentShading::interpolated(uint32_t input, const Interpolator& interpolator,
                                       bool centroid) const {
  const Varying& varying = own(input);
  if (varying.cause) return ValueSet::anything(*varying.cause);
  if (interpolator.cause()) return ValueSet::anything(*interpolator.cause());
  Interval value = interpolator.value(varying);
  const Shape& shape = *invocation_.shape;
  if (centroid && !shape.extrapolates) {
    // Within the primitive, as far as snapping moves it.
    const Interpolator near(shape, isPerspective(slot(input)), inPixel(center, ownPixel()), true);
    const Interval inside =
        near.cause() ? value : intersect(value, widen(varying.hull(), near.value(varying).width()));
    if (!inside.isEmpty()) value = inside;
  }
  return floatsAround(value);
}

ValueSet FragmentShading::builtIn(uint32_t input, uint32_t pixel) const {
  const ir::Slot& described = slot(input);
  const Shape& shape = *invocation_.shape;
  switch (described.builtIn) {
    case SpvBuiltInFragCoord: return fragCoord(described.component, pixel);
    case SpvBuiltInPointCoord: return pointCoord(described.component, pixel);
    case SpvBuiltInFrontFacing:
      return ValueSet::integers(shape.front == Truth::no ? 0 : -1,
                                shape.front == Truth::yes ? -1 : 0);
    case SpvBuiltInSampleId: return ValueSet::exact(invocation_.sample);
    case SpvBuiltInSamplePosition: {
      const Box at = sampleLocation(*bound_->latitude, bound_->samples(), invocation_.sample);
      const Interval position = extent(at, described.component);
      return ValueSet::between(shape.wholePixels ? hull(position, 0.5) : position);
    }
    case SpvBuiltInSampleMask: return sampleMask();
    case SpvBuiltInLayer: return ValueSet::exact(shape.layer);
    case SpvBuiltInViewportIndex: return ValueSet::exact(shape.viewport);
    case SpvBuiltInPrimitiveId:
      return bound_->linkage->geometry ? flatValue(input) : ValueSet::exact(shape.primitive->id);
    default: return {};
  }
}

ValueSet FragmentShading::fragCoord(uint32_t component, uint32_t pixel) const {
  const Shape& shape = *invocation_.shape;
  if (component < 2) return ValueSet::between(extent(fragCoordSite(pixel).at, component));
  // Only x and y are tied to a sample. The others go as inputs without a decoration do.
  const Site where = site(InterpolationLocation::center, pixel);
  if (component == 3) {
    const Interpolator interpolator(shape, true, where.at, where.covered);
    return interpolator.cause() ? ValueSet::anything(*interpolator.cause())
                                : ValueSet::between(interpolator.inverseW());
  }
  const Interval z = interpolateDepth(shape, where.at, where.covered), range = depthRange(shape);
  if (z.isEmpty()) return ValueSet::anything(causes::thinPrimitive);
  return ValueSet::between(hull(z, clamp(z, range.lo, range.hi)));
}

// Vulkan spec, primsrast-points-basic.
ValueSet FragmentShading::pointCoord(uint32_t component, uint32_t pixel) const {
  const Shape& shape = *invocation_.shape;
  if (shape.pointSize.hi == 0) return ValueSet::anything(causes::unwrittenOutput);
  const Box at = inPixel(bound_->samples() == 1 ? center : wholePixel, pixel);
  const Interval offset = extent(at, component) - extent(shape.pointCenter, component);
  const double error = bounds::arithmetic.value + bound_->latitude->of(bounds::cancellation) *
                                                      extent(at, component).hi / shape.pointSize.lo;
  return ValueSet::between(widen(offset / shape.pointSize + 0.5, error));
}

// Vulkan spec, fragops-shader-samplemask. Early tests may take samples away first, and the
// triangles that make a clipped polygon, a point or a line each have their own.
ValueSet FragmentShading::sampleMask() const {
  if (rate_ == ShadingRate::sample) return ValueSet::exact(1u << invocation_.sample);
  if (bound_->samples() == 1) return ValueSet::exact(1);
  const bool whole = rate_ == ShadingRate::pixel && !bound_->linkage->earlyTests &&
                     !mayBeDivided(*invocation_.shape);
  return ValueSet::integers(whole ? invocation_.certain : 0, invocation_.possible);
}

// Vulkan spec, primsrast-multisampling: locations that are not standard may differ by pixel,
// and so may the samples that share an invocation.
bool FragmentShading::movesWithinQuad() const {
  const Latitude& latitude = *bound_->latitude;
  return bound_->samples() > 1 && (!latitude.standardSampleLocations || latitude.isLifted() ||
                                   shadingRate(*bound_) == ShadingRate::some);
}

QuadSlope FragmentShading::slope(uint32_t input) {
  const ir::Slot& described = slot(input);
  if (!isVarying(described)) return builtInSlope(described);
  if (!isInterpolated(described, *invocation_.shape)) return {};
  if (described.at == InterpolationLocation::centroid && bound_->samples() > 1) return unknownSlope;
  if (invocation_.shape->mixesFreely() || movesWithinQuad()) return unknownSlope;
  const Interpolator& interpolator = ownInterpolator(described);
  return interpolator.cause() || own(input).cause ? unknownSlope : interpolator.slope(own(input));
}

QuadSlope FragmentShading::builtInSlope(const ir::Slot& input) const {
  const Shape& shape = *invocation_.shape;
  const bool planar = input.builtIn == SpvBuiltInFragCoord && rate_ != ShadingRate::some &&
                      (rate_ == ShadingRate::pixel || bound_->latitude->standardSampleLocations);
  const bool sprite =
      input.builtIn == SpvBuiltInPointCoord && shape.pointSize.lo > 0 && !movesWithinQuad();
  if ((!planar && !sprite) || input.component >= 2) return unknownSlope;
  Interval step = 1;
  if (sprite) {
    const double slack = 2 * std::max(shape.pointCenter.rx, shape.pointCenter.ry);
    step = widenRelative(Interval(1) / widen(shape.pointSize, slack), bounds::arithmetic.value);
  }
  return input.component == 0 ? QuadSlope{step, 0} : QuadSlope{0, step};
}

ValueSet FragmentShading::neighbour(uint32_t input, uint32_t pixel) {
  return inputValue(input, pixel);
}

// Vulkan spec, limits-subPixelInterpolationOffsetBits.
ValueSet FragmentShading::interpolateAt(ir::Op op, uint32_t input, uint32_t pixel,
                                        const ValueSet& a, const ValueSet& b) {
  const Shape& shape = *invocation_.shape;
  if (!isInterpolated(slot(input), shape)) return inputValue(input, pixel);
  Site where = site(InterpolationLocation::centroid, pixel);
  if (op == ir::Op::interpolateAtSample && a.unsignedIntegers().hi >= bound_->samples())
    return ValueSet::anything(a.cause() ? *a.cause() : causes::outOfRange);
  if (op == ir::Op::interpolateAtSample && bound_->samples() > 1) {
    const bool known = a.isExact() && !shape.wholePixels;
    where = {
        inPixel(known ? sampleLocation(*bound_->latitude, bound_->samples(), a.bits()) : wholePixel,
                pixel),
        false};
  } else if (op == ir::Op::interpolateAtOffset) {
    if (a.floatCause() || b.floatCause()) return a.floatCause() ? a : b;
    const double step = bound_->latitude->offsetStep;
    // An offset beyond the device's limits may be clamped to them.
    const auto snapped = [step](Interval offset) {
      offset = hull(offset, clamp(offset, -0.5, 0.5 - step));
      return Interval(std::floor(offset.lo / step), std::ceil(offset.hi / step)) * step;
    };
    const Interval x = snapped(a.floats()), y = snapped(b.floats());
    where = {inPixel({0.5 + x.middle(), 0.5 + y.middle(), x.width() / 2, y.width() / 2}, pixel),
             false};
  }
  const Interpolator interpolator(shape, isPerspective(slot(input)), where.at, where.covered);
  return interpolated(input, interpolator, op == ir::Op::interpolateAtCentroid && where.covered);
}

}  // namespace refrast::oracle
