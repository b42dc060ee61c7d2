#include "vk/layer/frame_capture.h"

#include "refrast/base/fail.h"

namespace refrast::capture {

void applyLayoutChanges(LayerDevice& device, const Batch& batch, uint32_t queueFamily) {
  for (VkCommandBuffer handle : batch.commands) {
    const std::shared_ptr<Recording> recording = device.recordings[handle];
    if (!recording) continue;
    for (const LayoutChange& change : recording->layoutChanges) change.apply(queueFamily);
  }
}

// The scene has the batches in the order of their submission.
void FrameCapture::checkOrder(const Batch& batch) {
  for (const TimelinePoint& signal : batch.signals) {
    const size_t released = std::erase_if(earlyWaits_, [&](const TimelinePoint& wait) {
      return wait.semaphore == signal.semaphore && wait.value <= signal.value &&
             wait.value > device_.timelines[wait.semaphore];
    });
    if (released != 0)
      builder_.notes().omit("the order of two batches, since the earlier waits for the later");
  }
  for (const TimelinePoint& wait : batch.waits) {
    const auto reached = device_.timelines.find(wait.semaphore);
    if (reached != device_.timelines.end() && reached->second < wait.value)
      earlyWaits_.push_back(wait);
  }
}

std::vector<VkCommandBuffer> FrameCapture::addBatch(const Batch& batch, uint32_t queueFamily) {
  checkOrder(batch);
  if (batch.commands.empty() || !failure_.empty()) return batch.commands;
  try {
    if (!batch.takesMoreCommands) failUnsupported("the program submits to a device group");
    const size_t pass = builder_.beginBatch();
    for (VkCommandBuffer handle : batch.commands) {
      const std::shared_ptr<Recording> recording = device_.recordings[handle];
      requireUsable(recording.get(), "command buffer");
      builder_.run(*recording);
    }
    Snapshots& before = snapshots_.emplace_back(device_, queueFamily);
    builder_.images().planBefore(before, pass);
    builder_.buffers().planBefore(before, pass);
    applyLayoutChanges(device_, batch, queueFamily);
    Snapshots& after = snapshots_.emplace_back(device_, queueFamily);
    builder_.images().planAfter(after, pass);
    builder_.buffers().planAfter(after);

    std::vector<VkCommandBuffer> commands = batch.commands;
    if (const VkCommandBuffer copies = before.record()) commands.insert(commands.begin(), copies);
    if (const VkCommandBuffer copies = after.record()) commands.push_back(copies);
    return commands;
  } catch (const std::exception& error) {
    failure_ = error.what();
    return batch.commands;
  }
}

void FrameCapture::submitted(VkQueue queue, VkResult result) {
  try {
    check(result, "the program's submission");
    const VkFenceCreateInfo info = {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    const VkFence fence =
        owner_.make(device_.handle, device_.next(REFRAST_CALL(vkCreateFence)),
                    device_.next(REFRAST_CALL(vkDestroyFence)), info, "creating a fence");
    check(device_.next(REFRAST_CALL(vkQueueSubmit))(queue, 0, nullptr, fence),
          "submitting a fence");
    fences_.push_back(fence);
  } catch (const Error& error) {
    failure_ = error.what();
  }
}

bool FrameCapture::wait(double seconds) const {
  if (fences_.empty()) return true;
  const VkResult result =
      device_.next(REFRAST_CALL(vkWaitForFences))(device_.handle, countOf(fences_), fences_.data(),
                                                  VK_TRUE, static_cast<uint64_t>(seconds * 1e9));
  if (result == VK_TIMEOUT) return false;
  check(result, "waiting for the frame");
  return true;
}

CapturedFrame FrameCapture::finish() {
  if (!failure_.empty()) throw Error(Error::Kind::device, failure_);
  for (const std::string& each : device_.blindSpots) builder_.notes().omit(each);
  CapturedFrame frame = builder_.finish();
  frame.profile = device_.profile;
  snapshots_.clear();
  return frame;
}

}  // namespace refrast::capture
