// Closed intervals of real numbers.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

namespace refrast {

// The ends are doubles, whose rounding is 2^29 times finer than any latitude that is carried in
// them, so exact results stay exact. ValueSet::between rounds them outward to floats.
struct Interval {
  double lo = 0, hi = 0;

  constexpr Interval() = default;
  constexpr Interval(double point) : lo(point), hi(point) {}
  constexpr Interval(double low, double high) : lo(low), hi(high) {}

  static constexpr Interval whole() {
    return {-std::numeric_limits<double>::infinity(), std::numeric_limits<double>::infinity()};
  }
  // The identity of hull().
  static constexpr Interval none() { return {whole().hi, whole().lo}; }

  bool isEmpty() const { return !(lo <= hi); }
  bool isPoint() const { return lo == hi; }
  bool isFinite() const { return std::isfinite(lo) && std::isfinite(hi); }
  bool contains(double x) const { return lo <= x && x <= hi; }
  bool overlaps(Interval other) const { return lo <= other.hi && other.lo <= hi; }
  double width() const { return hi - lo; }
  double middle() const { return 0.5 * (lo + hi); }
  double magnitude() const { return std::max(-lo, hi); }

  bool operator==(const Interval&) const = default;
};

inline Interval hull(Interval a, Interval b) {
  return {std::min(a.lo, b.lo), std::max(a.hi, b.hi)};
}
inline Interval intersect(Interval a, Interval b) {
  return {std::max(a.lo, b.lo), std::min(a.hi, b.hi)};
}
inline Interval widen(Interval a, double absolute) { return {a.lo - absolute, a.hi + absolute}; }
inline Interval widenRelative(Interval a, double relative) {
  return {a.lo * (a.lo < 0 ? 1 + relative : 1 - relative),
          a.hi * (a.hi < 0 ? 1 - relative : 1 + relative)};
}

inline Interval min(Interval a, Interval b) { return {std::min(a.lo, b.lo), std::min(a.hi, b.hi)}; }
inline Interval max(Interval a, Interval b) { return {std::max(a.lo, b.lo), std::max(a.hi, b.hi)}; }
inline Interval clamp(Interval a, Interval low, Interval high) { return min(max(a, low), high); }
inline Interval abs(Interval a) { return {std::max({a.lo, -a.hi, 0.0}), a.magnitude()}; }

// Products and quotients need finite operands.
inline Interval operator-(Interval a) { return {-a.hi, -a.lo}; }
inline Interval operator+(Interval a, Interval b) { return {a.lo + b.lo, a.hi + b.hi}; }
inline Interval operator-(Interval a, Interval b) { return {a.lo - b.hi, a.hi - b.lo}; }
inline Interval operator*(Interval a, double b) {
  return {std::min(a.lo * b, a.hi * b), std::max(a.lo * b, a.hi * b)};
}
inline Interval operator*(double a, Interval b) { return b * a; }
inline Interval operator*(Interval a, Interval b) { return hull(a * b.lo, a * b.hi); }
inline Interval operator/(Interval a, Interval b) {
  if (b.contains(0)) return Interval::whole();
  const auto by = [a](double x) { return hull(a.lo / x, a.hi / x); };
  return hull(by(b.lo), by(b.hi));
}
inline Interval square(Interval a) {
  const Interval size = abs(a);
  return {size.lo * size.lo, size.hi * size.hi};
}
// Of the part that is not negative.
inline Interval sqrt(Interval a) {
  return {std::sqrt(std::max(a.lo, 0.0)), std::sqrt(std::max(a.hi, 0.0))};
}

// What a test on uncertain values gives.
enum class Truth : unsigned char { no, maybe, yes };

inline Truth truthOf(bool canBeTrue, bool canBeFalse) {
  if (!canBeTrue) return Truth::no;
  return canBeFalse ? Truth::maybe : Truth::yes;
}

}  // namespace refrast
