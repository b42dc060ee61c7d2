#include "refrast/oracle/raster/interpolation.h"

#include "refrast/interval/slope_box.h"
#include "refrast/oracle/base/bounds.h"
#include "refrast/shader/ir/marks.h"

namespace refrast::oracle {

Varying Varying::of(const Shape& shape, Output output, bool narrow) {
  const Primitive& primitive = *shape.primitive;
  Varying varying;
  for (uint32_t i = 0; i < 3; ++i) {
    const uint32_t vertex = primitive.vertices[std::min(i, primitive.size() - 1)];
    const ValueSet value = readOutput(shape.draw().vertices[vertex], output);
    if (!value.isOrdinary()) {
      if (const Cause* cause = value.floatCause()) return {.cause = cause};
      if (!value.floats().isFinite()) return {.cause = &causes::notFinite};
    }
    varying.value[i] = value.floats().middle();
    varying.error[i] = value.floats().width() / 2;
  }
  const Interval range = varying.hull();
  const Latitude& latitude = *shape.draw().latitude;
  if (shape.mixesFreely()) {
    varying.value.fill(range.middle());
    varying.error.fill(range.width() / 2);
  }
  double common =
      latitude.of(bounds::cancellation) * range.magnitude() + shape.wError * range.width();
  if (narrow) {
    if (range.magnitude() >= ir::relaxedLimit) return {.cause = &causes::relaxedRange};
    common += latitude.of(bounds::narrowInterpolation) * refrast::bounds::halfRounding.value *
              range.magnitude();
    if (range != Interval(0) && abs(range).lo < ir::leastRelaxed) common += ir::leastRelaxed;
  }
  varying.error.array() += common + latitude.of(bounds::interpolation) * bounds::arithmetic.value *
                                        varying.value.array().abs();
  if (primitive.role == Primitive::Role::cell) varying.error.fill(varying.error.maxCoeff());
  return varying;
}

Interval Varying::hull() const {
  Interval range = Interval::none();
  for (int i = 0; i < 3; ++i) range = refrast::hull(range, widen(value[i], error[i]));
  return range;
}

std::optional<Box> idealBox(const Shape& shape, const Box& at, bool covered) {
  if (shape.flat) return {};
  const double x = at.x + shape.shift.x, y = at.y + shape.shift.y;
  // Outside a primitive some barycentric coordinates are negative, and magnify the vertices' shift.
  double magnification = 1;
  const bool outside = !covered || shape.extrapolates;
  if (outside || shape.clipped) {
    for (int i = 0; i < 3; ++i) {
      const Linear barycentric = shape.weights[i] * shape.w[i];
      magnification += 2 * std::max(barycentric.reach(at.rx, at.ry) - barycentric.at(x, y), 0.0);
    }
  }
  if (outside) {
    if (shape.stretch >= 1) return {};
    magnification /= 1 - shape.stretch;
    if (shape.skew > 0) {
      const double along =
          shape.skew * (std::abs(shape.across.at(x, y)) + shape.across.reach(at.rx, at.ry));
      return Box{x, y, at.rx + magnification * (shape.shift.rx + along * std::abs(shape.across.dy)),
                 at.ry + magnification * (shape.shift.ry + along * std::abs(shape.across.dx))};
    }
  }
  return Box{x, y, at.rx + magnification * shape.shift.rx, at.ry + magnification * shape.shift.ry};
}

Interpolator::Interpolator(const Shape& shape, bool perspective, const Box& at, bool covered)
    : shape_(&shape) {
  const std::optional<Box> box = idealBox(shape, at, covered);
  if (!box) {
    cause_ = &causes::thinPrimitive;
    return;
  }
  box_ = *box;
  for (int i = 0; i < 3; ++i) {
    if (!perspective && shape.w[i] <= 0) cause_ = &causes::linearBehindEye;
    const Linear weight = perspective ? shape.weights[i] : shape.weights[i] * shape.w[i];
    weights_[i] = weight.at(box_.x, box_.y);
    dx_[i] = weight.dx;
    dy_[i] = weight.dy;
    denominator_ = denominator_ + Linear{weight.dx, weight.dy, weights_[i]};
  }
  const double least = denominator_.constant - denominator_.reach(box_.rx, box_.ry);
  if (!(least > 0)) {
    cause_ = &causes::thinPrimitive;
    return;
  }
  const double inverse = 1 / denominator_.constant, leastInverse = 1 / least;
  xReach_ = box_.rx * leastInverse;
  yReach_ = box_.ry * leastInverse;
  errorWeights_ =
      weights_.cwiseAbs() * leastInverse + dx_.cwiseAbs() * xReach_ + dy_.cwiseAbs() * yReach_;
  // A cell's errors hold for all of it, and are not extrapolated with the box.
  if (shape.primitive->role == Primitive::Role::cell) errorWeights_.fill(1.0 / 3);
  weights_ *= inverse;
}

QuadSlope Interpolator::slope(const Varying& varying) const {
  const Double2 reach = {box_.rx + 1, box_.ry + 1}, slopes = {denominator_.dx, denominator_.dy};
  const auto size = [](Double2 x) { return max(x, -x); };
  const auto sum = [](Double2 x) { return x[0] + x[1]; };
  const Interval denominator = widen(denominator_.constant, sum(size(slopes) * reach));
  if (shape_->stretch >= 1 || !(denominator.lo > 0)) return {Interval::whole(), Interval::whole()};
  const Interval inverse(1 / denominator.hi, 1 / denominator.lo);
  // Both are times the denominator, along x and along y.
  Double2 gradient = {}, error = {};
  for (int i = 0; i < 3; ++i) {
    const Double2 ofWeight = Double2{dx_[i], dy_[i]} - weights_[i] * slopes;
    gradient += ofWeight * varying.value[i];
    error += size(ofWeight) * varying.error[i];
  }
  const double change = sum(size(gradient) * reach) * inverse.hi;
  const double turned =
      (shape_->stretch + shape_->slopeError) / (1 - shape_->stretch) * sum(size(gradient));
  error += turned + change * size(slopes);
  return (SlopeBox{gradient - error, gradient + error} * inverse).ranges();
}

Interval Interpolator::inverseW() const {
  const double relative = shape_->wError + shape_->draw().latitude->of(bounds::interpolation) *
                                               bounds::arithmetic.value;
  return widenRelative(widen(denominator_.constant, denominator_.reach(box_.rx, box_.ry)),
                       relative);
}

}  // namespace refrast::oracle
