#include "refrast/oracle/geometry/clipping.h"

#include "refrast/oracle/base/bounds.h"

namespace refrast::oracle {
namespace {

constexpr double hugeError = 1e9;

// a + sign * b.
VertexValues add(const VertexValues& a, const VertexValues& b, double sign) {
  return {a.value + sign * b.value, a.error + b.error};
}

// Vulkan spec, limits-viewportSubPixelBits.
ViewportAxis viewportAxis(double origin, double size, double step) {
  const auto rounding = [&](double bound) {
    const double below = bound - std::floor(bound / step) * step;
    return below == 0 ? 0 : std::max(below, step - below);
  };
  return {size / 2, origin + size / 2, std::max(rounding(origin), rounding(origin + size))};
}

Triple transform(const ViewportAxis& axis, const Triple& clip, const Triple& w) {
  return axis.scale * clip + axis.offset * w;
}

}  // namespace

Outline Outline::of(std::initializer_list<Triple> points) {
  Outline outline;
  for (const Triple& point : points) outline.points[outline.size++] = point;
  return outline;
}

void Outline::clip(const Triple& distance) {
  const Outline before = *this;
  size = 0;
  for (uint32_t i = 0; i < before.size && size + 2 <= points.size(); ++i) {
    const Triple &a = before.points[i], &b = before.points[(i + 1) % before.size];
    const double from = a.dot(distance), to = b.dot(distance);
    if (from >= 0) points[size++] = a;
    const bool closesSegment = before.size == 2 && i == 1;
    if (closesSegment || !((from > 0 && to < 0) || (from < 0 && to > 0))) continue;
    points[size++] = (from * b - to * a) / (from - to);
  }
}

ClipPrimitive::ClipPrimitive(const Primitive& source, uint32_t viewportIndex)
    : draw(*source.draw), primitive(source) {
  const Linkage& linkage = *draw.linkage;
  const GraphicsState& state = *draw.state;
  x = read(linkage.position[0]);
  y = read(linkage.position[1]);
  z = read(linkage.position[2]);
  w = read(linkage.position[3]);

  const VkViewport& viewport = state.viewports[viewportIndex];
  viewportX = viewportAxis(viewport.x, viewport.width, draw.latitude->viewportStep);
  viewportY = viewportAxis(viewport.y, viewport.height, draw.latitude->viewportStep);
  const double range = double{viewport.maxDepth} - viewport.minDepth;
  viewportZ = state.negativeOneToOne ? ViewportAxis{range / 2, viewport.minDepth + range / 2}
                                     : ViewportAxis{range, viewport.minDepth};

  for (const double sign : {1.0, -1.0}) {
    addPlane(add(w, x, sign), BoundaryKind::view);
    addPlane(add(w, y, sign), BoundaryKind::view);
  }
  if (state.clipsDepth()) {
    addPlane(state.negativeOneToOne ? add(w, z, 1) : z, BoundaryKind::depth);
    addPlane(add(w, z, -1), BoundaryKind::depth);
  }
  for (const Output output : linkage.clipDistances) {
    addPlane(read(output), BoundaryKind::clipDistance);
  }

  uint64_t common = mixKey(mixKey(0, viewportX.scale), viewportX.offset);
  common = mixKey(mixKey(common, viewportY.scale), viewportY.offset);
  if (draw.latitude->isLifted()) common = mixKey(common, uint64_t{draw.place.pipeline});
  for (int i = 0; i < 3; ++i) {
    // Another shader may round otherwise, unless the position is Invariant in both.
    const bool exact = x.error[i] + y.error[i] + w.error[i] == 0;
    const uint64_t shader = exact ? 0 : linkage.positionKey;
    vertexKeys_[i] = mixKey(mixKey(mixKey(common ^ shader, x.value[i]), y.value[i]), w.value[i]);
  }
}

VertexValues ClipPrimitive::read(Output output) const {
  VertexValues values;
  for (uint32_t i = 0; i < 3; ++i) {
    const uint32_t vertex = primitive.vertices[std::min(i, primitive.size() - 1)];
    const Interval range = draw.vertices[vertex][output].floats();
    values.value[i] = range.middle();
    values.error[i] = range.width() / 2;
  }
  return values;
}

void ClipPrimitive::addPlane(const VertexValues& distance, BoundaryKind kind) {
  if (withError(distance, -1).minCoeff() >= 0 || planeCount_ == planes_.size()) return;
  ClipPlane& plane = planes_[planeCount_++] = {distance, kind};
  // A device may interpolate the distance and test it in each fragment.
  plane.distance.error += draw.latitude->of(bounds::interpolation) * bounds::arithmetic.value *
                          distance.value.cwiseAbs();
}

Truth ClipPrimitive::isCulledByDistance() const {
  Truth culled = Truth::no;
  for (const Output output : draw.linkage->cullDistances) {
    const VertexValues distance = read(output);
    const auto allNegative = [&](double sign) { return withError(distance, sign).maxCoeff() < 0; };
    culled = std::max(culled, truthOf(allNegative(-1), !allNegative(1)));
  }
  return culled;
}

bool ClipPrimitive::isExact() const {
  return x.error.isZero(0) && y.error.isZero(0) && w.error.isZero(0) && w.value.isOnes(0) &&
         viewportX.rounding + viewportY.rounding == 0 && !draw.latitude->isLifted();
}

Projected ClipPrimitive::project(const Triple& weights, bool cut) const {
  const auto errorOf = [&](const VertexValues& values) {
    const double error = weights.dot(values.error);
    if (!cut) return error;
    const Triple size = values.value.cwiseAbs();
    return error + bounds::arithmetic.value * weights.dot(size) +
           draw.latitude->of(bounds::cancellation) * size.maxCoeff();
  };
  Projected point;
  point.w = weights.dot(w.value);
  const double wError = errorOf(w), leastW = point.w - wError;
  if (!(leastW > 0)) return {0, 0, 0, 1, hugeError, hugeError, hugeError};

  // The division and the product each round the scaled term, and the sum rounds the result.
  const auto along = [&](const VertexValues& values, const ViewportAxis& axis, double& error) {
    const double device = weights.dot(values.value) / point.w;
    const double scaled = axis.scale * device, result = scaled + axis.offset;
    error = std::abs(axis.scale) * (errorOf(values) + std::abs(device) * wError) / leastW +
            bounds::arithmetic.value * (2 * std::abs(scaled) + std::abs(result)) +
            axis.rounding * std::max(1.0, std::abs(device));
    return result;
  };
  point.x = along(x, viewportX, point.xError);
  point.y = along(y, viewportY, point.yError);
  point.z = along(z, viewportZ, point.zError);
  return point;
}

Triple ClipPrimitive::framebufferX() const { return transform(viewportX, x.value, w.value); }
Triple ClipPrimitive::framebufferY() const { return transform(viewportY, y.value, w.value); }

uint64_t ClipPrimitive::vertexKey(uint32_t vertex) const { return vertexKeys_[vertex]; }

uint64_t ClipPrimitive::edgeKey(uint32_t a, uint32_t b) const {
  if (vertexKeys_[a] > vertexKeys_[b]) std::swap(a, b);
  uint64_t key = mixKey(mixKey(1, vertexKeys_[a]), vertexKeys_[b]);
  for (const ClipPlane& plane : planes()) {
    const Triple least = withError(plane.distance, -1);
    if (least[a] >= 0 && least[b] >= 0) continue;
    key = mixKey(mixKey(key, plane.distance.value[a]), plane.distance.value[b]);
  }
  return key | 1;
}

uint64_t ClipPrimitive::key() const {
  uint64_t key = mixKey(mixKey(0, viewportZ.scale), viewportZ.offset);
  if (!z.error.isZero(0)) key ^= draw.linkage->positionKey;
  for (int i = 0; i < 3; ++i) key = mixKey(mixKey(key, vertexKeys_[i]), z.value[i]);
  return key;
}

Interval snappingShift(double coordinate, double error, double step, bool exact) {
  const double steps = coordinate / step;
  if (exact && std::abs(steps - std::rint(steps)) < 1e-7 && isSurelyExact(std::rint(steps)))
    return 0;
  return Interval(std::floor(steps - error / step), std::ceil(steps + error / step)) * step -
         coordinate;
}

}  // namespace refrast::oracle
