#include "refrast/oracle/raster/setup.h"

#include "refrast/oracle/base/bounds.h"

namespace refrast::oracle {
namespace {

// Null when the positions and distances of these vertices are finite ranges.
const Cause* geometryCause(const Draw& draw, uint32_t vertex) {
  const Linkage& linkage = *draw.linkage;
  for (const std::span<const Output> outputs :
       {std::span<const Output>(linkage.position), std::span(linkage.clipDistances),
        std::span(linkage.cullDistances)}) {
    for (const Output output : outputs) {
      const ValueSet value = readOutput(draw.vertices[vertex], output);
      if (value.isOrdinary()) continue;
      if (const Cause* cause = value.floatCause()) return cause;
      if (!value.floats().isFinite()) return &causes::notFinite;
    }
  }
  return nullptr;
}

// Layer or ViewportIndex, which all vertices must agree on. Null when `index` is set.
const Cause* readIndex(const Primitive& primitive, Output output, size_t count, uint32_t& index) {
  if (output == unwritten) return nullptr;
  const Vertices& vertices = primitive.draw->vertices;
  const ValueSet first = vertices[primitive.vertices[0]][output];
  for (uint32_t i = 0; i < primitive.size(); ++i) {
    const ValueSet value = vertices[primitive.vertices[i]][output];
    if (!value.isExact()) return value.cause() ? value.cause() : &causes::inexactPosition;
    if (value.bits() >= count || value != first) return &causes::badLayer;
  }
  index = first.bits();
  return nullptr;
}

// Vulkan spec, fragops-scissor.
void applyScissor(Shape& shape) {
  if (shape.waiver.has(Rule::scissor)) {
    const Rect scissor = Rect::of(shape.draw().state->scissors[shape.viewport]);
    shape.optional |= overlap(scissor, shape.bounds) != shape.bounds;
  } else {
    shape.bounds = overlap(shape.bounds, Rect::of(shape.draw().state->scissors[shape.viewport]));
  }
}

void setUpAnywhere(const Cause& cause, Shape& shape, Shapes& shapes) {
  shape.cause = &cause;
  shape.layer = noId;
  shape.viewport = 0;
  if (shape.draw().state->scissors.size() == 1) applyScissor(shape);
  shapes.list.push_back(shape);
}

// The box around a patch's vertices.
void setUpRegion(const Primitive& region, Shape& shape, Shapes& shapes) {
  const Draw& draw = *region.draw;
  Interval x = Interval::none(), y = Interval::none();
  Primitive point = region;
  point.kind = Primitive::Kind::point;
  for (uint32_t i = 0; i < region.vertices[1]; ++i) {
    point.vertices[0] = region.vertices[0] + i;
    if (geometryCause(draw, point.vertices[0])) return setUpAnywhere(*region.cause, shape, shapes);
    const Projected at = ClipPrimitive(point, 0).project(vertexWeights(0), false);
    const ValueSet size = readOutput(draw.vertices[point.vertices[0]], draw.linkage->pointSize);
    const double reach =
        2 + std::max<double>(size.floatCause() ? 1 : size.highFloat(), draw.state->lineWidth);
    x = hull(x, widen(at.x, at.xError + reach));
    y = hull(y, widen(at.y, at.yError + reach));
  }
  shape.cause = region.cause;
  shape.layer = noId;
  applyScissor(shape);
  finishShape(x, y, shape, shapes);
}

Rejection setUpKnown(const Primitive& primitive, Shape& shape, Shapes& shapes) {
  const ClipPrimitive clip(primitive, shape.viewport);
  const Truth culled = clip.isCulledByDistance();
  if (culled == Truth::yes && !shape.waiver.has(Rule::clipping)) return Rejection::cullDistance;
  shape.optional |= culled != Truth::no;
  shape.w = clip.w.value;
  for (int i = 0; i < 3; ++i) {
    if (clip.w.error[i] > 0) {
      shape.wError = std::max(shape.wError, std::min(clip.w.error[i] / std::abs(shape.w[i]), 1.0));
    }
  }
  applyScissor(shape);
  switch (primitive.kind) {
    case Primitive::Kind::point: return setUpPoint(clip, vertexWeights(0), shape, shapes);
    case Primitive::Kind::line:
      return setUpLine(clip, vertexWeights(0), vertexWeights(1), shape, shapes);
    default: return setUpTriangle(clip, shape, shapes);
  }
}

}  // namespace

const Cause* placeShape(const Primitive& primitive, Shape& shape) {
  const Draw& draw = *primitive.draw;
  for (uint32_t i = 0; i < primitive.size(); ++i) {
    if (const Cause* cause = geometryCause(draw, primitive.vertices[i])) return cause;
  }
  if (const Cause* cause =
          readIndex(primitive, draw.linkage->layer, draw.layerCount, shape.layer)) {
    return cause;
  }
  return readIndex(primitive, draw.linkage->viewportIndex, draw.state->viewports.size(),
                   shape.viewport);
}

Rejection setUp(const Primitive& primitive, uint32_t index, const Waiver& waiver, Shapes& shapes) {
  Shape shape{.primitive = &primitive, .index = index};
  if (primitive.kind == Primitive::Kind::fill) {
    shape.bounds = primitive.fill->rect;
    shape.layer = noId;
    shapes.list.push_back(shape);
    return Rejection::none;
  }
  shape.waiver = waiver.of(*primitive.draw);
  shape.optional = primitive.optional || shape.waiver.has(Rule::presence);
  shape.bounds = primitive.draw->renderArea;
  if (primitive.kind == Primitive::Kind::region) {
    setUpRegion(primitive, shape, shapes);
  } else if (const Cause* cause =
                 primitive.cause ? primitive.cause : placeShape(primitive, shape)) {
    setUpAnywhere(*cause, shape, shapes);
  } else {
    return setUpKnown(primitive, shape, shapes);
  }
  return Rejection::none;
}

void addBoundary(Boundary boundary, Shape& shape, Shapes& shapes) {
  if (shape.waiver.rules != 0) {
    const double slack = shape.waiver.edgeSlack() * std::hypot(boundary.f.dx, boundary.f.dy);
    boundary.outer -= slack;
    boundary.inner += slack;
    if (boundary.kind != Boundary::Kind::edge && shape.waiver.has(Rule::clipping)) {
      boundary.outer = Interval::whole().lo;
    }
    if (slack > 0 || shape.waiver.has(Rule::sharedEdge)) boundary.key = 0;
  }
  if (shape.boundaryCount++ == 0)
    shape.firstBoundary = static_cast<uint32_t>(shapes.boundaries.size());
  shapes.boundaries.push_back(boundary);
}

void addViewportBoundaries(const ClipPrimitive& clip, Shape& shape, Shapes& shapes) {
  const auto add = [&](const Linear& axis, const ViewportAxis& view) {
    const double reach = std::abs(view.scale) - view.rounding, never = Interval::whole().lo;
    addBoundary({axis, never, view.offset - reach, Boundary::Kind::view}, shape, shapes);
    addBoundary({axis * -1, never, -view.offset - reach, Boundary::Kind::view}, shape, shapes);
  };
  add({1, 0, 0}, clip.viewportX);
  add({0, 1, 0}, clip.viewportY);
}

void finishShape(Interval x, Interval y, Shape& shape, Shapes& shapes) {
  const bool offCenter = shape.draw().samples() > 1 || shape.draw().latitude->movesSingleSample();
  const double reach = shape.waiver.edgeSlack() + (offCenter ? 0.5 : 0);
  const auto pixel = [](double at) { return static_cast<int32_t>(std::clamp(at, -1e6, 1e6)); };
  shape.bounds = overlap(
      shape.bounds, {pixel(std::ceil(x.lo - reach - 0.5)), pixel(std::ceil(y.lo - reach - 0.5)),
                     pixel(std::floor(x.hi + reach + 0.5)), pixel(std::floor(y.hi + reach + 0.5))});
  shapes.list.push_back(shape);
}

}  // namespace refrast::oracle
