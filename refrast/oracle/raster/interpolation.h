// Vulkan spec, primsrast-polygons-basic and primsrast-lines-basic: values inside a shape.
#pragma once

#include <optional>

#include "refrast/oracle/raster/raster_primitive.h"

namespace refrast::oracle {

// One output of a shape's vertices.
struct Varying {
  Triple value = Triple::Zero(), error = Triple::Zero();
  const Cause* cause = nullptr;
  bool plain = false;  // An Interpolator gives its value, with nothing more to do.

  // `narrow` says that the fragment shader takes it as a 16-bit or RelaxedPrecision float.
  static Varying of(const Shape& shape, Output output, bool narrow);
  Interval hull() const;
};

// The points of the ideal primitive whose values a device may give for a point of `at`. `covered`
// says that the shape covers that point. Empty when there is no bound.
std::optional<Box> idealBox(const Shape& shape, const Box& at, bool covered);

// Interpolates over a box of the framebuffer. A value is a quotient of two linear functions, so
// its change from the box's centre is known exactly, with no loss from interval arithmetic.
class Interpolator {
 public:
  Interpolator(const Shape& shape, bool perspective, const Box& at, bool covered);

  // When it is set, the other members mean nothing.
  const Cause* cause() const { return cause_; }
  Interval value(const Varying& varying) const;
  QuadSlope slope(const Varying& varying) const;
  // 1 / w, when perspective.
  Interval inverseW() const;

 private:
  const Shape* shape_;
  const Cause* cause_ = nullptr;
  Box box_;
  Triple weights_ = Triple::Zero();  // At the centre. Their sum is 1.
  Triple dx_ = Triple::Zero(),
         dy_ = Triple::Zero();  // The slopes of the weights, times the denominator.
  Triple errorWeights_ = Triple::Zero();
  Linear denominator_;              // With the box's centre as its origin.
  double xReach_ = 0, yReach_ = 0;  // The box's radii over the least denominator.
};

inline Interval Interpolator::value(const Varying& varying) const {
  const double value = weights_.dot(varying.value);
  const double dx = dx_.dot(varying.value) - value * denominator_.dx;
  const double dy = dy_.dot(varying.value) - value * denominator_.dy;
  return widen(value,
               std::abs(dx) * xReach_ + std::abs(dy) * yReach_ + errorWeights_.dot(varying.error));
}

}  // namespace refrast::oracle
