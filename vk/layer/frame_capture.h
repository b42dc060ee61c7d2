// One frame in the making on one device: its scene, and the copies that the device is taking.
#pragma once

#include <deque>

#include "vk/layer/frame_builder.h"
#include "vk/layer/layer.h"

namespace refrast::capture {

class FrameCapture {
 public:
  explicit FrameCapture(LayerDevice& device) : device_(device), builder_(device) {}
  // The device may still be on the way to the last fence.
  ~FrameCapture() { waitForFences(1); }

  bool hasWork() const { return hasWork_; }

  // Returns the command buffers to submit in place of the batch's, and adds it to the device's
  // queues. A held batch waits for a signal that is yet to come.
  std::vector<VkCommandBuffer> addBatch(VkQueue queue, const Batch& batch, bool held);
  // For one that is submitted as it is. Out of order, it may run after any later one.
  void omitBatch(const std::string& reason, bool outOfOrder);
  // Call this right after the submission, while the queue is still the caller's.
  void submitted(VkQueue queue, VkResult result);

  // Whether the device has done all the batches within the time. These two throw Error.
  bool wait(double seconds) const;
  CapturedFrame finish(bool otherDevicesWorked);

 private:
  VkCommandBuffer keepInserted(uint32_t queueFamily);
  VkResult waitForFences(double seconds) const;

  LayerDevice& device_;
  FrameBuilder builder_;
  std::deque<Snapshots> snapshots_;
  std::vector<std::string> outOfOrder_;
  bool hasWork_ = false;
  std::vector<VkFence> fences_;
  std::string failure_;
  Owner owner_;
};

}  // namespace refrast::capture
