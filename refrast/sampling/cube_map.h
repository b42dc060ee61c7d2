// Faces are numbered as their layers are: +X, -X, +Y, -Y, +Z, -Z.
#pragma once

#include <array>
#include <cstdint>

#include "refrast/sampling/texture.h"

namespace refrast {

// Vulkan spec, textures-cubemap-face-selection: sc is sSign * direction[sAxis], tc likewise, and
// |rc| is majorSign * direction[majorAxis].
struct CubeFace {
  int majorAxis, majorSign, sAxis, sSign, tAxis, tSign;
};

inline constexpr std::array<CubeFace, 6> cubeFaces = {{{0, +1, 2, -1, 1, -1},
                                                       {0, -1, 2, +1, 1, -1},
                                                       {1, +1, 0, +1, 2, +1},
                                                       {1, -1, 0, +1, 2, -1},
                                                       {2, +1, 0, +1, 1, -1},
                                                       {2, -1, 0, -1, 1, -1}}};

// In a tie z wins over y, and y over x.
int32_t selectCubeFace(float x, float y, float z);

// Whether filters reach into the next face. If not, each face wraps as a 2D image does.
inline bool isSeamlessCube(const Texture& texture, const Sampler& sampler) {
  return texture.isCube() &&
         !(sampler.info.flags & VK_SAMPLER_CREATE_NON_SEAMLESS_CUBE_MAP_BIT_EXT);
}

struct CubeTexel {
  int32_t face = 0, x = 0, y = 0;

  bool operator==(const CubeTexel&) const = default;
};

// Vulkan spec, textures-cubemapedge: the texel of the next face, for one that lies just past one
// edge (not two) of a face of `size` texels a side.
CubeTexel crossCubeEdge(CubeTexel texel, int32_t size);

}  // namespace refrast
