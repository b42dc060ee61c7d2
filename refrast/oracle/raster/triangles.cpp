// Vulkan spec, primsrast-polygons.
#include <Eigen/Geometry>

#include "refrast/oracle/base/bounds.h"
#include "refrast/oracle/raster/setup.h"

namespace refrast::oracle {
namespace {

// The part of a triangle that may be left after clipping, in the framebuffer.
struct Polygon {
  Outline outline = Outline::of({vertexWeights(0), vertexWeights(1), vertexWeights(2)});
  std::vector<Projected>& points;
  Interval x = Interval::none(), y = Interval::none();
};

bool isCell(const ClipPrimitive& clip) { return clip.primitive.role == Primitive::Role::cell; }

bool isCorner(const Triple& weights) { return (weights.array() == 1).any(); }

// A device may clip at a guard band and snap the vertices that it makes there, so a clipped
// triangle's edges may move by a whole subpixel either way.
Box findShift(const ClipPrimitive& clip, const Polygon& polygon) {
  const double step = clip.draw.latitude->subpixel;
  const bool exact = clip.isExact();
  Interval x = 0, y = 0;
  double xError = 0, yError = 0;
  const auto add = [&](const Projected& point) {
    x = hull(x, snappingShift(point.x, point.xError, step, exact));
    y = hull(y, snappingShift(point.y, point.yError, step, exact));
  };
  for (const Projected& point : polygon.points) {
    add(point);
    xError = std::max(xError, point.xError);
    yError = std::max(yError, point.yError);
  }
  if (clip.primitive.standsIn || isCell(clip)) return {0, 0, step + xError, step + yError};
  if (!clip.planes().empty()) {
    for (int i = 0; i < 3; ++i) add(clip.project(vertexWeights(i), false));
    if (x.width() + y.width() > 0) return {0, 0, step + xError, step + yError};
  }
  // Plane equations lose a little even on exact vertices.
  const double cancellation = clip.draw.latitude->of(bounds::cancellation);
  return {-x.middle(), -y.middle(), x.width() / 2 + cancellation * polygon.x.magnitude(),
          y.width() / 2 + cancellation * polygon.y.magnitude()};
}

// Sets the shape's stretch: the share of its area that snapping may add or take away. Returns the
// sum of the slopes of its barycentric coordinates.
double findStretch(const Polygon& polygon, Shape& shape) {
  const size_t size = polygon.points.size();
  double area = 0, width = 0, height = 0;
  for (size_t i = 0; i < size; ++i) {
    const Projected& next = polygon.points[i + 1 == size ? 0 : i + 1];
    const Projected& previous = polygon.points[i == 0 ? size - 1 : i - 1];
    area += (polygon.points[i].x - polygon.x.lo) * (next.y - previous.y);
    width += std::abs(next.x - previous.x);
    height += std::abs(next.y - previous.y);
  }
  area = std::max(std::abs(area), 1e-30);
  const Box& shift = shape.shift;
  shape.stretch =
      (height * shift.rx + width * shift.ry + 2 * static_cast<double>(size) * shift.rx * shift.ry) /
      area;
  if (shape.clipped || shape.primitive->standsIn)
    shape.slopeError = (bounds::clippedSlope.value - 1) * shape.stretch;
  return (width + height) / area;
}

// Edge i is opposite vertex i. Their values at a point are the weights times the determinant.
std::array<Linear, 3> edgeFunctions(const ClipPrimitive& clip) {
  const Triple x = clip.framebufferX(), y = clip.framebufferY(), &w = clip.w.value;
  const Triple dx = y.cross(w), dy = w.cross(x), constant = x.cross(y);
  const auto edge = [&](int i) { return Linear{dx[i], dy[i], constant[i]}; };
  return {edge(0), edge(1), edge(2)};
}

Boundary boundaryOf(const Linear& f, double error, const Shape& shape) {
  const double slack = f.reach(shape.shift.rx, shape.shift.ry) + error;
  return {{f.dx, f.dy, f.at(shape.shift.x, shape.shift.y)}, -slack, slack};
}

void addClipBoundary(const ClipPrimitive& clip, const ClipPlane& plane, const Polygon& polygon,
                     Shape& shape, Shapes& shapes) {
  double error = 0;
  for (size_t i = 0; i < polygon.points.size(); ++i) {
    error =
        std::max(error, polygon.outline.points[i].dot(plane.distance.error) / polygon.points[i].w);
  }
  const Triple& distance = plane.distance.value;
  Boundary boundary = boundaryOf(combine(shape.weights, distance), error, shape);
  boundary.kind = plane.kind;
  // Vulkan spec, vertexpostproc-clipping: distances d and -d complement each other.
  if (plane.kind == Boundary::Kind::clipDistance && !plane.distance.value.isZero(0) &&
      clip.primitive.role == Primitive::Role::own &&
      std::count_if(clip.planes().begin(), clip.planes().end(),
                    [](const ClipPlane& each) { return each.kind != Boundary::Kind::view; }) == 1) {
    boundary.side =
        *std::find_if(distance.begin(), distance.end(), [](double each) { return each != 0; }) > 0;
    boundary.key = clip.key();
    for (const double each : distance)
      boundary.key = mixKey(boundary.key, boundary.side ? each : -each);
    boundary.key |= 1;
  }
  addBoundary(boundary, shape, shapes);
}

void setUpFilled(const ClipPrimitive& clip, const Polygon& polygon,
                 const std::array<Linear, 3>& edges, double determinant, Shape& shape,
                 Shapes& shapes) {
  const bool thin = shape.stretch >= 1;
  shape.optional |= thin;
  for (uint32_t i = 0; i < 3; ++i) {
    const uint32_t j = (i + 1) % 3, k = (i + 2) % 3;
    Boundary boundary = boundaryOf(edges[i] * (determinant < 0 ? -1 : 1), 0, shape);
    if (!thin && clip.primitive.role == Primitive::Role::own) {
      boundary.key = clip.edgeKey(j, k);
      boundary.side = (clip.vertexKey(j) < clip.vertexKey(k)) == (determinant < 0);
    }
    addBoundary(boundary, shape, shapes);
  }
  if (!shape.flat) {
    for (const ClipPlane& plane : clip.planes())
      addClipBoundary(clip, plane, polygon, shape, shapes);
  }
  const Box& shift = shape.shift;
  if (std::max(shift.rx, shift.ry) > maxPositionError && !isCell(clip))
    shape.cause = &causes::inexactPosition;
  finishShape(widen(polygon.x - shift.x, shift.rx), widen(polygon.y - shift.y, shift.ry), shape,
              shapes);
}

// `errorSign` is as for withError. A guard band leaves out the planes of x and y.
Outline clipOutline(const ClipPrimitive& clip, const Waiver& waiver, double errorSign,
                    bool guardBand = false) {
  Outline outline = Outline::of({vertexWeights(0), vertexWeights(1), vertexWeights(2)});
  for (const ClipPlane& plane : clip.planes()) {
    if (plane.kind == Boundary::Kind::view ? guardBand : waiver.has(Rule::clipping)) continue;
    outline.clip(withError(plane.distance, errorSign));
  }
  return outline;
}

bool isBeyondView(const ClipPrimitive& clip, const Triple& point) {
  return std::any_of(clip.planes().begin(), clip.planes().end(), [&](const ClipPlane& plane) {
    return plane.kind == Boundary::Kind::view && point.dot(plane.distance.value) < 0;
  });
}

// Calls `visit` with each edge that clipping has made, or each vertex and the one after it.
template <class Visit>
void forEachMadePart(const Outline& outline, bool edges, const Visit& visit) {
  for (uint32_t i = 0; i < outline.size; ++i) {
    const Triple &from = outline.points[i], &to = outline.points[(i + 1) % outline.size];
    const bool onEdge = ((from + to).array() == 0).any();
    // What is left of a triangle that only touches the clip volume runs there and back.
    const bool returns = outline.size == 2 && i == 1;
    if (edges ? !onEdge || returns : !isCorner(from)) visit(from, to);
  }
}

// Vulkan spec, primsrast-polygonmode.
void setUpOutline(const ClipPrimitive& clip, const Polygon& polygon, Shape shape, Shapes& shapes) {
  const bool lines = clip.draw.state->polygonMode == VK_POLYGON_MODE_LINE;
  shape.unordered = true;
  // Clipping may drop a polygon that it leaves without an area.
  shape.optional |= shape.clipped && shape.stretch >= 1;
  const auto add = [&](const Triple& from, const Triple& to) {
    if (lines) {
      setUpLine(clip, from, to, shape, shapes);
    } else {
      setUpPoint(clip, from, shape, shapes);
    }
  };
  const bool optional = shape.optional;
  if (clip.primitive.hasSureEdge && !shape.waiver.has(Rule::presence)) shape.optional = false;
  for (int i = 0; i < 3; ++i) {
    add(vertexWeights(i), vertexWeights((i + 1) % 3));
    shape.optional = optional;
  }

  if (!shape.clipped) return;
  shape.optional = true;
  const Outline exact = clipOutline(clip, shape.waiver, 0);
  forEachMadePart(exact.size > 0 ? exact : polygon.outline, lines, add);
  forEachMadePart(clipOutline(clip, shape.waiver, 0, true), lines,
                  [&](const Triple& from, const Triple& to) {
                    if (isBeyondView(clip, from) || (lines && isBeyondView(clip, to)))
                      add(from, to);
                  });
}

// False when nothing is left.
bool clipAndProject(const ClipPrimitive& clip, const Waiver& waiver, Polygon& polygon) {
  if (withError(clip.w, 1).maxCoeff() <= 0) return false;
  polygon.outline = clipOutline(clip, waiver, 1);
  polygon.points.clear();
  for (uint32_t i = 0; i < polygon.outline.size; ++i) {
    const Triple& weights = polygon.outline.points[i];
    const Projected& point = polygon.points.emplace_back(clip.project(weights, !isCorner(weights)));
    polygon.x = hull(polygon.x, point.x);
    polygon.y = hull(polygon.y, point.y);
  }
  return !polygon.points.empty();
}

// Vulkan spec, primsrast-polygons-basic. The area has the opposite sign of the determinant.
Truth findFacing(const GraphicsState& state, double determinant, Shape& shape) {
  const bool front = (determinant < 0) == (state.frontFace == VK_FRONT_FACE_COUNTER_CLOCKWISE);
  const bool either = shape.stretch >= 1 || shape.waiver.has(Rule::facing);
  shape.front = truthOf(front || either, !front || either);
  const VkCullModeFlags faces = (front || either ? VK_CULL_MODE_FRONT_BIT : 0) |
                                (!front || either ? VK_CULL_MODE_BACK_BIT : 0);
  return truthOf((faces & state.cullMode) != 0,
                 (faces & ~state.cullMode) != 0 || shape.waiver.has(Rule::facing));
}

}  // namespace

Rejection setUpTriangle(const ClipPrimitive& clip, Shape shape, Shapes& shapes) {
  const GraphicsState& state = *clip.draw.state;
  const bool filled = state.polygonMode == VK_POLYGON_MODE_FILL;
  if (filled && !isCell(clip) &&
      (clip.vertexKey(0) == clip.vertexKey(1) || clip.vertexKey(1) == clip.vertexKey(2) ||
       clip.vertexKey(2) == clip.vertexKey(0))) {
    return Rejection::degenerate;
  }
  thread_local std::vector<Projected> points;
  Polygon polygon{.points = points};
  shape.clipped = !clip.planes().empty();
  if (!clipAndProject(clip, shape.waiver, polygon)) {
    // Wide edges and points may reach in from outside.
    if (filled) return Rejection::clipped;
    points.push_back(clip.project(vertexWeights(0), false));
    polygon.x = polygon.y = 0;
  }
  shape.shift = findShift(clip, polygon);
  const double tilt = findStretch(polygon, shape);
  if (isCell(clip)) {
    // The device's own triangles may be slivers of any slope, and face either way.
    shape.stretch = std::max(shape.stretch, 1.0);
    shape.extrapolates = clip.draw.samples() > 1;
  }

  const std::array<Linear, 3> edges = edgeFunctions(clip);
  const double determinant = edges[0].dx * clip.framebufferX()[0] +
                             edges[0].dy * clip.framebufferY()[0] +
                             edges[0].constant * clip.w.value[0];
  const Truth culled = findFacing(state, determinant, shape);
  if (culled == Truth::yes) return Rejection::facing;
  shape.optional |= culled == Truth::maybe || polygon.outline.size == 0;

  shape.flat = determinant == 0 || shape.stretch > 1e6;
  for (int i = 0; i < 3 && !shape.flat; ++i) shape.weights[i] = edges[i] * (1 / determinant);
  setUpDepth(clip, points, 0, shape);
  if (isCell(clip) && shape.depth.error > 0) shape.depth.key = mixKey(4, uint64_t{shape.index}) | 1;
  setUpDepthBias(clip, points, tilt, shape);
  if (filled) {
    setUpFilled(clip, polygon, edges, determinant, shape, shapes);
  } else {
    setUpOutline(clip, polygon, shape, shapes);
  }
  return Rejection::none;
}

}  // namespace refrast::oracle
