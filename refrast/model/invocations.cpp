#include "refrast/model/invocations.h"

#include "refrast/base/fail.h"

namespace refrast::model {
namespace {

uint32_t floatWord(double value) {
  return std::isnan(value) ? ir::quietNan : asWord(static_cast<float>(value));
}

}  // namespace

Invocations::Invocations(const Choices& choices, const FixedState& fixed, const SampleGrid& grid)
    : choices_(choices), rules_(fixed.fragment), interface_(*rules_.interface), grid_(grid) {
  const GraphicsState& state = *fixed.graphics;
  const uint32_t samples = grid.samples();
  const SampleShading choice = choices.sampleShading;
  uint32_t count = rules_.packing.perSample ? samples : 1;
  bySample_ = count > 1;
  inputsAtSample_ = rules_.allInputsAtSample || (bySample_ && choice == SampleShading::always);
  if (state.sampleShadingEnable && !interface_.forcesSampleShading) {
    if (choice == SampleShading::always) {
      count = samples;
    } else if (choice != SampleShading::everySample) {
      const double asked = bounded(std::ceil(state.minSampleShading * samples), 1, samples);
      count = std::bit_ceil(static_cast<uint32_t>(asked));
    }
    bySample_ = inputsAtSample_ = count > 1;
  }
  groups_.resize(count);
  for (uint32_t s = 0; s < samples; ++s) {
    groups_[choice == SampleShading::interleavedGroups ? s % count : s * count / samples] |= 1u
                                                                                             << s;
  }
}

// Figures are convex, so the mean of covered samples is covered.
Position Invocations::centroidOf(const Invocation& lane) const {
  const auto at = [&](uint32_t sample) { return grid_.position(lane.pixel, sample); };
  if (lane.figure->steps) return lane.pixel.centre();
  if (lane.covered == 0) {
    return choices_.helpersAtSample ? at(grid_.samples() - 1) : lane.pixel.centre();
  }
  Centroid choice = choices_.centroid;
  if (lane.figure->kind != Figure::Kind::triangle && choice == Centroid::mean) {
    choice = Centroid::first;
  }
  if (choice == Centroid::last) return at(std::bit_width(lane.covered) - 1);
  if (choice == Centroid::mean) {
    Position sum = {};
    for (uint32_t rest = lane.covered; rest != 0; rest &= rest - 1) {
      for (size_t axis = 0; axis < 2; ++axis) sum[axis] += at(std::countr_zero(rest))[axis];
    }
    return {sum[0] / std::popcount(lane.covered), sum[1] / std::popcount(lane.covered)};
  }
  const bool atCentre = choice == Centroid::firstUnlessFull && lane.covered == grid_.allSamples() &&
                        lane.figure->contains({lane.pixel.x * finePixel + finePixel / 2,
                                               lane.pixel.y * finePixel + finePixel / 2});
  return atCentre ? lane.pixel.centre() : at(std::countr_zero(lane.covered));
}

// Lines and points have only the centre and the samples to choose from.
Position Invocations::inputPosition(const Invocation& lane, InterpolationLocation declared) const {
  if (grid_.samples() == 1) return lane.pixel.centre();
  if (inputsAtSample_ || (bySample_ && declared != InterpolationLocation::center)) {
    const bool wantsCovered = declared == InterpolationLocation::centroid ||
                              choices_.inputPosition == InputPosition::centroid;
    if (wantsCovered && !std::has_single_bit(lane.group)) return centroidOf(lane);
    return grid_.dataPosition(*lane.figure, lane.pixel, lane.sample());
  }
  if (declared != InterpolationLocation::center) return centroidOf(lane);
  switch (choices_.inputPosition) {
    case InputPosition::centre: break;
    case InputPosition::centroid: return centroidOf(lane);
    case InputPosition::corner:
      if (lane.figure->kind == Figure::Kind::triangle)
        return {lane.pixel.x + 0., lane.pixel.y + 0.};
      [[fallthrough]];
    case InputPosition::sampleZero: return grid_.dataPosition(*lane.figure, lane.pixel, 0);
  }
  return lane.pixel.centre();
}

Position Invocations::fragCoordOf(const Invocation& lane) const {
  return bySample_ ? grid_.position(lane.pixel, lane.sample()) : lane.pixel.centre();
}

// Vulkan spec, interfaces-builtin-variables. An input that no earlier stage writes reads 0.
uint32_t Invocations::builtIn(const Invocation& lane, const ir::Slot& slot) const {
  const Figure& figure = *lane.figure;
  const uint32_t c = slot.component;
  switch (slot.builtIn) {
    case SpvBuiltInFragCoord: {
      const Position at = fragCoordOf(lane);
      return floatWord(c < 2 ? at[c] : c == 2 ? figure.depthAt(at) : figure.dataAt(at).oneOverW);
    }
    case SpvBuiltInPointCoord:
      return floatWord(0.5 + (inputPosition(lane, slot.at)[c] - figure.corners[0].exact[c]) /
                                 figure.pointSize);
    case SpvBuiltInSampleId: return lane.sample();
    case SpvBuiltInSamplePosition:
      return floatWord(grid_.position(lane.pixel, lane.sample())[c] - lane.pixel.centre()[c] + 0.5);
    case SpvBuiltInSampleMask:
      if (c != 0 || lane.live == 0) return 0;
      return (interface_.postDepthCoverage ? lane.live : lane.covered) & rules_.raster.sampleMask;
    case SpvBuiltInFrontFacing: return figure.primitive.backFacing ? 0 : ~0u;
    case SpvBuiltInPrimitiveId: return figure.primitive.id;
    case SpvBuiltInLayer: return figure.primitive.layer;
    case SpvBuiltInViewportIndex: return figure.primitive.viewport;
    case SpvBuiltInClipDistance:
    case SpvBuiltInCullDistance:
    case noBuiltIn: return 0;
    default:
      failUnsupported("fragment input built-in {} ({})", static_cast<int>(slot.builtIn), slot.name);
  }
}

// A value that the vertices agree on stays exact.
uint32_t Invocations::varying(const Invocation& lane, uint32_t input,
                              const FigureData& data) const {
  const ir::Slot& slot = interface_.program->inputs[input];
  const uint32_t word = interface_.inputWords[input];
  const Primitive& primitive = lane.figure->primitive;
  if (word == VertexLayout::absent) return builtIn(lane, slot);
  const auto agrees = [&](const uint32_t* vertex) {
    return !vertex || vertex[word] == primitive.provoking[word];
  };
  if (slot.interpolation == Interpolation::flat || slot.type != ScalarType::floating ||
      std::ranges::all_of(primitive.vertices, agrees)) {
    return primitive.provoking[word];
  }
  const bool linear = slot.interpolation == Interpolation::noPerspective;
  const double value = primitive.weigh(linear ? data.linear : data.perspective, word);
  const bool rounds = choices_.fixedFunctionBits < 23 && lane.figure->kind != Figure::Kind::point;
  return floatWord(rounds ? roundFloat(value, choices_.fixedFunctionBits) : value);
}

void Invocations::fillInputs(const Executor& executor) const {
  const std::vector<ir::Slot>& slots = interface_.program->inputs;
  for (size_t n = 0; n < lanes.size(); ++n) {
    std::array<std::optional<FigureData>, 3> data;  // By InterpolationLocation.
    for (uint32_t i = 0; i < slots.size(); ++i) {
      std::optional<FigureData>& here = data[static_cast<size_t>(slots[i].at)];
      if (!here) here = lanes[n].figure->dataAt(inputPosition(lanes[n], slots[i].at));
      executor.input(i)[n] = varying(lanes[n], i, *here);
    }
  }
}

// Vulkan spec, limits-subPixelInterpolationOffsetBits.
void Invocations::interpolate(const InterpolateAt& request, uint32_t* results) {
  for (size_t n = 0; n < lanes.size(); ++n) {
    const Invocation& lane = lanes[n];
    Position at = lane.pixel.centre();
    if (request.op == ir::Op::interpolateAtSample) {
      at = grid_.dataPosition(*lane.figure, lane.pixel, request.sample[n]);
    } else if (request.op == ir::Op::interpolateAtCentroid) {
      at = centroidOf(lane);
    } else {
      for (size_t axis = 0; axis < 2; ++axis) {
        const float offset = asFloat((axis == 0 ? request.offsetX : request.offsetY)[n]);
        at[axis] += roundFixed(bounded(offset, -2, 2), choices_.offsetBits, choices_.snapping);
      }
    }
    results[n] = varying(lane, request.input, lane.figure->dataAt(at));
  }
}

}  // namespace refrast::model
