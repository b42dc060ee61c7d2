#include "refrast/raster/viewport.h"

#include <cmath>

namespace refrast {
namespace {

// The viewport's pixels, if it is made of whole ones.
std::optional<Rect> wholePixels(const VkViewport& viewport) {
  const float x1 = viewport.x + viewport.width, y1 = viewport.y + viewport.height;
  for (float side : {viewport.x, x1, viewport.y, y1}) {
    if (!(std::abs(side) <= limits::viewportBound) || side != std::floor(side)) return std::nullopt;
  }
  const auto whole = [](float side) { return static_cast<int32_t>(side); };
  return Rect{whole(viewport.x), whole(std::min(viewport.y, y1)), whole(x1),
              whole(std::max(viewport.y, y1))};
}

}  // namespace

Viewport::Viewport(const GraphicsState& state, uint32_t index, const Rect& renderArea,
                   bool fillsTriangles)
    : minimumZ(state.negativeOneToOne ? -1.0f : 0.0f),
      clipsDepth(state.clipsDepth()),
      scissor(toRect(state.scissors[index]).intersect(renderArea)) {
  const VkViewport& viewport = state.viewports[index];
  const float near = viewport.minDepth, far = viewport.maxDepth;
  scale = {viewport.width / 2, viewport.height / 2, far - near};
  offset = {viewport.x + scale[0], viewport.y + scale[1], near};
  if (state.negativeOneToOne) {
    scale[2] = (far - near) / 2;
    offset[2] = (far + near) / 2;
  }
  // Vulkan spec, fragops-depth. Without the clamp, depths outside the range are undefined.
  minDepth = state.depthClampEnable ? std::clamp(std::min(near, far), 0.0f, 1.0f) : 0;
  maxDepth = state.depthClampEnable ? std::clamp(std::max(near, far), 0.0f, 1.0f) : 1;

  const std::optional<Rect> pixels = fillsTriangles ? wholePixels(viewport) : std::nullopt;
  if (pixels) scissor = scissor.intersect(*pixels);
  const float reach = pixels ? float{guardBandMax - guardBandMin} * 2 : 1;
  for (int axis = 0; axis < 2; ++axis) {
    minimum[axis] = -reach;
    maximum[axis] = reach;
    if (scale[axis] == 0) continue;
    const float from = (guardBandMin - offset[axis]) / scale[axis];
    const float to = (guardBandMax - offset[axis]) / scale[axis];
    minimum[axis] = std::max(-reach, std::min(from, to));
    maximum[axis] = std::min(reach, std::max(from, to));
  }
}

WindowVertex Viewport::project(const std::array<double, 4>& position) const {
  const auto snap = [&](int axis) {
    const double pixels = framebufferCoordinate(position, axis);
    const double bounded =
        pixels > guardBandMin ? std::min<double>(pixels, guardBandMax) : guardBandMin;
    return static_cast<int32_t>(std::nearbyint(bounded * subpixels));
  };
  return {snap(0) * (1 << WindowVertex::outcodeBits), snap(1),
          static_cast<float>(framebufferCoordinate(position, 2)),
          static_cast<float>(1 / position[3])};
}

}  // namespace refrast
