// Vulkan spec, vertexpostproc: clipping, the viewport transform and snapping.
// Points of a primitive are given by their weights of its vertices in clip space.
#pragma once

#include <bit>

#include "refrast/oracle/base/keys.h"
#include "refrast/oracle/base/linear.h"
#include "refrast/oracle/draw/draw.h"

namespace refrast::oracle {

inline constexpr size_t maxClipDistances = 16, maxClipPlanes = 6 + maxClipDistances;

// A value at each vertex, give or take an error.
struct VertexValues {
  Triple value, error;
};

struct ClipPlane {
  VertexValues distance;
  BoundaryKind kind;
};

// A convex polygon, a segment or a point.
struct Outline {
  std::array<Triple, 3 + maxClipPlanes + 4> points;
  uint32_t size = 0;

  static Outline of(std::initializer_list<Triple> points);
  // Keeps the part where the distance is not negative.
  void clip(const Triple& distance);
};

// One axis of the viewport transform.
struct ViewportAxis {
  double scale = 1, offset = 0;
  double rounding = 0;  // How far its bounds may move.
};

// A point in the framebuffer before snapping.
struct Projected {
  double x = 0, y = 0, z = 0, w = 1;
  double xError = 0, yError = 0, zError = 0;
};

// Arrays have three entries whatever the primitive's size; the rest repeat the last vertex.
class ClipPrimitive {
 public:
  // Needs a primitive whose position and distances have no cause.
  ClipPrimitive(const Primitive& primitive, uint32_t viewport);

  // The planes that some vertex may lie beyond.
  std::span<const ClipPlane> planes() const { return {planes_.data(), planeCount_}; }
  Truth isCulledByDistance() const;
  // Whether the position has no error and w is 1 throughout.
  bool isExact() const;

  // `cut` says that clipping made the point. Errors are huge where w may be 0.
  Projected project(const Triple& weights, bool cut) const;
  // Framebuffer x or y times w, at each vertex.
  Triple framebufferX() const;
  Triple framebufferY() const;

  // Equal for vertices that the device puts in the same place.
  uint64_t vertexKey(uint32_t vertex) const;
  // The key of an edge, which takes in the planes that cut it.
  uint64_t edgeKey(uint32_t a, uint32_t b) const;
  // Equal for primitives that the device clips and rasterizes alike.
  uint64_t key() const;

  const Draw& draw;
  const Primitive& primitive;
  VertexValues x, y, z, w;
  ViewportAxis viewportX, viewportY, viewportZ;

 private:
  VertexValues read(Output output) const;
  void addPlane(const VertexValues& distance, BoundaryKind kind);

  std::array<ClipPlane, maxClipPlanes> planes_;
  uint32_t planeCount_ = 0;
  std::array<uint64_t, 3> vertexKeys_;
};

// The weights of one of the vertices.
inline Triple vertexWeights(int vertex) { return Triple::Unit(vertex); }

// The distance with its error added (`sign` 1) or taken off (-1).
inline Triple withError(const VertexValues& distance, double sign) {
  return distance.value + sign * distance.error;
}

// Whether every device's fixed-function arithmetic holds this number: 2^-17 is within its error.
inline bool isSurelyExact(double value) {
  constexpr int bits = 17;
  return std::countr_zero(std::bit_cast<uint64_t>(value)) >=
         std::numeric_limits<double>::digits - bits;
}

// Where snapping to a grid of `step` may put a coordinate, less the coordinate.
Interval snappingShift(double coordinate, double error, double step, bool exact);

}  // namespace refrast::oracle
