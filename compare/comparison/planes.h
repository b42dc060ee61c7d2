// The planes of a frame, and how two frames differ in them.
#pragma once

#include <span>

#include "compare/results/result.h"
#include "refrast/format/format.h"

namespace refrast {

struct PlaneTexels {
  const FormatInfo* format = nullptr;
  uint32_t width = 0, height = 0;  // In blocks, for a compressed format.
  std::span<const uint8_t> bytes;

  size_t count() const { return size_t{width} * height; }
  const uint8_t* texel(size_t index) const { return &bytes[index * format->texelBytes]; }
};

// Every single-sample plane that the frame holds.
std::vector<Plane> planesOf(const Scene& scene, const Frame& frame);
PlaneTexels planeTexels(const Scene& scene, const Frame& frame, const Plane& plane);

Difference planeDifference(const Scene& scene, const Frame& reference, const Frame& device,
                           const Plane& plane);

// A threshold in place of the oracle.
struct Threshold {
  double limit = 0;
  bool inSteps = true;  // Else as a shader would read the values.

  // A whole number counts steps of the format; "0.01" is in a shader's units. Throws Error.
  static Threshold parse(const std::string& text);
};

// Within the threshold is allowed, beyond it a violation. Buffers must be identical.
Judgement judgeByThreshold(const Scene& scene, const Frame& reference, const Frame& device,
                           const Threshold& threshold);

}  // namespace refrast
