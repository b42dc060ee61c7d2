// The images and buffers that frames work on.
#pragma once

#include "refrast/state/scene_queries.h"

namespace refrast {

class FrameMemory {
 public:
  explicit FrameMemory(const Scene& scene);

  // An entry is empty where the scene's own contents serve.
  Frame& frame() { return frame_; }
  // Puts back whatever a frame may both write and read.
  void restore();

  // Only what the scene writes.
  Frame copyWritten() const { return withoutUnwritten(frame_); }
  Frame takeWritten() { return withoutUnwritten(std::move(frame_)); }

 private:
  Frame withoutUnwritten(Frame frame) const;

  const Scene& scene_;
  WrittenObjects written_;
  std::vector<bool> overwritten_;  // Images that a frame replaces wholly before it reads them.
  Frame frame_;
};

}  // namespace refrast
