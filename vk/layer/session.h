// Counts the process's presents and submissions, and hands over the one that was asked for.
#pragma once

#include <string>

#include "vk/layer/handover.h"
#include "vk/layer/layer.h"

namespace refrast::capture {

// Every call is made under the tracking lock.
class Session {
 public:
  Session();

  void noteDevice() const {
    if (progress_.submits == 0) saveProgress();
  }
  // Whether to add copies to a command buffer that is recorded now: `soon` if it may well be
  // submitted in the captured frame, and `later` if that frame is still far away.
  enum class Insertion { never, soon, later };
  Insertion insertion() const;
  // Null when the submission is no part of the capture.
  FrameCapture* beginSubmit(LayerDevice& device, bool hasWork);
  void endSubmit(LayerDevice& device);
  void present(LayerDevice& device);
  // Writes the result if the frame has ended on this device and its work is done within the time.
  void deliverIfReady(LayerDevice& device, double seconds = 0.05);

 private:
  void saveProgress() const;
  void end(LayerDevice& device);
  void deliver(const CapturedFrame& frame) const;

  std::string folder_;
  uint64_t frame_ = 0, submit_ = 0;  // The one to capture; the other is 0.
  bool takesSnapshots_ = false;
  Progress progress_;
  int progressFile_ = -1;
  size_t workingDevices_ = 0;  // Those that were given work in the frame.
  const LayerDevice* endedOn_ = nullptr;
};

Session& session();

}  // namespace refrast::capture
