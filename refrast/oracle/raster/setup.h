// What the set-up of triangles, lines and points have in common.
#pragma once

#include "refrast/oracle/geometry/clipping.h"
#include "refrast/oracle/raster/raster_primitive.h"

namespace refrast::oracle {

// A position that is less sure than this, in pixels, makes what it may cover not bounded.
inline constexpr double maxPositionError = 2;

// Sets the shape's layer and viewport. Returns a cause when the primitive may be anywhere.
const Cause* placeShape(const Primitive& primitive, Shape& shape);

// Each takes a shape with the primitive's own members filled in, and appends what it makes of it.
Rejection setUpTriangle(const ClipPrimitive& clip, Shape shape, Shapes& shapes);
// From one point of the primitive to another.
Rejection setUpLine(const ClipPrimitive& clip, const Triple& from, const Triple& to, Shape shape,
                    Shapes& shapes);
Rejection setUpPoint(const ClipPrimitive& clip, const Triple& at, Shape shape, Shapes& shapes);

// Adds a boundary to the shape that will be appended next, and applies the shape's waiver to it.
void addBoundary(Boundary boundary, Shape& shape, Shapes& shapes);
// A device with a guard band cuts wide points and lines off at the viewport; others do not.
void addViewportBoundaries(const ClipPrimitive& clip, Shape& shape, Shapes& shapes);
// Narrows the shape's bounds to the pixels with a sample in this range, and appends it.
void finishShape(Interval x, Interval y, Shape& shape, Shapes& shapes);

// Sets the plane and its error from the shape's weights. `points` are the shape's corners.
void setUpDepth(const ClipPrimitive& clip, std::span<const Projected> points, uint64_t part,
                Shape& shape);
// Sets the bias, given how much the depths at the corners may tilt the plane for each unit of
// their error. Vulkan spec, primsrast-depthbias.
void setUpDepthBias(const ClipPrimitive& clip, std::span<const Projected> points, double tilt,
                    Shape& shape);

}  // namespace refrast::oracle
