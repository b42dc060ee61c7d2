#include "refrast/oracle/fragment/depth.h"

#include "refrast/oracle/base/bounds.h"
#include "refrast/oracle/raster/interpolation.h"

namespace refrast::oracle {
namespace {

// A VkCompareOp is the set of orders under which it passes.
enum Order : uint32_t {
  less = VK_COMPARE_OP_LESS,
  equal = VK_COMPARE_OP_EQUAL,
  greater = VK_COMPARE_OP_GREATER,
  anyOrder = VK_COMPARE_OP_ALWAYS,
};

uint32_t possibleOrders(const Codes& a, const Codes& b) {
  if (a.cause || b.cause) return anyOrder;
  uint32_t orders = 0;
  if (a.range.lo < b.range.hi) orders |= less;
  if (a.range.lo <= b.range.hi && b.range.lo <= a.range.hi) orders |= equal;
  if (a.range.hi > b.range.lo) orders |= greater;
  return orders;
}

bool sameRangeAdjustment(const Shape& a, const Shape& b) {
  return a.draw().state->depthClampEnable == b.draw().state->depthClampEnable &&
         depthRange(a) == depthRange(b);
}

// A device may keep the viewport as a scale and an offset, and work its ends out from those.
double rangeError(const Latitude& latitude, Interval range) {
  const auto rounds = [](double value) { return static_cast<float>(value) != value; };
  return rounds(range.hi - range.lo) || rounds(range.hi + range.lo)
             ? latitude.of(bounds::cancellation) * range.hi
             : 0;
}

// Vulkan spec, renderpass-precision: a depth may be finer than its format until it is stored.
bool isRoundedBetween(const Draw& a, const Draw& b) {
  return a.renderPass != b.renderPass &&
         (a.depth->kind == NumericKind::unorm || a.latitude->isLifted());
}

// Vulkan spec, fragops: a device may test the fragment's own depth in place of such a FragDepth.
bool breaksPromise(const Shape& shape, const Box& sample, Interval replaced) {
  const Linkage& linkage = *shape.draw().linkage;
  if (!linkage.neverLessDepth && !linkage.neverGreaterDepth) return false;
  const Box pixel = {std::floor(sample.x) + 0.5, std::floor(sample.y) + 0.5, 0.5, 0.5};
  const bool single = shape.draw().samples() == 1;
  const Interval z = interpolateDepth(shape, single ? sample : pixel, single),
                 range = depthRange(shape);
  if (z.isEmpty()) return false;
  const Interval own =
      widenRelative(hull(z, clamp(z, range.lo, range.hi)), bounds::arithmetic.value);
  return (linkage.neverLessDepth && replaced.lo < own.lo) ||
         (linkage.neverGreaterDepth && replaced.hi > own.hi);
}

// Vulkan spec, invariance: the same primitive drawn again differs by its bias alone, and by
// primsrast-depthbias-computation a bias of r is never lost to rounding.
uint32_t ordersByInvariance(const FragmentDepth& a, const FragmentDepth& b) {
  if (!a.source || !b.source || a.source->depth.key != b.source->depth.key) return anyOrder;
  const DepthPlane &first = a.source->depth, &second = b.source->depth;
  if (first.bias == second.bias && isRoundedBetween(a.source->draw(), b.source->draw()))
    return anyOrder;
  if (a.mayBeClamped || b.mayBeClamped) {
    return first.bias == second.bias && sameRangeAdjustment(*a.source, *b.source) ? equal
                                                                                  : anyOrder;
  }
  if (first.bias == second.bias) return equal;
  const Interval difference = first.bias - second.bias;
  const double unit = 2 * std::max(first.biasUnit, second.biasUnit);
  if (difference.lo >= unit) return greater;
  return difference.hi <= -unit ? less : anyOrder;
}

}  // namespace

Interval interpolateDepth(const Shape& shape, const Box& at, bool covered) {
  const DepthPlane& depth = shape.depth;
  Interval z = depth.z.constant;
  if (!depth.isKnown) return Interval::none();
  if (depth.z.dx != 0 || depth.z.dy != 0) {
    const std::optional<Box> box = idealBox(shape, at, covered);
    if (!box) return Interval::none();
    z = widen(depth.z.at(box->x, box->y), depth.z.reach(box->rx, box->ry));
  }
  z = widen(z, depth.error);
  if (depth.bias == Interval(0)) return z;
  return widen(z + depth.bias, shape.draw().latitude->of(bounds::cancellation) / 2 * z.magnitude());
}

Interval depthRange(const Shape& shape) {
  const VkViewport& viewport = shape.draw().state->viewports[shape.viewport];
  return hull(Interval(viewport.minDepth), Interval(viewport.maxDepth));
}

FragmentDepth fragmentDepth(const Shape& shape, const Box& sample, const ValueSet* replaced) {
  const Draw& draw = shape.draw();
  if (replaced && replaced->floatCause()) return {anyCode(*replaced->floatCause())};
  Interval z = replaced ? replaced->floats() : interpolateDepth(shape, sample, true);
  // A range that takes in every depth bounds nothing.
  if (z.isEmpty() || (!replaced && z.lo < 0 && z.hi > 1)) return {anyCode(causes::thinPrimitive)};

  FragmentDepth depth{.source = replaced ? nullptr : &shape};
  // A device steps from one place in the pixel to its samples, which is extrapolation.
  if (!replaced && draw.samples() > 1 && shape.stretch >= 1 && shape.depth.error > 0) {
    depth.otherwise = &causes::thinPrimitive;
  }
  if (replaced && breaksPromise(shape, sample, z)) depth.otherwise = &causes::brokenDepthPromise;
  const Interval range = depthRange(shape);
  if (z.lo < range.lo || z.hi > range.hi) {
    depth.mayBeClamped = true;
    const Interval clamped = clamp(z, range.lo, range.hi);
    if (draw.state->depthClampEnable) {
      z = widen(clamped, rangeError(*draw.latitude, range));
    } else if (!replaced && draw.state->clipsDepth() && shape.depth.bias == Interval(0)) {
      z = hull(z, clamped);  // Clipping leaves it in range, but for rounding.
    } else if (z.overlaps(range)) {
      z = clamped;
      depth.otherwise = &causes::depthOutOfRange;
    } else {
      return {anyCode(causes::depthOutOfRange)};
    }
  }
  depth.codes.range = allowedCodes(*draw.depth, z);
  return depth;
}

Truth testDepth(VkCompareOp op, const FragmentDepth& fragment, const FragmentDepth& stored) {
  uint32_t orders = possibleOrders(fragment.codes, stored.codes);
  if ((orders & (orders - 1)) != 0) {
    const uint32_t narrowed = orders & ordersByInvariance(fragment, stored);
    if (narrowed != 0) orders = narrowed;
  }
  return truthOf((orders & op) != 0, (orders & ~uint32_t{op}) != 0);
}

Truth testDepthBounds(const Draw& draw, const Codes& stored) {
  const auto order = [&](float bound) {
    return possibleOrders(stored, {allowedCodes(*draw.depth, bound)});
  };
  const uint32_t toLeast = order(draw.state->minDepthBounds);
  const uint32_t toMost = order(draw.state->maxDepthBounds);
  return truthOf(toLeast != less && toMost != greater,
                 (toLeast & less) != 0 || (toMost & greater) != 0);
}

}  // namespace refrast::oracle
