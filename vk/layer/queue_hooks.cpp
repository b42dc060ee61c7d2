// Submissions and presents. In the captured frame, each batch gets one command buffer of the
// layer's before its own and one after them. So the copies are ordered by the program's own
// semaphores, and the layer never waits where the program does not.
#include <deque>

#include "refrast/state/chain.h"
#include "vk/layer/frame_capture.h"
#include "vk/layer/session.h"

namespace refrast::capture {
namespace {

Batch batchOf(const VkSubmitInfo& info) {
  Batch batch = {copyOf(info.pCommandBuffers, info.commandBufferCount)};
  batch.takesMoreCommands =
      !findChained<VkDeviceGroupSubmitInfo>(info.pNext, VK_STRUCTURE_TYPE_DEVICE_GROUP_SUBMIT_INFO);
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
  Batch batch;
  for (const auto& each : std::span(info.pCommandBufferInfos, info.commandBufferInfoCount)) {
    batch.commands.push_back(each.commandBuffer);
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

void signal(LayerDevice& device, const TimelinePoint& point) {
  const auto found = device.timelines.find(point.semaphore);
  if (found != device.timelines.end()) found->second = std::max(found->second, point.value);
}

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
    const uint32_t family = device.queueFamilyOf.at(queue);
    std::vector<Info> changed(infos.begin(), infos.end());
    CommandLists lists;
    for (size_t i = 0; i < batches.size(); ++i) {
      if (capture) {
        lists.replace(changed[i], capture->addBatch(batches[i], family));
      } else {
        applyLayoutChanges(device, batches[i], family);
      }
      for (const TimelinePoint& point : batches[i].signals) signal(device, point);
    }
    if (!capture) return;
    result = next(queue, countOf(changed), changed.data(), fence);
    capture->submitted(queue, *result);
    session().endSubmit(device);
  });
  return result ? *result : next(queue, countOf(infos), infos.data(), fence);
}

}  // namespace

void addQueueHooks(LayerHooks& hooks) {
  hooks.after(REFRAST_CALL(vkGetDeviceQueue),
              [](LayerDevice& device, uint32_t family, uint32_t, VkQueue* queue) {
                device.queueFamilyOf[*queue] = family;
              });
  hooks.after(REFRAST_CALL(vkGetDeviceQueue2), [](LayerDevice& device, auto* info, VkQueue* queue) {
    device.queueFamilyOf[*queue] = info->queueFamilyIndex;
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
                device.timelines.erase(*handle);
                if (type && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE)
                  device.timelines[*handle] = type->initialValue;
              });
  hooks.after(REFRAST_CALL(vkSignalSemaphore), [](LayerDevice& device, auto* info) {
    signal(device, {info->semaphore, info->value});
  });

  // A frame that was still waiting for the program when it ended may be done by now.
  const auto waited = [](LayerDevice& device, auto...) { session().deliverIfReady(device); };
  hooks.after(REFRAST_CALL(vkWaitForFences), waited);
  hooks.after(REFRAST_CALL(vkWaitSemaphores), waited);
  hooks.after(REFRAST_CALL(vkQueueWaitIdle), waited);
  hooks.after(REFRAST_CALL(vkDeviceWaitIdle), waited);
}

}  // namespace refrast::capture
