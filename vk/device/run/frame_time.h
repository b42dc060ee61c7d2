#pragma once

#include <optional>

namespace refrast {

// The time of one whole frame, without uploads and read-back.
struct FrameTime {
  double wallMs = 0;
  std::optional<double> deviceMs;  // By the device's timestamps, where it has them.
};

}  // namespace refrast
