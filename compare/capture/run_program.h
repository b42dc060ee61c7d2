// Runs a program under the capture layer.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "vk/layer/handover.h"

namespace refrast::capture {

struct CaptureRequest {
  std::vector<std::string> command;
  uint64_t frame = 1;
  uint64_t submit = 0;       // When not 0, this counts instead of `frame`.
  bool keepRunning = false;  // Otherwise a program that goes on after the frame is stopped.
  bool noSnapshots = false;

  // "frame 3" or "submit 3".
  std::string target() const;
};

// Calls `use` as soon as the frame is there, and returns when the program has ended. The program
// keeps this process's standard streams. Throws Error when there is no frame, saying why.
void runUnderLayer(const CaptureRequest& request, const std::function<void(CapturedFrame)>& use);

}  // namespace refrast::capture
