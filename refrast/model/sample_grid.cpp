#include "refrast/model/sample_grid.h"

#include "refrast/raster/sample_locations.h"

namespace refrast::model {
namespace {

// From the line's start, in pixels.
double distanceAlong(const Figure& line, const FinePoint& point) {
  const FinePoint &a = line.corners[0].snapped, &b = line.corners[1].snapped;
  const auto x = static_cast<double>(b[0] - a[0]), y = static_cast<double>(b[1] - a[1]);
  return (static_cast<double>(point[0] - a[0]) * x + static_cast<double>(point[1] - a[1]) * y) /
         std::sqrt(x * x + y * y) / finePixel;
}

}  // namespace

SampleGrid::SampleGrid(const Choices& choices, const FixedState& fixed)
    : choices_(choices), rules_(fixed.fragment.raster), layout_(fixed.pipeline.rasterLayout) {}

Position SampleGrid::position(Pixel pixel, uint32_t sample) const {
  if (samples() == 1 || sample >= samples() || choices_.samplePattern == SamplePattern::centre)
    return pixel.centre();
  const SampleLocation standard = standardSampleLocations(samples())[sample];
  int x = standard.x, y = standard.y;
  if (choices_.samplePattern == SamplePattern::transposed) std::swap(x, y);
  if (choices_.samplePattern == SamplePattern::byPixel) {
    if (pixel.x & 1) x = 15 - x;
    if (pixel.y & 1) y = 15 - y;
  }
  return {pixel.x + x / 16.0, pixel.y + y / 16.0};
}

// Vulkan spec, primsrast-lines-stipple.
bool SampleGrid::stippleDraws(const Figure& figure, double steps) const {
  const auto counter = static_cast<uint64_t>(figure.stippleStart + std::max(steps, 0.0));
  return rules_.stipplePattern >> (counter / rules_.stippleFactor % 16) & 1;
}

// Vulkan spec, vertexpostproc-clipping: d and -d may not both have a sample, so one where the
// distance is 0 goes by a point next to it.
bool SampleGrid::isInsideDistances(const Figure& figure, const Position& at) const {
  for (uint32_t i = 0; i < layout_.clipDistances; ++i) {
    const auto distance = [&](const Position& position) {
      return figure.primitive.weigh(figure.dataAt(position).perspective, layout_.clipDistance + i);
    };
    const double here = distance(at);
    if (!((here != 0 ? here : distance({at[0] + 0x1p-16, at[1] + 0x1p-28})) >= 0)) return false;
  }
  return true;
}

uint32_t SampleGrid::coverage(const Figure& figure, Pixel pixel) const {
  if (figure.steps) {
    const int64_t step = figure.steps->stepOf(pixel.x, pixel.y);
    const bool draws =
        step >= 0 && (!rules_.stippled || stippleDraws(figure, static_cast<double>(step)));
    return draws ? allSamples() : 0;
  }
  const bool testsDistances = figure.kind == Figure::Kind::triangle && choices_.distancesBySample;
  uint32_t covered = 0;
  for (uint32_t s = 0; s < samples(); ++s) {
    const Position at = position(pixel, s);
    const FinePoint fine = {static_cast<int64_t>(at[0] * finePixel),
                            static_cast<int64_t>(at[1] * finePixel)};
    if (!figure.contains(fine) || (testsDistances && !isInsideDistances(figure, at))) continue;
    if (!rules_.stippled || stippleDraws(figure, distanceAlong(figure, fine))) covered |= 1u << s;
  }
  return covered;
}

}  // namespace refrast::model
