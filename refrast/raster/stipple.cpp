#include "refrast/raster/stipple.h"

#include <cmath>

#include "refrast/raster/bresenham.h"
#include "refrast/raster/sample_locations.h"

namespace refrast {
namespace {

// A rectangular line, in pixels of the framebuffer.
struct Segment {
  double x, y, dx, dy, length;

  Segment(const Arena& arena, const std::array<uint32_t, 3>& vertices) {
    const auto a = arena.read<WindowVertex>(vertices[0]), b = arena.read<WindowVertex>(vertices[1]);
    constexpr double toPixels = 1.0 / subpixels;
    x = a.x() * toPixels;
    y = a.y() * toPixels;
    dx = b.x() * toPixels - x;
    dy = b.y() * toPixels - y;
    length = std::sqrt(dx * dx + dy * dy);
  }

  double distanceAlong(double atX, double atY) const {
    return std::max(((atX - x) * dx + (atY - y) * dy) / length, 0.0);
  }
};

bool patternDraws(const RasterRules& rules, double counter) {
  const auto bit = static_cast<uint32_t>(std::max(counter, 0.0)) / rules.stippleFactor % 16;
  return rules.stipplePattern >> bit & 1;
}

}  // namespace

double stippleLength(const RasterRules& rules, const Arena& arena,
                     const std::array<uint32_t, 3>& vertices) {
  if (rules.shape == Shape::rectangularLine) return Segment(arena, vertices).length;
  return BresenhamLine(arena, vertices, rules.lineWidth).stepCount();
}

void applyStipple(const RasterRules& rules, const TileView& view, const Interpolant* interpolants,
                  Stamps& stamps) {
  const std::span<const SampleLocation> locations = standardSampleLocations(rules.samples);
  for (uint32_t i = 0; i < stamps.count; ++i) {
    const Stamp stamp = stamps.stamps[i];
    const Interpolant& line = interpolants[stamp.primitive];
    const double start = view.vertices->read<PrimitiveInfo>(line.infoOffset()).stippleStart;
    const Segment segment(*view.vertices, line.vertices);
    const BresenhamLine steps(*view.vertices, line.vertices, rules.lineWidth);
    for (uint32_t s = 0; s < rules.samples; ++s) {
      for (uint32_t lanes = stamps.covered[s][i]; lanes != 0; lanes &= lanes - 1) {
        const uint32_t lane = std::countr_zero(lanes);
        const auto x = static_cast<int32_t>(view.x + blockX(stamp.block) + laneX(lane));
        const auto y = static_cast<int32_t>(view.y + blockY(stamp.block) + laneY(lane));
        const double along =
            rules.shape == Shape::bresenhamLine
                ? steps.stepsBefore(x, y)
                : segment.distanceAlong(x + locations[s].x / 16.0, y + locations[s].y / 16.0);
        if (!patternDraws(rules, start + along)) stamps.covered[s][i] &= ~(1u << lane);
      }
    }
  }
}

}  // namespace refrast
