// Vulkan spec, vertexpostproc-clipping and vertexpostproc-viewport, for one viewport.
#pragma once

#include "refrast/draw/draw_state.h"
#include "refrast/geometry/clipping.h"
#include "refrast/model/figure.h"

namespace refrast::model {

class Projection {
 public:
  Projection(const Choices& choices, const FixedState& fixed, uint32_t viewport);

  // What clipping leaves of the primitive: nothing, a point, a line or a convex polygon.
  void clip(const Primitive& primitive, std::vector<Corner>& corners);

  const Rect& scissor() const { return scissor_; }
  // The viewport's sides, if the triangles that clip() gives may reach past them.
  std::span<const HalfPlane> guardedSides() const { return sides_; }
  // To the grid of these primitives.
  int64_t snap(double pixels) const;

 private:
  uint32_t outcode(const ClipPosition& position) const;
  double transform(const std::array<double, 4>& position, size_t axis) const;

  const Choices& choices_;
  int bits_;
  Viewport volume_;
  VertexLayout layout_;  // With the distances that are cut.
  bool clipsToVolume_;
  std::array<double, 3> scale_, offset_;
  Rect scissor_;
  std::vector<HalfPlane> sides_;
  Clipper clipper_;
  std::vector<uint32_t> words_;
};

}  // namespace refrast::model
