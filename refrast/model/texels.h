// Vulkan spec, textures-input: one texel as a model reads it, before the swizzle.
#pragma once

#include "refrast/model/choices.h"
#include "refrast/sampling/texel_input.h"

namespace refrast::model {

// As readTexel.
std::optional<Texel> decodedTexel(const Choices& choices, const Texture& texture,
                                  const TexelAddress& address);

// As sampledTexel.
Texel filteredTexel(const Choices& choices, const Texture& texture, const Sampler& sampler,
                    TexelAddress address);

}  // namespace refrast::model
