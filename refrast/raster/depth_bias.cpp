#include "refrast/raster/depth_bias.h"

#include <cmath>

namespace refrast {
namespace {

// max(|dz/dx|, |dz/dy|), from the sum of the normals of the polygon's fan. 0 with no area.
double maximumSlope(std::span<const WindowVertex> polygon) {
  const auto fromFirst = [&](size_t i) {
    return std::array<double, 3>{static_cast<double>(polygon[i].x() - polygon[0].x()),
                                 static_cast<double>(polygon[i].y() - polygon[0].y()),
                                 double{polygon[i].z} - polygon[0].z};
  };
  double normalX = 0, normalY = 0, normalZ = 0;
  for (size_t i = 2; i < polygon.size(); ++i) {
    const std::array<double, 3> a = fromFirst(i - 1), b = fromFirst(i);
    normalX += a[1] * b[2] - a[2] * b[1];
    normalY += a[2] * b[0] - a[0] * b[2];
    normalZ += a[0] * b[1] - a[1] * b[0];
  }
  if (normalZ == 0) return 0;
  return std::max(std::abs(normalX), std::abs(normalY)) * subpixels / std::abs(normalZ);
}

double resolvableDifference(const FormatInfo* format, std::span<const WindowVertex> polygon) {
  if (format && !format->isFloat()) return std::ldexp(1.0, -format->components[0].bits);
  constexpr int mantissaBits = 23;
  float largest = std::numeric_limits<float>::min();
  for (const WindowVertex& vertex : polygon) {
    if (std::isfinite(vertex.z)) largest = std::max(largest, std::abs(vertex.z));
  }
  return std::ldexp(1.0, std::ilogb(largest) - mantissaBits);
}

}  // namespace

float depthBias(const GraphicsState& state, const FormatInfo* depthFormat,
                std::span<const WindowVertex> polygon) {
  const auto bias = static_cast<float>(maximumSlope(polygon) * state.depthBiasSlopeFactor +
                                       resolvableDifference(depthFormat, polygon) *
                                           state.depthBiasConstantFactor);
  if (state.depthBiasClamp > 0) return std::min(bias, state.depthBiasClamp);
  if (state.depthBiasClamp < 0) return std::max(bias, state.depthBiasClamp);
  return bias;
}

}  // namespace refrast
