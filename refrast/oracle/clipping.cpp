#include "refrast/oracle/clipping.h"

#include "refrast/oracle/bounds.h"

namespace refrast::oracle {
namespace {

constexpr double hugeError = 1e9;

// a + sign * b.
VertexValues add(const VertexValues& a, const VertexValues& b, double sign) {
  VertexValues sum;
  for (int i = 0; i < 3; ++i) {
    sum.value[i] = a.value[i] + sign * b.value[i];
    sum.error[i] = a.error[i] + b.error[i];
  }
  return sum;
}

// Vulkan spec, limits-viewportSubPixelBits.
ViewportAxis viewportAxis(double origin, double size, double step) {
  const auto rounding = [&](double bound) {
    const double below = bound - std::floor(bound / step) * step;
    return below == 0 ? 0 : std::max(below, step - below);
  };
  return {size / 2, origin + size / 2, std::max(rounding(origin), rounding(origin + size))};
}

double largest(const Triple& values) {
  return std::max({std::abs(values[0]), std::abs(values[1]), std::abs(values[2])});
}

Triple transform(const ViewportAxis& axis, const Triple& clip, const Triple& w) {
  const auto at = [&](int i) { return axis.scale * clip[i] + axis.offset * w[i]; };
  return {at(0), at(1), at(2)};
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
    const double from = dot(a, distance), to = dot(b, distance);
    if (from >= 0) points[size++] = a;
    const bool closesSegment = before.size == 2 && i == 1;
    if (closesSegment || !((from > 0 && to < 0) || (from < 0 && to > 0))) continue;
    for (int k = 0; k < 3; ++k) points[size][k] = (from * b[k] - to * a[k]) / (from - to);
    ++size;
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
    addPlane(add(w, x, sign), Boundary::Kind::view);
    addPlane(add(w, y, sign), Boundary::Kind::view);
  }
  if (state.clipsDepth()) {
    addPlane(state.negativeOneToOne ? add(w, z, 1) : z, Boundary::Kind::depth);
    addPlane(add(w, z, -1), Boundary::Kind::depth);
  }
  for (const Output output : linkage.clipDistances) {
    addPlane(read(output), Boundary::Kind::clipDistance);
  }

  uint64_t common = mixKey(mixKey(0, viewportX.scale), viewportX.offset);
  common = mixKey(mixKey(common, viewportY.scale), viewportY.offset);
  for (int i = 0; i < 3; ++i) {
    // Another shader may round otherwise, even where it does the same arithmetic.
    const bool exact = x.error[i] + y.error[i] + w.error[i] == 0;
    const uint64_t shader = exact ? 0 : reinterpret_cast<uintptr_t>(linkage.last);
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

void ClipPrimitive::addPlane(const VertexValues& distance, Boundary::Kind kind) {
  const Triple least = withError(distance, -1);
  if (std::min({least[0], least[1], least[2]}) >= 0 || planeCount_ == planes_.size()) return;
  ClipPlane& plane = planes_[planeCount_++] = {distance, kind};
  // A device may interpolate the distance and test it in each fragment.
  for (int i = 0; i < 3; ++i) {
    plane.distance.error[i] +=
        bounds::interpolation.value * bounds::arithmetic.value * std::abs(distance.value[i]);
  }
}

Truth ClipPrimitive::isCulledByDistance() const {
  Truth culled = Truth::no;
  for (const Output output : draw.linkage->cullDistances) {
    const VertexValues distance = read(output);
    const auto allNegative = [&](double sign) {
      const Triple at = withError(distance, sign);
      return std::max({at[0], at[1], at[2]}) < 0;
    };
    culled = std::max(culled, truthOf(allNegative(-1), !allNegative(1)));
  }
  return culled;
}

bool ClipPrimitive::isExact() const {
  return x.error == Triple{} && y.error == Triple{} && w.error == Triple{} &&
         w.value == Triple{1, 1, 1} && viewportX.rounding + viewportY.rounding == 0;
}

Projected ClipPrimitive::project(const Triple& weights, bool cut) const {
  const auto errorOf = [&](const VertexValues& values) {
    double error = dot(weights, values.error);
    if (!cut) return error;
    for (int i = 0; i < 3; ++i) {
      error += bounds::arithmetic.value * weights[i] * std::abs(values.value[i]);
    }
    return error + bounds::cancellation.value * largest(values.value);
  };
  Projected point;
  point.w = dot(weights, w.value);
  const double wError = errorOf(w), leastW = point.w - wError;
  if (!(leastW > 0)) return {0, 0, 0, 1, hugeError, hugeError, hugeError};

  // The division and the product each round the scaled term, and the sum rounds the result.
  const auto along = [&](const VertexValues& values, const ViewportAxis& axis, double& error) {
    const double device = dot(weights, values.value) / point.w;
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
  if (z.error != Triple{}) key ^= reinterpret_cast<uintptr_t>(draw.linkage->last);
  for (int i = 0; i < 3; ++i) key = mixKey(mixKey(key, vertexKeys_[i]), z.value[i]);
  return key;
}

Interval snappingShift(double coordinate, double error, double step, bool exact) {
  const double steps = coordinate / step;
  if (exact && std::abs(steps - std::rint(steps)) < 1e-7) return 0;
  return Interval(std::floor(steps - error / step), std::ceil(steps + error / step)) * step -
         coordinate;
}

}  // namespace refrast::oracle
