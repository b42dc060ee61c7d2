// Vulkan spec, vertexpostproc-clipping, for primitives with a vertex that has an Outcode.
//
// Where an edge is cut depends on neither its direction nor the side that is kept, so primitives
// that share the edge, or that are clipped by d and by -d, meet exactly.
#pragma once

#include <span>
#include <vector>

#include "refrast/raster/viewport.h"
#include "refrast/shader/spirv/reflection.h"

namespace refrast {

// One of the primitive's own vertices.
struct ClipSource {
  ClipPosition position;
  const uint32_t* words;  // From its WindowVertex on.
};

struct ClipVertex {
  static constexpr int made = -1;

  std::array<double, 4> position;
  std::array<double, 3> weights;  // Of the sources, in clip space.
  int source;                     // The one that it is, or `made`.
};

class Clipper {
 public:
  // Takes a point, a line or a triangle, and gives what is left of it: nothing, or a point, a
  // line or a convex polygon in the same order. `sources` must outlive the calls below.
  std::span<const ClipVertex> clip(const Viewport& viewport, const VertexLayout& layout,
                                   std::span<const ClipSource> sources);

  // Vulkan spec, vertexpostproc-clipping-shader-outputs. `modes` has one for each word.
  void writeVertex(const ClipVertex& vertex, std::span<const Interpolation> modes,
                   const ClipSource& provoking, uint32_t* words) const;

 private:
  struct Side {
    double distance;
    bool inside;
  };

  bool isCulled() const;
  Side viewVolumeSide(const ClipVertex& vertex, int plane) const;
  Side distanceSide(const ClipVertex& vertex, uint32_t word) const;
  template <class SideOf, class Fix>
  void clipToPlane(SideOf sideOf, Fix moveOntoPlane);
  double planeFactor(int plane) const;
  double weigh(const std::array<double, 3>& weights, uint32_t word) const;

  const Viewport* viewport_ = nullptr;
  const VertexLayout* layout_ = nullptr;
  std::span<const ClipSource> sources_;
  std::vector<ClipVertex> vertices_, next_;
};

}  // namespace refrast
