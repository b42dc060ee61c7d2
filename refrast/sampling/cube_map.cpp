#include "refrast/sampling/cube_map.h"

#include <cmath>

namespace refrast {

int32_t selectCubeFace(float x, float y, float z) {
  if (std::abs(z) >= std::abs(x) && std::abs(z) >= std::abs(y)) return z < 0 ? 5 : 4;
  if (std::abs(y) >= std::abs(x)) return y < 0 ? 3 : 2;
  return x < 0 ? 1 : 0;
}

CubeTexel crossCubeEdge(CubeTexel texel, int32_t size) {
  // The texel's centre in half texels, on a cube that reaches to plus and minus `size`. Past an
  // edge one axis reaches size + 1, which makes it the major axis of the next face.
  const CubeFace& from = cubeFaces[texel.face];
  std::array<int32_t, 3> point;
  point[from.majorAxis] = from.majorSign * (size - 1);
  point[from.sAxis] = from.sSign * (2 * texel.x + 1 - size);
  point[from.tAxis] = from.tSign * (2 * texel.y + 1 - size);
  const int32_t face = selectCubeFace(point[0], point[1], point[2]);
  const CubeFace& to = cubeFaces[face];
  return {face, (to.sSign * point[to.sAxis] + size - 1) / 2,
          (to.tSign * point[to.tAxis] + size - 1) / 2};
}

}  // namespace refrast
