#include "vk/layer/frame_capture.h"

#include "refrast/base/fail.h"

namespace refrast::capture {

void FrameCapture::omitBatch(const std::string& reason, bool outOfOrder) {
  hasWork_ = true;
  const std::string what = "a batch of command buffers, because " + reason;
  if (outOfOrder) return outOfOrder_.push_back(what);
  builder_.beginBatch();
  builder_.omit(what, {.everything = true});
}

std::vector<VkCommandBuffer> FrameCapture::addBatch(VkQueue queue, const Batch& batch, bool held) {
  hasWork_ = true;
  if (!failure_.empty()) return batch.commands;
  try {
    const uint32_t family = device_.queues.familyOf(queue);
    const size_t pass = builder_.beginBatch();
    for (VkCommandBuffer handle : batch.commands) {
      const std::shared_ptr<Recording> recording = device_.recordings[handle];
      requireUsable(recording.get(), "command buffer");
      builder_.addPrimary(*recording);
    }
    builder_.endBatch();
    Snapshots& before = snapshots_.emplace_back(device_, family, held);
    builder_.images().planBefore(before, pass);
    builder_.buffers().planBefore(before, pass);
    device_.queues.add(queue, batch);
    Snapshots& after = snapshots_.emplace_back(device_, family, held);
    builder_.images().planAfter(after, pass, builder_.readBacks());
    builder_.buffers().planAfter(after, builder_.readBacks());
    const VkCommandBuffer keeper = keepInserted(family);
    builder_.readBacks().endBatch(builder_.moment());

    std::vector<VkCommandBuffer> commands = batch.commands;
    if (const VkCommandBuffer copies = before.record()) commands.insert(commands.begin(), copies);
    if (const VkCommandBuffer copies = after.record()) commands.push_back(copies);
    if (keeper) commands.push_back(keeper);
    return commands;
  } catch (const std::exception& error) {
    failure_ = error.what();
    return batch.commands;
  }
}

// Null when there are none, or no memory for them: the frame can do without.
VkCommandBuffer FrameCapture::keepInserted(uint32_t queueFamily) {
  Snapshots& keeper = snapshots_.emplace_back(device_, queueFamily, false);
  builder_.readBacks().planAfter(keeper);
  VkCommandBuffer commands = VK_NULL_HANDLE;
  try {
    commands = keeper.record();
  } catch (const Error&) {
    snapshots_.pop_back();
  }
  builder_.readBacks().keepInserted(commands != VK_NULL_HANDLE);
  return commands;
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

VkResult FrameCapture::waitForFences(double seconds) const {
  if (fences_.empty()) return VK_SUCCESS;
  return device_.next(REFRAST_CALL(vkWaitForFences))(device_.handle, countOf(fences_),
                                                     fences_.data(), VK_TRUE,
                                                     static_cast<uint64_t>(seconds * 1e9));
}

bool FrameCapture::wait(double seconds) const {
  const VkResult result = waitForFences(seconds);
  if (result == VK_TIMEOUT) return false;
  check(result, "waiting for the frame");
  return true;
}

CapturedFrame FrameCapture::finish(bool otherDevicesWorked) {
  if (!failure_.empty()) throw Error(Error::Kind::device, failure_);
  builder_.beginBatch();
  // It can reach this device only through memory that each batch reads again.
  if (otherDevicesWorked) builder_.omit("the work of another VkDevice", {});
  for (const std::string& each : outOfOrder_) builder_.omit(each, {.everything = true});
  for (const std::string& each : device_.blindSpots) builder_.omit(each, {.everything = true});
  CapturedFrame frame = builder_.finish();
  frame.profile = device_.profile;
  std::set<std::string> features = device_.features;
  features.insert(frame.scene.requirements.begin(), frame.scene.requirements.end());
  frame.scene.requirements.assign(features.begin(), features.end());
  snapshots_.clear();
  return frame;
}

}  // namespace refrast::capture
