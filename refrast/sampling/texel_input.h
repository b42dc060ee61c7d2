// The exact rules of sampling, one texel at a time. The renderer and the oracle share them.
#pragma once

#include <optional>

#include "refrast/sampling/texture.h"

namespace refrast {

// Vulkan spec, textures-wrapping-operation. CLAMP_TO_BORDER gives -1 to size.
int32_t wrapCoordinate(VkSamplerAddressMode mode, int32_t i, int32_t size);

// Vulkan spec, textures-border-replacement, before the swizzle.
Texel borderTexel(const Texture& texture, const Sampler& sampler);

// Vulkan spec, textures-component-swizzle.
Texel swizzleTexel(const Texture& texture, const Texel& texel);

// Vulkan spec, textures-depth-compare-operation. It clamps the reference for UNORM formats.
bool compareDepthTexel(const Texture& texture, VkCompareOp op, float reference, float depth);

// `layer` counts from the view's base: an array layer, a slice of a 3D image, or face + 6 * cube.
struct TexelAddress {
  int32_t x = 0, y = 0, layer = 0, level = 0, sample = 0;
};

// The offset in Texture::bytes of the texel or its block; nothing outside the view.
std::optional<size_t> texelOffset(const Texture& texture, const TexelAddress& address);

// The decoded texel, before the swizzle; nothing outside the view.
std::optional<Texel> readTexel(const Texture& texture, const TexelAddress& address);

// The texel that a filter sees at an address that is not yet wrapped, before the swizzle: wrapped,
// or the border, or taken from the next face of a cube. Past a cube's corner it is the mean of
// the three texels there. The level, and the layer of an array, must be in the view.
Texel sampledTexel(const Texture& texture, const Sampler& sampler, TexelAddress address);

}  // namespace refrast
