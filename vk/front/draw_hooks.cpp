// Draws, dispatches, queries and secondary command buffers.
#include "vk/front/hooks.h"

namespace refrast::front {
namespace {

template <class T>
const T& strided(const T* first, uint32_t index, uint32_t stride) {
  return *reinterpret_cast<const T*>(reinterpret_cast<const char*>(first) + size_t{index} * stride);
}

template <bool indexed>
void addIndirectHooks(Hooks& hooks, Call<PFN_vkCmdDrawIndirect> plain,
                      Call<PFN_vkCmdDrawIndirectCount> counted) {
  hooks.record(plain, [](const CommandRecorder& recorder, VkBuffer buffer, VkDeviceSize offset,
                         uint32_t count, uint32_t stride) {
    recorder.add(
        op::DrawIndirect{indexed, {recorder.device.buffers[buffer], offset}, {}, count, stride});
  });
  hooks.record(counted,
               [](const CommandRecorder& recorder, VkBuffer buffer, VkDeviceSize offset,
                  VkBuffer countBuffer, VkDeviceSize countOffset, uint32_t count, uint32_t stride) {
                 const TrackedDevice& device = recorder.device;
                 recorder.add(op::DrawIndirect{indexed,
                                               {device.buffers[buffer], offset},
                                               {device.buffers[countBuffer], countOffset},
                                               count,
                                               stride});
               });
}

void addDirectHooks(Hooks& hooks) {
  hooks.record(REFRAST_CALL(vkCmdDraw), [](const CommandRecorder& recorder, auto... parameters) {
    recorder.add(cmd::Draw{parameters...});
  });
  hooks.record(REFRAST_CALL(vkCmdDrawIndexed),
               [](const CommandRecorder& recorder, auto... parameters) {
                 recorder.add(cmd::DrawIndexed{parameters...});
               });
  hooks.record(REFRAST_CALL(vkCmdDrawMultiEXT), [](const CommandRecorder& recorder, uint32_t count,
                                                   auto* draws, uint32_t instances,
                                                   uint32_t firstInstance, uint32_t stride) {
    op::MultiDraw<cmd::Draw> multi;
    for (uint32_t i = 0; i < count; ++i) {
      const VkMultiDrawInfoEXT& each = strided(draws, i, stride);
      multi.draws.push_back({each.vertexCount, instances, each.firstVertex, firstInstance});
    }
    recorder.add(std::move(multi));
  });
  hooks.record(
      REFRAST_CALL(vkCmdDrawMultiIndexedEXT),
      [](const CommandRecorder& recorder, uint32_t count, auto* draws, uint32_t instances,
         uint32_t firstInstance, uint32_t stride, const int32_t* vertexOffset) {
        op::MultiDraw<cmd::DrawIndexed> multi;
        for (uint32_t i = 0; i < count; ++i) {
          const VkMultiDrawIndexedInfoEXT& each = strided(draws, i, stride);
          multi.draws.push_back({each.indexCount, instances, each.firstIndex,
                                 vertexOffset ? *vertexOffset : each.vertexOffset, firstInstance});
        }
        recorder.add(std::move(multi));
      });
  hooks.record(
      REFRAST_CALL(vkCmdClearAttachments), [](const CommandRecorder& recorder, uint32_t count,
                                              auto* attachments, uint32_t rectCount, auto* rects) {
        recorder.add(cmd::ClearAttachments{copyOf(attachments, count), copyOf(rects, rectCount)});
      });
}

void addDispatchHooks(Hooks& hooks) {
  hooks.record(REFRAST_CALL(vkCmdDispatch), [](const CommandRecorder& recorder, auto... counts) {
    recorder.add(op::Dispatch{{counts...}});
  });
  hooks.record(REFRAST_CALL(vkCmdDispatchBase), [](const CommandRecorder& recorder, uint32_t x,
                                                   uint32_t y, uint32_t z, auto... counts) {
    recorder.add(op::Dispatch{{counts...}, {x, y, z}});
  });
  hooks.record(REFRAST_CALL(vkCmdDispatchIndirect),
               [](const CommandRecorder& recorder, VkBuffer handle, VkDeviceSize offset) {
                 recorder.add(op::DispatchIndirect{
                     {recorder.device.buffers[handle], offset, sizeof(VkDispatchIndirectCommand)}});
               });
}

// Only occlusion queries are kept. The others change nothing until their results are copied.
void addQueryHooks(Hooks& hooks) {
  hooks.after(REFRAST_CALL(vkCreateQueryPool),
              [](TrackedDevice& device, auto* info, auto*, VkQueryPool* handle) {
                device.occlusionPools.erase(*handle);
                if (info->queryType == VK_QUERY_TYPE_OCCLUSION)
                  device.occlusionPools.insert(*handle);
              });
  const auto begin = [](const CommandRecorder& recorder, VkQueryPool pool, uint32_t query,
                        VkQueryControlFlags flags, auto...) {
    if (!recorder.device.occlusionPools.contains(pool)) return;
    recorder.add(op::BeginQuery{{pool, query}, flags});
  };
  const auto end = [](const CommandRecorder& recorder, VkQueryPool pool, uint32_t query, auto...) {
    recorder.add(op::EndQuery{{pool, query}});
  };
  hooks.record(REFRAST_CALL(vkCmdBeginQuery), begin);
  hooks.record(REFRAST_CALL(vkCmdBeginQueryIndexedEXT), begin);
  hooks.record(REFRAST_CALL(vkCmdEndQuery), end);
  hooks.record(REFRAST_CALL(vkCmdEndQueryIndexedEXT), end);
  hooks.record(
      REFRAST_CALL(vkCmdCopyQueryPoolResults),
      [](const CommandRecorder& recorder, VkQueryPool pool, uint32_t first, uint32_t count,
         VkBuffer handle, VkDeviceSize offset, VkDeviceSize stride, VkQueryResultFlags flags) {
        for (uint32_t i = 0; i < count; ++i) {
          recorder.add(op::CopyQueryResult{
              {pool, first + i}, {recorder.device.buffers[handle], offset + i * stride}, flags});
        }
      });
}

void addCommandBufferHooks(Hooks& hooks) {
  hooks.around(REFRAST_CALL(vkBeginCommandBuffer),
               [](TrackedDevice& device, auto next, VkCommandBuffer handle, auto* info) {
                 track(device, [&] { device.recordings.add(handle); });
                 return next(handle, info);
               });
  hooks.before(REFRAST_CALL(vkFreeCommandBuffers),
               [](TrackedDevice& device, VkCommandPool, uint32_t count, auto* handles) {
                 for (VkCommandBuffer handle : std::span(handles, count))
                   device.recordings.remove(handle);
               });
  hooks.record(REFRAST_CALL(vkCmdExecuteCommands),
               [](const CommandRecorder& recorder, uint32_t count, auto* handles) {
                 for (VkCommandBuffer handle : std::span(handles, count)) {
                   const std::shared_ptr<Recording> secondary = recorder.device.recordings[handle];
                   if (!secondary) continue;
                   for (const LayoutChange& change : secondary->layoutChanges)
                     recorder.recording.layoutChanges.push_back(change);
                   recorder.add(op::Execute{secondary});
                 }
               });
}

}  // namespace

void addDrawHooks(Hooks& hooks) {
  addDirectHooks(hooks);
  addIndirectHooks<false>(hooks, REFRAST_CALL(vkCmdDrawIndirect),
                          REFRAST_CALL(vkCmdDrawIndirectCount));
  addIndirectHooks<true>(hooks, REFRAST_CALL(vkCmdDrawIndexedIndirect),
                         REFRAST_CALL(vkCmdDrawIndexedIndirectCount));
  addDispatchHooks(hooks);
  addQueryHooks(hooks);
  addCommandBufferHooks(hooks);
}

}  // namespace refrast::front
