// Submissions and presents. In the captured frame, each batch gets one command buffer of the
// layer's before its own and one after them, so the program's own semaphores order the copies. A
// copy may change an image's layout for a while, so in that frame the queues take turns.
#include <deque>

#include "vk/layer/frame_capture.h"
#include "vk/layer/session.h"

namespace refrast::capture {
namespace {

Batch batchOf(const VkSubmitInfo& info) {
  Batch batch = {copyOf(info.pCommandBuffers, info.commandBufferCount)};
  const auto* secrecy =
      findChained<VkProtectedSubmitInfo>(info.pNext, VK_STRUCTURE_TYPE_PROTECTED_SUBMIT_INFO);
  batch.problem = secrecy && secrecy->protectedSubmit
                      ? "protected memory"
                      : unknownIn(info, {VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
                                         VK_STRUCTURE_TYPE_PROTECTED_SUBMIT_INFO, frameBoundaryType,
                                         latencySubmissionType});
  const auto* values = findChained<VkTimelineSemaphoreSubmitInfo>(
      info.pNext, VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO);
  if (!values) return batch;
  for (uint32_t i = 0; i < std::min(info.waitSemaphoreCount, values->waitSemaphoreValueCount);
       ++i) {
    batch.waits.push_back({info.pWaitSemaphores[i], values->pWaitSemaphoreValues[i]});
  }
  for (uint32_t i = 0; i < std::min(info.signalSemaphoreCount, values->signalSemaphoreValueCount);
       ++i) {
    batch.signals.push_back({info.pSignalSemaphores[i], values->pSignalSemaphoreValues[i]});
  }
  return batch;
}

Batch batchOf(const VkSubmitInfo2& info) {
  Batch batch = {.problem = unknownIn(info, {frameBoundaryType, latencySubmissionType})};
  for (const auto& each : std::span(info.pCommandBufferInfos, info.commandBufferInfoCount)) {
    batch.commands.push_back(each.commandBuffer);
    if (batch.problem.empty()) batch.problem = unknownIn(each);
  }
  for (const auto& each : std::span(info.pWaitSemaphoreInfos, info.waitSemaphoreInfoCount)) {
    batch.waits.push_back({each.semaphore, each.value});
  }
  for (const auto& each : std::span(info.pSignalSemaphoreInfos, info.signalSemaphoreInfoCount)) {
    batch.signals.push_back({each.semaphore, each.value});
  }
  return batch;
}

// The arrays that changed batches point to.
struct CommandLists {
  std::deque<std::vector<VkCommandBuffer>> handles;
  std::deque<std::vector<VkCommandBufferSubmitInfo>> infos;

  void replace(VkSubmitInfo& info, const std::vector<VkCommandBuffer>& commands) {
    info.commandBufferCount = countOf(commands);
    info.pCommandBuffers = handles.emplace_back(commands).data();
  }

  void replace(VkSubmitInfo2& info, const std::vector<VkCommandBuffer>& commands) {
    std::vector<VkCommandBufferSubmitInfo>& list = infos.emplace_back();
    for (VkCommandBuffer each : commands)
      list.push_back({VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, nullptr, each});
    info.commandBufferInfoCount = countOf(list);
    info.pCommandBufferInfos = list.data();
  }
};

template <class Info, class Next>
VkResult submit(LayerDevice& device, Next next, VkQueue queue, std::span<const Info> infos,
                VkFence fence) {
  std::optional<VkResult> result;
  track(device, [&] {
    std::vector<Batch> batches;
    for (const Info& info : infos) batches.push_back(batchOf(info));
    const bool hasWork = std::any_of(batches.begin(), batches.end(),
                                     [](const Batch& each) { return !each.commands.empty(); });
    FrameCapture* capture = session().beginSubmit(device, hasWork);
    QueueOrder& queues = device.queues;
    const bool held = queues.wouldBeHeld(queue, batches);
    // Even after the frame, its copies may still be running. A held batch runs at any later time.
    const bool overlaps =
        device.capture && hasWork && queues.hasManyQueues() && (!queues.awaitOthers(queue) || held);
    std::vector<Info> changed(infos.begin(), infos.end());
    CommandLists lists;
    for (size_t i = 0; i < batches.size(); ++i) {
      const Batch& batch = batches[i];
      if (!capture || batch.commands.empty()) {
        queues.add(queue, batch);
      } else if (overlaps || !batch.problem.empty()) {
        capture->omitBatch(overlaps ? "it may run at the same time as another queue's work"
                                    : "it has " + batch.problem,
                           overlaps);
        queues.add(queue, batch);
      } else {
        lists.replace(changed[i], capture->addBatch(queue, batch, held));
      }
    }
    if (!capture && !queues.hasManyQueues()) return;
    result = next(queue, countOf(changed), changed.data(), fence);
    queues.submitted(queue);
    if (!capture) return;
    capture->submitted(queue, *result);
    session().endSubmit(device);
  });
  return result ? *result : next(queue, countOf(infos), infos.data(), fence);
}

}  // namespace

void addQueueHooks(LayerHooks& hooks) {
  hooks.after(REFRAST_CALL(vkGetDeviceQueue),
              [](LayerDevice& device, uint32_t family, uint32_t, VkQueue* queue) {
                device.queues.addQueue(*queue, family);
              });
  hooks.after(REFRAST_CALL(vkGetDeviceQueue2), [](LayerDevice& device, auto* info, VkQueue* queue) {
    if (*queue) device.queues.addQueue(*queue, info->queueFamilyIndex);
  });
  const auto submits = [](LayerDevice& device, auto next, VkQueue queue, uint32_t count,
                          auto* infos, VkFence fence) {
    return submit(device, next, queue, std::span(infos, count), fence);
  };
  hooks.around(REFRAST_CALL(vkQueueSubmit), submits);
  hooks.around(REFRAST_CALL(vkQueueSubmit2), submits);
  hooks.after(REFRAST_CALL(vkQueuePresentKHR),
              [](LayerDevice& device, auto*) { session().present(device); });

  hooks.after(REFRAST_CALL(vkCreateSemaphore),
              [](LayerDevice& device, auto* info, auto*, VkSemaphore* handle) {
                const auto* type = findChained<VkSemaphoreTypeCreateInfo>(
                    info->pNext, VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO);
                if (type && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE)
                  device.queues.addTimeline(*handle, type->initialValue);
              });
  hooks.before(
      REFRAST_CALL(vkDestroySemaphore),
      [](LayerDevice& device, VkSemaphore handle, auto*) { device.queues.removeTimeline(handle); });
  hooks.before(REFRAST_CALL(vkSignalSemaphore), [](LayerDevice& device, auto* info) {
    device.queues.signal({info->semaphore, info->value});
  });

  // A frame that was still waiting for the program when it ended may be done by now.
  const auto waited = [](LayerDevice& device, auto...) {
    device.queues.poll();
    session().deliverIfReady(device);
  };
  hooks.after(REFRAST_CALL(vkWaitForFences), waited);
  hooks.after(REFRAST_CALL(vkWaitSemaphores), waited);
  hooks.after(REFRAST_CALL(vkQueueWaitIdle), waited);
  hooks.after(REFRAST_CALL(vkDeviceWaitIdle), waited);
}

}  // namespace refrast::capture
