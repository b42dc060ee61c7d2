#include "refrast/oracle/raster/coverage.h"

#include "refrast/raster/sample_locations.h"

namespace refrast::oracle {
namespace {

// Vulkan spec, primsrast-lines-stipple.
Truth passesStipple(const Shape& shape, const Box& at) {
  if (shape.waiver.has(Rule::stipple)) return Truth::maybe;
  const GraphicsState& state = *shape.draw().state;
  const double factor = std::max(state.lineStippleFactor, 1u);
  const Interval counter =
      widen(shape.stippleStart + shape.stipple.at(at.x, at.y), shape.stipple.reach(at.rx, at.ry));
  const double first = std::floor(std::max(counter.lo, 0.0) / factor);
  const double span = std::floor(std::max(counter.hi, 0.0) / factor) - first;
  uint32_t bits = 0xFFFF;
  if (span < 15) {
    bits = ((2u << static_cast<uint32_t>(span)) - 1) << static_cast<uint32_t>(std::fmod(first, 16));
    bits = (bits | bits >> 16) & 0xFFFF;
  }
  return truthOf((bits & state.lineStipplePattern) != 0, (bits & ~state.lineStipplePattern) != 0);
}

}  // namespace

Box sampleLocation(const Latitude& latitude, uint32_t samples, uint32_t sample) {
  if (samples == 1 && !latitude.movesSingleSample()) return {0.5, 0.5};
  if (!latitude.standardSampleLocations) return {0.5, 0.5, 0.5, 0.5};
  const SampleLocation location = standardSampleLocations(samples)[sample];
  return {location.x / 16.0, location.y / 16.0};
}

Coverage coverSample(const Shape& shape, std::span<const Boundary> boundaries, const Box& at) {
  Coverage coverage{.possible = true, .optional = shape.optional};
  for (size_t i = 0; i < boundaries.size(); ++i) {
    const Boundary& boundary = boundaries[i];
    const double value = boundary.f.at(at.x, at.y), reach = boundary.f.reach(at.rx, at.ry);
    if (value + reach < boundary.outer) return {};
    if (value - reach > boundary.inner) continue;
    if (boundary.key != 0) {
      coverage.doubts |= 1u << i;
    } else {
      coverage.optional = true;
    }
  }
  if (!shape.stippleStart.isEmpty()) {
    const Truth passes = passesStipple(shape, at);
    if (passes == Truth::no) return {};
    coverage.optional |= passes == Truth::maybe;
  }
  return coverage;
}

Truth admits(const Boundary& boundary, const Rect& pixels) {
  const double value = boundary.f.at(0.5 * (pixels.x0 + pixels.x1), 0.5 * (pixels.y0 + pixels.y1));
  const double reach =
      boundary.f.reach(0.5 * (pixels.x1 - pixels.x0), 0.5 * (pixels.y1 - pixels.y0));
  return truthOf(!(value + reach < boundary.outer), !(value - reach > boundary.inner));
}

}  // namespace refrast::oracle
