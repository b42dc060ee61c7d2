#pragma once

#include <Eigen/Core>
#include <array>
#include <cmath>
#include <cstdint>

namespace refrast::oracle {

// A function of framebuffer coordinates.
struct Linear {
  double dx = 0, dy = 0, constant = 0;

  double at(double x, double y) const { return dx * x + dy * y + constant; }
  // How far it may change within rx and ry of a point.
  double reach(double rx, double ry) const { return std::abs(dx) * rx + std::abs(dy) * ry; }
  Linear operator*(double k) const { return {dx * k, dy * k, constant * k}; }
  Linear operator+(const Linear& other) const {
    return {dx + other.dx, dy + other.dy, constant + other.constant};
  }
};

// What bounds a primitive: its own edge, or a plane that clips it.
enum class BoundaryKind : uint8_t { edge, view, depth, clipDistance };

// A value for each vertex of a primitive. Unlike an array, it does not start as zeros.
using Triple = Eigen::Vector3d;

inline Linear combine(const std::array<Linear, 3>& planes, const Triple& factors) {
  return planes[0] * factors[0] + planes[1] * factors[1] + planes[2] * factors[2];
}

}  // namespace refrast::oracle
