// One frame in the making on one device: its scene, and the copies that the device is taking.
#pragma once

#include <deque>

#include "vk/layer/frame_builder.h"
#include "vk/layer/layer.h"

namespace refrast::capture {

struct TimelinePoint {
  VkSemaphore semaphore;
  uint64_t value;
};

// A VkSubmitInfo or a VkSubmitInfo2.
struct Batch {
  std::vector<VkCommandBuffer> commands;
  std::vector<TimelinePoint> waits, signals;
  bool takesMoreCommands = true;
};

void applyLayoutChanges(LayerDevice& device, const Batch& batch, uint32_t queueFamily);

class FrameCapture {
 public:
  explicit FrameCapture(LayerDevice& device) : device_(device) {}

  // Returns the command buffers to submit in place of the batch's.
  std::vector<VkCommandBuffer> addBatch(const Batch& batch, uint32_t queueFamily);
  // Call this right after the submission, while the queue is still the caller's.
  void submitted(VkQueue queue, VkResult result);

  // Whether the device has done all the batches within the time. These two throw Error.
  bool wait(double seconds) const;
  CapturedFrame finish();

 private:
  void checkOrder(const Batch& batch);

  LayerDevice& device_;
  FrameBuilder builder_;
  std::deque<Snapshots> snapshots_;
  std::vector<TimelinePoint> earlyWaits_;  // For signals that were not yet submitted.
  std::vector<VkFence> fences_;
  std::string failure_;
  Owner owner_;
};

}  // namespace refrast::capture
