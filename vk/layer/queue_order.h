// Follows the order in which a device runs the program's batches. That gives each image's layout,
// and tells when the layer's copies would have the device to themselves.
#pragma once

#include <deque>

#include "vk/common/handles.h"
#include "vk/front/tracked_device.h"

namespace refrast::capture {

struct TimelinePoint {
  VkSemaphore semaphore;
  uint64_t value;
};

// A VkSubmitInfo or a VkSubmitInfo2.
struct Batch {
  std::vector<VkCommandBuffer> commands;
  std::vector<TimelinePoint> waits, signals;
  std::string problem;  // What it has that the layer does not know.
};

// Every call is made under the tracking lock.
class QueueOrder {
 public:
  explicit QueueOrder(front::TrackedDevice& device) : device_(device) {}
  ~QueueOrder();

  void setQueueCount(uint32_t count) { queueCount_ = count; }
  bool hasManyQueues() const { return queueCount_ > 1; }
  // Whether a batch may wait for a later one of another queue, and so run out of its turn.
  bool mayReorder() const { return hasManyQueues() && !timelines_.empty(); }
  void addQueue(VkQueue queue, uint32_t family) { queues_[queue].family = family; }
  uint32_t familyOf(VkQueue queue) const { return queues_.at(queue).family; }

  void addTimeline(VkSemaphore semaphore, uint64_t value) { timelines_[semaphore] = value; }
  void removeTimeline(VkSemaphore semaphore) { timelines_.erase(semaphore); }
  void signal(const TimelinePoint& point);
  // Looks for signals that came in ways that the layer does not see.
  void poll();

  // Whether one of these batches, or one before them, would wait for a signal that is yet to be
  // submitted or given by the host.
  bool wouldBeHeld(VkQueue queue, std::span<const Batch> batches);
  // Waits for what the other queues can finish. False when some of their work is left.
  bool awaitOthers(VkQueue queue);

  // Moves the batch's images to their new layouts.
  void add(VkQueue queue, const Batch& batch);
  // Call this right after a submission, while the queue is still the caller's.
  void submitted(VkQueue queue);

 private:
  struct HeldBatch {
    std::vector<TimelinePoint> waits, signals;
    std::vector<front::LayoutChange> changes;
  };

  struct Queue {
    uint32_t family = 0;
    std::deque<HeldBatch> held;
    // One for each submission that may be running. The last `heldFences` follow a held batch.
    std::deque<VkFence> fences;
    size_t heldFences = 0;
    bool isLost = false;  // A fence could not be submitted.
  };

  bool isReached(const TimelinePoint& point) const;
  void raise(const TimelinePoint& point);
  void ask(const TimelinePoint& point);
  void release();
  VkFence takeFence(Queue& queue);

  front::TrackedDevice& device_;
  uint32_t queueCount_ = 1;
  std::map<VkQueue, Queue> queues_;
  std::map<VkSemaphore, uint64_t> timelines_;  // The highest signal that is sure to come.
  Owner owner_;
};

}  // namespace refrast::capture
