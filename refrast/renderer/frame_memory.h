// The memory of a Scene's frames: copies of what the scene writes, and its own contents for the
// rest.
#pragma once

#include "refrast/command/written_objects.h"
#include "refrast/memory/memory_table.h"

namespace refrast {

class FrameMemory {
 public:
  explicit FrameMemory(const Scene& scene);
  FrameMemory(const FrameMemory&) = delete;

  const MemoryTable& table() const { return table_; }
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
  Frame frame_;                    // An entry is empty where the scene's own contents serve.
  MemoryTable table_;
};

}  // namespace refrast
