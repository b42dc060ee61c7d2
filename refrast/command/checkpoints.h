// The moments of a scene at which a device's images and buffers can be read back, and then tell
// what later work really read.
#pragma once

#include <vector>

#include "refrast/scene.h"

namespace refrast {

// A step is a whole render pass with all its subpasses, or one command outside of any. It is named
// by its last pass, as in Frame::Snapshot.
struct Step {
  Id pass = noId, command = noId;

  auto operator<=>(const Step&) const = default;
};

// One image or buffer, just after a step that may write it.
struct Checkpoint {
  Step step;
  Id image = noId, buffer = noId;
  uint32_t levels = 1;  // A bit for each mip level that the step writes.
  // A later step reads what this one left, or loads it pixel for pixel, as an attachment is.
  bool isRead = false, isLoaded = false;
  bool isLast = true;    // No later step writes these levels, so the final frame shows them.
  bool isPlain = false;  // A clear, fill, update or omission, whose result needs no device.
  // It may depend on a command that was left out, so it stays unknown whatever the device shows.
  bool followsOmission = false;

  bool isUsed() const { return isRead || isLoaded; }
};

// In the order of their steps. The scene must be valid.
std::vector<Checkpoint> checkpoints(const Scene& scene);

// The snapshots that a device should add to its frame, without their data, in order. They are of
// uncompressed single-sample images and of buffers, and together take at most `mostBytes`.
std::vector<Frame::Snapshot> wantedSnapshots(const Scene& scene, size_t mostBytes = 192 << 20);

}  // namespace refrast
