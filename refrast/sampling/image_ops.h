// SPIR-V's image instructions over a batch of invocations. No operand, NaN included, makes them
// touch memory outside the texture. They do not throw, and any thread may call them.
#pragma once

#include "refrast/sampling/texture.h"

namespace refrast {

// Every array holds one 32-bit word for each lane, and has room for `count` rounded up to a
// multiple of 16. An operand that the instruction lacks is null.
struct ImageOperands {
  size_t count = 0;
  // Non-zero for an active lane; null when all are. Results of other lanes are arbitrary.
  const uint32_t* mask = nullptr;
  // As in SPIR-V: the axes, then the array layer. Floats to sample or gather, else integers.
  std::array<const uint32_t*, 4> coordinate = {};
  const uint32_t* projection = nullptr;  // The q of a Proj instruction.
  const uint32_t* dref = nullptr;
  const uint32_t* bias = nullptr;
  const uint32_t* lod = nullptr;  // A float to sample, an integer to fetch.
  const uint32_t* minLod = nullptr;
  std::array<const uint32_t*, 3> gradientX = {}, gradientY = {};
  std::array<const uint32_t*, 3> offset = {};  // Offset or ConstOffset.
  const uint32_t* sample = nullptr;
};

// Results may not overlap operands. A null channel of `out` is skipped.

// OpImageSample*. With neither lod nor gradients the LOD is implicit: lanes 4q to 4q + 3 are then
// the pixels (0,0), (1,0), (0,1) and (1,1) of a quad, active or not. Dref gives out[0].
void sampleImage(const Texture& texture, const Sampler& sampler, const ImageOperands& operands,
                 Channels out);

// OpImageQueryLod, with implicit LOD: out[0] is the level and out[1] the LOD.
void queryImageLod(const Texture& texture, const Sampler& sampler, const ImageOperands& operands,
                   Channels out);

// OpImageGather and OpImageDrefGather. `constOffsets` is null, or x and y for each of 4 texels.
void gatherImage(const Texture& texture, const Sampler& sampler, const ImageOperands& operands,
                 uint32_t component, const int32_t* constOffsets, Channels out);

// OpImageFetch and OpImageRead. Outside the image, components read 0 and an absent alpha 1. The
// third coordinate of a cube is its face plus six times its layer. For an input attachment, pass
// the fragment's x, y and layer.
void fetchImage(const Texture& texture, const ImageOperands& operands, Channels out);

// OpImageWrite, in lane order. A null channel is 0. Writes outside the image are dropped.
void writeImage(const Texture& texture, const ImageOperands& operands, ConstChannels texels);

// OpImageTexelPointer: the aligned word that an atomic instruction works on. Null outside the
// image, and for texels that are not 4 bytes. It ignores the mask.
uint32_t* imageTexelPointer(const Texture& texture, const ImageOperands& operands, size_t lane);

}  // namespace refrast
