// Splits a frame's wall time among its stages.
#pragma once

#include <array>
#include <chrono>

namespace refrast {

class StageClock {
 public:
  enum Stage { commands, geometry, fragments, stores, compute, transfer, stageCount };
  static constexpr std::array<const char*, stageCount> names = {
      "commands", "geometry", "fragments", "store and resolve", "compute", "transfer"};

  static double now() {
    const auto sinceEpoch = std::chrono::steady_clock::now().time_since_epoch();
    return std::chrono::duration<double, std::milli>(sinceEpoch).count();
  }

  // Gives the time since the last lap to `stage`, less the share `ofStores`.
  void lap(Stage stage, double ofStores = 0) {
    const double end = now(), elapsed = end - last_;
    milliseconds_[stage] += elapsed * (1 - ofStores);
    milliseconds_[stores] += elapsed * ofStores;
    last_ = end;
  }

  double milliseconds(Stage stage) const { return milliseconds_[stage]; }

 private:
  double last_ = now();
  std::array<double, stageCount> milliseconds_ = {};
};

}  // namespace refrast
