#include "refrast/model/tessellation.h"

namespace refrast::model {
namespace {

// The largest of a triangle's coordinates takes up the error, so that they still add up to 1.
void roundCoordinates(std::array<float, 3>& point, int bits, TessellationDomain domain) {
  for (float& each : point) each = static_cast<float>(roundFixed(each, bits, Rounding::nearest));
  if (domain != TessellationDomain::triangles) return;
  const double excess = double{point[0]} + point[1] + point[2] - 1;
  *std::ranges::max_element(point) -= static_cast<float>(excess);
}

}  // namespace

// Edges are divided symmetrically, so a mirror image has the same vertices and other triangles.
TessellatedPatch modelTessellation(const Choices& choices, TessellationMode mode,
                                   TessellationLevels levels) {
  const bool triangles = mode.domain == TessellationDomain::triangles;
  const bool mirrors = choices.mirrorsTessellation && mode.domain != TessellationDomain::isolines;
  mode.shortSegments = choices.shortSegments;
  if (mirrors) {
    std::swap(levels.outer[0], levels.outer[triangles ? 1 : 2]);
    mode.clockwise = !mode.clockwise;
  }
  TessellatedPatch patch = tessellate(mode, levels);
  for (std::array<float, 3>& point : patch.coordinates) {
    if (mirrors && triangles) std::swap(point[0], point[1]);
    if (mirrors && !triangles) point[0] = 1 - point[0];
    roundCoordinates(point, choices.tessellationBits, mode.domain);
  }
  const uint32_t size = mode.primitiveVertices();
  if (choices.reversesTessellation) std::ranges::reverse(patch.indices);
  for (auto first = patch.indices.begin(); first != patch.indices.end(); first += size) {
    if (choices.reversesTessellation) std::reverse(first, first + size);
    std::rotate(first, first + choices.tessellationRotation % size, first + size);
  }
  return patch;
}

}  // namespace refrast::model
