#pragma once

#include <chrono>
#include <utility>

namespace refrast {

class Stopwatch {
 public:
  double elapsedMs() const { return Milliseconds(Clock::now() - start_).count(); }

  // As elapsedMs, and starts again.
  double lapMs() {
    const Clock::time_point previous = std::exchange(start_, Clock::now());
    return Milliseconds(start_ - previous).count();
  }

 private:
  using Clock = std::chrono::steady_clock;
  using Milliseconds = std::chrono::duration<double, std::milli>;

  Clock::time_point start_ = Clock::now();
};

}  // namespace refrast
