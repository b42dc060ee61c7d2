#include "refrast/fragment/fragment_inputs.h"

#include <bit>

#include "refrast/base/fail.h"
#include "refrast/raster/sample_locations.h"

namespace refrast {
namespace {

constexpr std::array<float, 2> pixelCentre = {0.5f, 0.5f};

size_t indexOf(InterpolationLocation location) { return static_cast<size_t>(location); }

// Vulkan spec, primsrast-points-basic: all of a point's fragments have its vertex's data.
bool isInterpolated(const ir::Slot& slot, uint32_t word, const RasterRules& raster) {
  return word != VertexLayout::absent && slot.interpolation != Interpolation::flat &&
         slot.type == ScalarType::floating && raster.shape != Shape::point;
}

VaryingGroup groupOf(const ir::Slot& slot, uint32_t word) {
  return {word - word % 4, slot.interpolation == Interpolation::perspective};
}

void addVarying(const ir::Slot& slot, uint32_t word, uint32_t* row,
                std::vector<VaryingGroup>& groups) {
  const VaryingGroup group = groupOf(slot, word);
  if (groups.empty() || groups.back().firstWord != group.firstWord ||
      groups.back().perspective != group.perspective || groups.back().rows[word % 4]) {
    groups.push_back(group);
  }
  groups.back().rows[word % 4] = row;
}

bool isPerSample(SpvBuiltIn builtIn) {
  return builtIn == SpvBuiltInSampleId || builtIn == SpvBuiltInSamplePosition ||
         builtIn == SpvBuiltInSampleMask;
}

bool isPerPrimitive(SpvBuiltIn builtIn) {
  switch (builtIn) {
    case noBuiltIn:
    case SpvBuiltInClipDistance:
    case SpvBuiltInCullDistance:
    case SpvBuiltInFrontFacing:
    case SpvBuiltInPrimitiveId:
    case SpvBuiltInLayer:
    case SpvBuiltInViewportIndex: return true;
    default: return false;
  }
}

}  // namespace

void FragmentInputs::bind(const FragmentRules& rules, const Executor& executor) {
  rules_ = &rules;
  plain_.clear();
  for (auto& varyings : varyings_) varyings.clear();
  jobs_ = {};
  jobUsed_ = {};
  const FragmentInterface& interface = *rules.interface;
  for (uint32_t i = 0; i < interface.inputWords.size(); ++i) {
    bindInput(interface.program->inputs[i], interface.inputWords[i], executor.input(i));
  }
  for (size_t i = 0; i < jobs_.size(); ++i) jobs_[i].varyings = varyings_[i];
}

void FragmentInputs::bindInput(const ir::Slot& slot, uint32_t word, uint32_t* row) {
  const bool isFragCoord = slot.builtIn == SpvBuiltInFragCoord;
  if (isFragCoord || slot.builtIn == SpvBuiltInPointCoord) {
    const size_t at = indexOf(locationOf(isFragCoord ? InterpolationLocation::sample : slot.at));
    (isFragCoord ? jobs_[at].fragCoord[slot.component] : jobs_[at].pointCoord[slot.component]) =
        row;
    jobUsed_[at] = true;
  } else if (isInterpolated(slot, word, rules_->raster)) {
    const size_t at = indexOf(locationOf(slot.at));
    addVarying(slot, word, row, varyings_[at]);
    jobUsed_[at] = true;
  } else if (isPerSample(slot.builtIn) || isPerPrimitive(slot.builtIn)) {
    plain_.push_back({&slot, word, row});
  } else {
    failUnsupported("fragment input built-in {} ({})", static_cast<int>(slot.builtIn), slot.name);
  }
}

// Vulkan spec, shaders-interpolation-decorations.
InterpolationLocation FragmentInputs::locationOf(InterpolationLocation declared) const {
  if (rules_->packing.perSample) {
    const bool atCentre = declared == InterpolationLocation::center && !rules_->allInputsAtSample;
    return atCentre ? declared : InterpolationLocation::sample;
  }
  const bool atCentroid = declared == InterpolationLocation::centroid && rules_->raster.samples > 1;
  return atCentroid ? declared : InterpolationLocation::center;
}

void FragmentInputs::fill() {
  for (const PlainInput& input : plain_) fillPlain(input);
  for (size_t at = 0; at < jobs_.size(); ++at) {
    if (!jobUsed_[at]) continue;
    if (at == indexOf(InterpolationLocation::centroid)) {
      setOffsets(jobs_[at], [&](uint32_t lane) { return centroid(lane); });
    } else if (at == indexOf(InterpolationLocation::sample)) {
      setOffsets(jobs_[at], [&](uint32_t lane) {
        return samplePosition(batch_.slots[lane / blockLanes].sample);
      });
    }
    refrast::interpolate(jobs_[at], batch_, view_, interpolants_);
  }
}

void FragmentInputs::fillPlain(const PlainInput& input) const {
  const bool perSample = isPerSample(input.slot->builtIn);
  const auto value = [&](uint32_t lane) {
    return perSample ? sampleValue(*input.slot, lane)
                     : primitiveValue(input, interpolants_[batch_.primitive[lane]]);
  };
  for (uint32_t first = 0; first < batch_.laneCount(); first += blockLanes) {
    if (!perSample && batch_.slots[first / blockLanes].onePrimitive) {
      std::fill_n(input.row + first, blockLanes, value(first));
      continue;
    }
    for (uint32_t lane = first; lane < first + blockLanes; ++lane) input.row[lane] = value(lane);
  }
}

// An input that no earlier stage writes reads 0.
uint32_t FragmentInputs::primitiveValue(const PlainInput& input,
                                        const Interpolant& primitive) const {
  const Arena& arena = *view_.vertices;
  if (input.word != VertexLayout::absent) {
    const bool flat = input.slot->interpolation == Interpolation::flat ||
                      input.slot->type != ScalarType::floating;
    return *arena.at(primitive.vertices[flat ? rules_->raster.provokingVertex() : 0] + input.word);
  }
  const auto info = arena.read<PrimitiveInfo>(primitive.infoOffset());
  switch (input.slot->builtIn) {
    case SpvBuiltInFrontFacing: return primitive.backFacing() ? 0 : ~0u;
    case SpvBuiltInPrimitiveId: return info.id;
    case SpvBuiltInLayer: return info.layer;
    case SpvBuiltInViewportIndex: return info.viewportIndex;
    default: return 0;
  }
}

uint32_t FragmentInputs::sampleValue(const ir::Slot& slot, uint32_t lane) const {
  const uint32_t sample = batch_.slots[lane / blockLanes].sample;
  if (slot.builtIn == SpvBuiltInSampleId) return sample;
  if (slot.builtIn == SpvBuiltInSamplePosition)
    return asWord(samplePosition(sample)[slot.component]);
  // Vulkan spec, fragops-shader-samplemask.
  if (slot.component != 0 || !batch_.isLive(lane)) return 0;
  return rules_->interface->postDepthCoverage
             ? batch_.samplesLeft(lane)
             : batch_.coverage[lane] >> FragmentBatch::rasterizedShift;
}

template <class Offset>
void FragmentInputs::setOffsets(InterpolationJob& job, Offset offsetOfLane) {
  for (uint32_t lane = 0; lane < batch_.laneCount(); ++lane) {
    const std::array<float, 2> offset = offsetOfLane(lane);
    offsetX_[lane] = asWord(offset[0]);
    offsetY_[lane] = asWord(offset[1]);
  }
  job.offsetX = offsetX_.data();
  job.offsetY = offsetY_.data();
}

// The centre of a pixel that is wholly covered, else its first covered sample.
std::array<float, 2> FragmentInputs::centroid(uint32_t lane) const {
  const uint32_t covered = batch_.coverage[lane] >> FragmentBatch::rasterizedShift;
  if (!batch_.isLive(lane) || covered == (1u << rules_->raster.samples) - 1) return pixelCentre;
  return samplePosition(std::countr_zero(covered));
}

// A sample that does not exist is at the centre.
std::array<float, 2> FragmentInputs::samplePosition(uint32_t sample) const {
  const std::span<const SampleLocation> locations = standardSampleLocations(rules_->raster.samples);
  if (sample >= locations.size()) return pixelCentre;
  return {locations[sample].x / 16.0f, locations[sample].y / 16.0f};
}

void FragmentInputs::interpolate(const InterpolateAt& request, uint32_t* results) {
  const ir::Slot& slot = rules_->interface->program->inputs[request.input];
  const uint32_t word = rules_->interface->inputWords[request.input];
  if (!isInterpolated(slot, word, rules_->raster)) return fillPlain({&slot, word, results});
  VaryingGroup varying = groupOf(slot, word);
  varying.rows[word % 4] = results;
  InterpolationJob job{.varyings = {&varying, 1}};
  setOffsets(job, [&](uint32_t lane) -> std::array<float, 2> {
    if (request.op == ir::Op::interpolateAtCentroid) return centroid(lane);
    if (request.op == ir::Op::interpolateAtSample) return samplePosition(request.sample[lane]);
    return {0.5f + asFloat(request.offsetX[lane]), 0.5f + asFloat(request.offsetY[lane])};
  });
  refrast::interpolate(job, batch_, view_, interpolants_);
}

}  // namespace refrast
