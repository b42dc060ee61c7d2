// Vulkan spec, textures-texel-filtering, within one level and over a box of coordinates.
#pragma once

#include "refrast/interval/texel_cache.h"

namespace refrast {

// Where in a level a filter may be placed.
struct Footprint {
  int32_t level = 0;
  int32_t layer = 0;             // As in TexelAddress; 0 for a 3D image.
  std::array<Interval, 3> axes;  // u, v and w in texels, snapped. Unused axes are 0.
};

// The texels from `first` to `last` on each axis, before wrapping.
struct TexelBlock {
  std::array<int32_t, 3> first = {}, last = {};
};

// One use of a sampler on a texture.
class Filter {
 public:
  // With a `reference`, texels are the results of the depth compare operation.
  Filter(const TextureSet& texture, const Sampler& sampler, std::optional<Interval> reference);

  // Vulkan spec, textures-depth-compare-operation: if either filter of the sampler is linear, the
  // results of the comparisons may be combined in any way.
  bool comparesLinearly() const {
    return reference_ && (sampler_.info.magFilter == VK_FILTER_LINEAR ||
                          sampler_.info.minFilter == VK_FILTER_LINEAR);
  }
  bool hasFreeWeights() const { return comparesLinearly() || texture_.latitude().isLifted(); }

  // The texels that nearest or linear filtering may read.
  TexelBlock reach(const Footprint& footprint, VkFilter filter) const;
  // Any one of these texels, of any format.
  TexelSet anyOf(const Footprint& footprint, const TexelBlock& block);
  // Any mix of these texels.
  ColorBox anyMix(const Footprint& footprint, const TexelBlock& block);
  // Any mix of all the texels of a level, and of the border.
  ColorBox anyInLevel(int32_t level);
  ColorBox apply(const Footprint& footprint, VkFilter filter);

  // Turns the boxes' result into values. `stages` linear steps have led to it.
  TexelSet finish(const ColorBox& box, uint32_t stages) const;

 private:
  TexelSet texel(TexelAddress address) const;
  Interval compare(Interval depth) const;
  TexelSet compare(const TexelSet& texel) const;
  TexelSet border() const;
  ColorBox toBox(const TexelSet& texel);
  // Fills texels_ with the block, row by row. False when it is too large.
  bool load(const Footprint& footprint, const TexelBlock& block);
  bool loadCached(const Footprint& footprint, const TexelBlock& block);
  bool mixCached(const Footprint& footprint, const TexelBlock& block, ColorBox& all);
  bool interpolateCached(const Footprint& footprint, ColorBox& all);
  VkSamplerAddressMode cachedMode(VkSamplerAddressMode given) const;
  void compare(ColorBox& texel) const;
  ColorBox interpolate(const Footprint& footprint, const TexelBlock& block);
  ColorBox interpolateByEdges(const Footprint& footprint, const TexelBlock& block);
  ColorBox reduce(const Footprint& footprint, const TexelBlock& block);

  const TextureSet& texture_;
  const Texture& shape_;
  const Sampler& sampler_;
  uint32_t dimensions_;
  bool cached_;
  std::optional<Interval> reference_;
  std::array<const Cause*, 4> causes_ = {};
  ColorBox seen_ = ColorBox::none();  // All the texels that were read.
  // The last block. Reading a texel may sample other textures, so it cannot be shared.
  std::span<ColorBox> texels_;
  std::array<ColorBox, 36> few_;
  std::vector<ColorBox> many_;
};

}  // namespace refrast
