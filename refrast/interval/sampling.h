// SPIR-V's sampling instructions over intervals. Results are swizzled.
#pragma once

#include "refrast/interval/texture_set.h"

namespace refrast {

// All are finite, and the projection is applied already.
struct SampleRequest {
  std::array<Interval, 4> coordinate;  // The axes, then the array layer.
  std::optional<Interval> reference;
  std::optional<Interval> lod;  // Without it, the LOD follows from the gradients.
  std::array<Interval, 3> gradientX, gradientY;
  const Cause* gradientCause = nullptr;  // They may be anything.
  bool gradientsOfQuad = false;          // They are implicit, so may be taken at any of its pixels.
  // Anisotropic filtering of a long footprint need not keep to bounds::anisotropy.
  bool anyAnisotropy = false;
  Interval bias;
  std::optional<Interval> minLod;
  std::array<Interval, 3> offset;
};

struct SamplingContext {
  const TextureSet& texture;
  const Sampler& sampler;
};

// Such a sampler goes by the gradients even when the request has a `lod`.
bool isAnisotropic(const Sampler& sampler);
// Whether sampleSet reads the gradients of a request that has no `lod`.
bool usesGradients(const SamplingContext& context);

TexelSet sampleSet(const SamplingContext& context, const SampleRequest& request);
// `offsets` is empty, or x and y for each of four texels.
TexelSet gatherSet(const SamplingContext& context, const SampleRequest& request, uint32_t component,
                   std::span<const int32_t> offsets);
// The level, then the LOD.
TexelSet queryLodSet(const SamplingContext& context, const SampleRequest& request);

// A coordinate in texels, with its error and snapped outward to the device's grid.
Interval snapTexelCoordinate(Interval texels, uint32_t size, const SamplingLatitude& latitude);

}  // namespace refrast
