// The two halves of sampling: from operands to places and levels, and from those to values.
#pragma once

#include "refrast/sampling/image_ops.h"

namespace refrast {

// The reference's maxSamplerLodBias and maxSamplerAnisotropy.
inline constexpr float maxLodBias = 16, maxAnisotropy = 16;

// Where a run of lanes samples. No value is NaN, but for dref.
struct Lookups {
  static constexpr size_t capacity = 128;
  template <class T>
  using Row = std::array<T, capacity>;

  alignas(64) std::array<Row<float>, 3> coordinate;  // s, t, r: projected, and on a cube's face.
  Row<int32_t> layer;                                // In the view, with a cube's face added.
  Row<float> dref;
  Row<float> unclampedLod;  // The spec's lambda'.
  Row<float> lod;           // Lambda.
  Row<float> level;         // d_l, from the view's base level.
  // Set when anisotropic: how many samples to take, along which change of the coordinates.
  Row<float> sampleCount;
  std::array<Row<float>, 3> majorAxis;

  size_t first = 0, count = 0;  // The lanes of the operands that these are.
  bool anisotropic = false;
};

// Vulkan spec, textures-normalized-operations, for the lanes that `lookups` names. A gather needs
// only their places.
void placeLookups(const Texture& texture, const ImageOperands& operands, Lookups& lookups);
void placeLookupsWithLod(const Texture& texture, const Sampler& sampler,
                         const ImageOperands& operands, Lookups& lookups);

// Vulkan spec, textures-texel-filtering. It fills all four channels from index 0, unswizzled.
void filterLookups(const Texture& texture, const Sampler& sampler, const ImageOperands& operands,
                   const Lookups& lookups, Channels out);

// The same, several times as fast, for the commonest case: a weighted average of a 2D texture
// with four 8-bit UNORM components, and no border. Returns false for any other. Which of the two
// runs depends on state alone, so its 14-bit weights do not harm repeatability.
bool filterUnorm8Lookups(const Texture& texture, const Sampler& sampler,
                         const ImageOperands& operands, const Lookups& lookups, Channels out);

// Vulkan spec, textures-gather: one channel of the texels i0j1, i1j1, i1j0 and i0j0, all moved
// by (x, y).
void gatherLookups(const Texture& texture, const Sampler& sampler, const ImageOperands& operands,
                   const Lookups& lookups, uint32_t channel, VkOffset2D shift, Channels out);

}  // namespace refrast
