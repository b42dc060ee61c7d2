#include "refrast/oracle/draw/patch_border.h"

namespace refrast::oracle {

double distanceTo(PatchBorder::Point at, PatchBorder::Point from, PatchBorder::Point to) {
  const double dx = to.x - from.x, dy = to.y - from.y, x = at.x - from.x, y = at.y - from.y;
  const double t = std::clamp((x * dx + y * dy) / std::max(dx * dx + dy * dy, 1e-30), 0.0, 1.0);
  return std::sqrt((x - t * dx) * (x - t * dx) + (y - t * dy) * (y - t * dy));
}

std::optional<int> PatchBorder::windingAround(Point at, double margin) const {
  if (!widen(viewportX, -margin).contains(at.x) || !widen(viewportY, -margin).contains(at.y))
    return {};
  for (const auto& [from, to, radius] : doubts) {
    const double reach = radius + margin;
    if (widen(hull(from.x, to.x), reach).contains(at.x) &&
        widen(hull(from.y, to.y), reach).contains(at.y) && distanceTo(at, from, to) <= reach)
      return {};
  }
  int winding = 0;
  Point from = points.back();
  for (const Point& to : points) {
    if ((from.y <= at.y) != (to.y <= at.y) &&
        from.x + (at.y - from.y) / (to.y - from.y) * (to.x - from.x) > at.x)
      winding += to.y < from.y ? 1 : -1;
    from = to;
  }
  return winding;
}

}  // namespace refrast::oracle
