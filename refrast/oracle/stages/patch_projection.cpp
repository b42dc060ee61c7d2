#include "refrast/oracle/stages/patch_projection.h"

#include "refrast/oracle/raster/setup.h"

namespace refrast::oracle {
namespace {

Primitive pointAt(const Draw& draw, uint32_t vertex) {
  return {.kind = Primitive::Kind::point, .vertices = {vertex}, .draw = &draw};
}

}  // namespace

bool isUncut(const Draw& draw, uint32_t first, bool byView) {
  Shape start;
  for (uint32_t vertex = first; vertex < draw.vertices.count; ++vertex) {
    const Primitive point = pointAt(draw, vertex);
    Shape shape;
    if (placeShape(point, shape)) return false;
    if (vertex == first) start = shape;
    const ClipPrimitive clip(point, shape.viewport);
    const auto cuts = [&](const ClipPlane& plane) {
      return byView || plane.kind != BoundaryKind::view;
    };
    if (shape.layer != start.layer || shape.viewport != start.viewport ||
        !(withError(clip.w, -1)[0] > 0) || clip.isCulledByDistance() != Truth::no ||
        std::ranges::any_of(clip.planes(), cuts))
      return false;
  }
  return true;
}

PatchBorder findBorder(const Draw& draw, std::span<const BorderSide> sides) {
  PatchBorder border;
  std::vector<double> errors;
  for (const BorderSide& side : sides) {
    for (const uint32_t vertex : side.vertices) {
      const Primitive point = pointAt(draw, vertex);
      Shape shape;
      placeShape(point, shape);
      const ClipPrimitive clip(point, shape.viewport);
      const Projected at = clip.project(vertexWeights(0), true);
      border.points.push_back({at.x, at.y});
      errors.push_back(
          std::hypot(at.xError + draw.latitude->subpixel, at.yError + draw.latitude->subpixel));
      const auto inside = [&](const ViewportAxis& view) {
        const double reach =
            std::abs(view.scale) * (1 - 1e-4) - view.rounding - draw.latitude->subpixel;
        return widen(view.offset, reach);
      };
      border.viewportX = inside(clip.viewportX);
      border.viewportY = inside(clip.viewportY);
    }
  }
  const auto addDoubt = [&](size_t first, size_t last) {
    const size_t size = border.points.size();
    PatchBorder::Capsule doubt{border.points[first], border.points[last % size]};
    for (size_t i = first; i <= last; ++i) {
      doubt.radius = std::max(doubt.radius, errors[i % size] + distanceTo(border.points[i % size],
                                                                          doubt.from, doubt.to));
    }
    border.doubts.push_back(doubt);
  };
  size_t first = 0;
  for (const BorderSide& side : sides) {
    const size_t last = first + side.vertices.size() - 1;
    for (size_t i = first; i == first || i + side.span <= last; ++i)
      addDoubt(i, std::min(i + side.span, last));
    addDoubt(last, last + 1);
    first = last + 1;
  }
  return border;
}

}  // namespace refrast::oracle
