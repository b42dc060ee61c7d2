// A shape's depth plane, and Vulkan spec, primsrast-depthbias.
#include "refrast/oracle/base/bounds.h"
#include "refrast/oracle/raster/setup.h"

namespace refrast::oracle {
namespace {

constexpr double steepest = 1e6;
constexpr double widestGuardBand = 0x1p17;  // In pixels.

// Whether every vertex has the same depth, which the viewport transform gives without rounding.
bool hasExactDepth(const ClipPrimitive& clip) {
  const Triple& z = clip.z.value;
  const double scale = clip.viewportZ.scale, offset = clip.viewportZ.offset, scaled = scale * z[0];
  const bool exactProduct =
      z[0] == 0 || scale == 1 || (isSurelyExact(scale) && isSurelyExact(scaled));
  const bool exactSum =
      offset == 0 || (scaled == 0 ? static_cast<float>(offset) == offset
                                  : isSurelyExact(offset) && isSurelyExact(scaled + offset));
  return clip.w.value.isOnes(0) && clip.w.error.isZero(0) && clip.z.error.isZero(0) &&
         z[0] == z[1] && z[0] == z[2] && exactProduct && exactSum &&
         !clip.draw.latitude->isLifted();
}

// The maximum depth slope m.
Interval depthSlope(const Shape& shape, double tilt) {
  const DepthPlane& depth = shape.depth;
  const double dx = std::abs(depth.z.dx), dy = std::abs(depth.z.dy);
  if (depth.isKnown && dx + dy + depth.error == 0) return 0;
  if (!depth.isKnown || shape.stretch >= 1 || shape.mixesFreely()) return {0, steepest};
  const double error =
      ((shape.stretch + shape.slopeError) * (dx + dy) + tilt * depth.error) / (1 - shape.stretch);
  return {std::max(std::max(dx, dy) - error, 0.0), std::sqrt(dx * dx + dy * dy) + 1.5 * error};
}

// The minimum resolvable difference r. A float's goes by the clipped or the whole primitive.
Interval biasUnit(const ClipPrimitive& clip, std::span<const Projected> points,
                  const DepthPlane& depth) {
  const Component& format = *clip.draw.depth;
  if (format.kind == NumericKind::unorm) {
    const double step = std::ldexp(1.0, -format.bits);
    return {step, bounds::biasUnit.value * step};
  }
  Interval largest = 0;
  for (const Projected& point : points) largest = max(largest, abs(widen(point.z, point.zError)));
  for (int i = 0; i < 3; ++i) {
    // Without depth clipping, one that passes the eye spans all that a guard band leaves of it.
    if (clip.w.value[i] <= 0 && !clip.draw.state->clipsDepth()) {
      largest.hi = std::max(
          largest.hi, std::abs(depth.z.constant) + depth.z.reach(widestGuardBand, widestGuardBand));
    }
    if (clip.w.value[i] == 0) continue;
    const double z = clip.z.value[i] / clip.w.value[i];
    largest.hi = std::max(
        {largest.hi, std::abs(z), std::abs(clip.viewportZ.scale * z + clip.viewportZ.offset)});
  }
  const auto unit = [](double z) { return z > 0 ? std::ldexp(1.0, std::ilogb(z) - 23) : 0; };
  // Zero and the denormals have the exponent of the least normal number.
  return {unit(std::min(largest.lo, 1.0)),
          unit(std::max<double>(largest.hi, std::numeric_limits<float>::min()))};
}

}  // namespace

void setUpDepth(const ClipPrimitive& clip, std::span<const Projected> points, uint64_t part,
                Shape& shape) {
  if (!clip.draw.depth && !clip.draw.linkage->readsFragCoord) return;
  DepthPlane& depth = shape.depth;
  const ViewportAxis& viewport = clip.viewportZ;
  if (hasExactDepth(clip)) {
    depth.z = {0, 0, viewport.scale * clip.z.value[0] + viewport.offset};
    depth.error = 0;
    depth.key = mixKey(0, depth.z.constant) | 1;
    depth.isKnown = true;
    return;
  }
  depth.z = combine(shape.weights, clip.z.value) * viewport.scale + Linear{0, 0, viewport.offset};
  depth.isKnown = !shape.flat;
  depth.error = 0;
  for (const Projected& point : points) {
    depth.error =
        std::max(depth.error, point.zError + bounds::arithmetic.value * std::abs(point.z));
  }
  if (shape.mixesFreely()) {
    const auto [least, most] = std::ranges::minmax(points, {}, &Projected::z);
    depth.z = {0, 0, (least.z + most.z) / 2};
    depth.error += (most.z - least.z) / 2;
  }
  depth.key = mixKey(clip.key(), part);
  for (const ClipPlane& plane : clip.planes()) {
    for (const double distance : plane.distance.value) depth.key = mixKey(depth.key, distance);
  }
  depth.key |= 1;
}

void setUpDepthBias(const ClipPrimitive& clip, std::span<const Projected> points, double tilt,
                    Shape& shape) {
  const GraphicsState& state = *clip.draw.state;
  if (!state.depthBiasEnable) return;
  // Without a depth attachment r is undefined, which only FragCoord shows.
  const Interval unit = clip.draw.depth ? biasUnit(clip, points, shape.depth) : Interval(0, 1);
  Interval slope = depthSlope(shape, tilt);
  const bool polygon = clip.primitive.kind == Primitive::Kind::triangle;
  if (!polygon) slope.lo = 0;
  Interval bias =
      widenRelative(slope * double{state.depthBiasSlopeFactor}, bounds::arithmetic.value) +
      widenRelative(unit * double{state.depthBiasConstantFactor}, bounds::arithmetic.value);
  if (polygon && shape.flat) bias = {-steepest, steepest};  // With no area, m is 0 / 0.
  if (state.depthBiasClamp > 0) bias = min(bias, state.depthBiasClamp);
  if (state.depthBiasClamp < 0) bias = max(bias, state.depthBiasClamp);
  shape.depth.bias = polygon ? bias : hull(bias, 0);
  shape.depth.biasUnit = unit.hi;
  if (!bias.isFinite()) shape.cause = &causes::notFinite;
}

}  // namespace refrast::oracle
