#include "vk/layer/queue_order.h"

#include <utility>

#include "refrast/error.h"

namespace refrast::capture {

// A program's work is done when it destroys its device, but the last fences may be on their way.
QueueOrder::~QueueOrder() {
  for (auto& entry : queues_) entry.second.heldFences = 0;
  awaitOthers(VK_NULL_HANDLE);
}

bool QueueOrder::isReached(const TimelinePoint& point) const {
  const auto found = timelines_.find(point.semaphore);
  return found == timelines_.end() || found->second >= point.value;
}

void QueueOrder::raise(const TimelinePoint& point) {
  if (!isReached(point)) timelines_[point.semaphore] = point.value;
}

void QueueOrder::ask(const TimelinePoint& point) {
  uint64_t value = 0;
  if (!isReached(point) && device_.next(REFRAST_CALL(vkGetSemaphoreCounterValue))(
                               device_.handle, point.semaphore, &value) == VK_SUCCESS) {
    raise({point.semaphore, value});
  }
}

// A held batch runs after what was submitted in the meantime, so it has the last word on layouts.
void QueueOrder::release() {
  const auto reached = [this](const TimelinePoint& point) { return isReached(point); };
  for (bool again = true; std::exchange(again, false);) {
    for (auto& [handle, queue] : queues_) {
      for (; !queue.held.empty() && std::ranges::all_of(queue.held[0].waits, reached);
           queue.held.pop_front()) {
        for (const front::LayoutChange& each : queue.held[0].changes)
          device_.apply(each, queue.family);
        for (const TimelinePoint& point : queue.held[0].signals) raise(point);
        again = true;
      }
      if (queue.held.empty()) queue.heldFences = 0;
    }
  }
}

void QueueOrder::signal(const TimelinePoint& point) {
  raise(point);
  release();
}

void QueueOrder::poll() {
  for (const auto& [handle, queue] : queues_) {
    for (const HeldBatch& batch : queue.held) {
      for (const TimelinePoint& point : batch.waits) ask(point);
    }
  }
  release();
}

bool QueueOrder::wouldBeHeld(VkQueue queue, std::span<const Batch> batches) {
  poll();
  bool held = !queues_.at(queue).held.empty();
  std::map<VkSemaphore, uint64_t> given;  // By the earlier of these batches.
  for (const Batch& batch : batches) {
    for (const TimelinePoint& point : batch.waits) {
      ask(point);
      held |= !isReached(point) && given[point.semaphore] < point.value;
    }
    for (const TimelinePoint& point : batch.signals) given[point.semaphore] = point.value;
  }
  return held;
}

void QueueOrder::add(VkQueue handle, const Batch& batch) {
  Queue& queue = queues_.at(handle);
  HeldBatch held = {batch.waits, batch.signals};
  for (VkCommandBuffer commands : batch.commands) {
    const std::shared_ptr<front::Recording> recording = device_.recordings[commands];
    const auto& changes =
        recording ? recording->layoutChanges : std::vector{front::LayoutChange::ofAnyImage()};
    held.changes.insert(held.changes.end(), changes.begin(), changes.end());
  }
  queue.held.push_back(std::move(held));
  release();
  if (queue.held.empty()) return;
  // The batches behind it in this queue find these layouts.
  for (const front::LayoutChange& each : queue.held.back().changes)
    device_.apply(each, queue.family);
}

VkFence QueueOrder::takeFence(Queue& queue) {
  if (queue.fences.size() > queue.heldFences &&
      device_.next(REFRAST_CALL(vkGetFenceStatus))(device_.handle, queue.fences[0]) == VK_SUCCESS) {
    const VkFence fence = queue.fences[0];
    queue.fences.pop_front();
    check(device_.next(REFRAST_CALL(vkResetFences))(device_.handle, 1, &fence),
          "resetting a fence");
    return fence;
  }
  const VkFenceCreateInfo info = {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
  return owner_.make(device_.handle, device_.next(REFRAST_CALL(vkCreateFence)),
                     device_.next(REFRAST_CALL(vkDestroyFence)), info, "creating a fence");
}

void QueueOrder::submitted(VkQueue handle) {
  if (!hasManyQueues()) return;
  Queue& queue = queues_.at(handle);
  try {
    const VkFence fence = takeFence(queue);
    check(device_.next(REFRAST_CALL(vkQueueSubmit))(handle, 0, nullptr, fence),
          "submitting a fence");
    queue.fences.push_back(fence);
    queue.heldFences += !queue.held.empty();
  } catch (const Error&) {
    queue.isLost = true;
  }
}

bool QueueOrder::awaitOthers(VkQueue own) {
  // What is not held needs nothing more from the program, so this limit is only for a hung device.
  constexpr uint64_t nanoseconds = 20'000'000'000;
  bool done = true;
  for (const auto& [handle, queue] : queues_) {
    if (handle == own) continue;
    const std::vector<VkFence> fences(queue.fences.begin(), queue.fences.end() - queue.heldFences);
    done &= queue.held.empty() && !queue.isLost;
    done &= fences.empty() ||
            device_.next(REFRAST_CALL(vkWaitForFences))(
                device_.handle, countOf(fences), fences.data(), VK_TRUE, nanoseconds) == VK_SUCCESS;
  }
  return done;
}

}  // namespace refrast::capture
