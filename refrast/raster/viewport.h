// Vulkan spec, vertexpostproc-coord-transform and vertexpostproc-viewport.
#pragma once

#include "refrast/raster/raster_primitive.h"
#include "refrast/state/pipeline_state.h"

namespace refrast {

// The planes that a vertex is outside of.
enum Outcode : uint32_t {
  outsideMinX = 1,
  outsideMaxX = 2,
  outsideMinY = 4,
  outsideMaxY = 8,
  outsideMinZ = 16,
  outsideMaxZ = 32,
  outsideAnyPlane = 63,
  irregular = 64,          // w is not positive, or a coordinate may not be finite.
  negativeDistance = 128,  // One of its clip or cull distances is negative or NaN.
};

using ClipPosition = std::array<float, 4>;

struct Viewport {
  // `fillsTriangles`: it will not be used for points or lines, which may reach out of it.
  Viewport(const GraphicsState& state, uint32_t index, const Rect& renderArea, bool fillsTriangles);

  // Framebuffer coordinates are scale * device coordinates + offset.
  std::array<float, 3> scale, offset;
  // Primitives are clipped to minimum * w <= x, y <= maximum * w. That is the view volume, or the
  // guard band where `scissor` can cut triangles at the viewport's sides instead.
  std::array<float, 2> minimum, maximum;
  float minimumZ;  // 0 or -1.
  bool clipsDepth;
  Rect scissor;
  float minDepth, maxDepth;  // What fragments' depths are clamped to.

  // For vertices that clipping makes; projectVertices does the shader's own.
  WindowVertex project(const std::array<double, 4>& position) const;
  // In pixels, before snapping.
  double framebufferCoordinate(const std::array<double, 4>& position, int axis) const {
    return scale[axis] * (position[axis] / position[3]) + offset[axis];
  }
};

}  // namespace refrast
