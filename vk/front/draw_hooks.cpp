// Draws, dispatches, queries, the modes that draws can be in, and command buffers.
#include <bit>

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
                                               {device.buffers.use(countBuffer), countOffset},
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

uint32_t valuesPerQuery(const VkQueryPoolCreateInfo& info) {
  switch (info.queryType) {
    case VK_QUERY_TYPE_OCCLUSION:
    case VK_QUERY_TYPE_TIMESTAMP:
    case VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT: return 1;
    case VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT: return 2;
    case VK_QUERY_TYPE_PIPELINE_STATISTICS: return std::popcount(info.pipelineStatistics);
    default: return 0;
  }
}

void copyQueryResults(const CommandRecorder& recorder, VkQueryPool pool, uint32_t first,
                      uint32_t count, VkBuffer handle, VkDeviceSize offset, VkDeviceSize stride,
                      VkQueryResultFlags flags) {
  constexpr VkFlags availability = VK_QUERY_RESULT_WITH_AVAILABILITY_BIT;
  requireNone(unknownFlags(flags, VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WAIT_BIT | availability |
                                      VK_QUERY_RESULT_PARTIAL_BIT));
  const uint32_t values = recorder.device.queryPools.use(pool)->values;
  const VkDeviceSize word = flags & VK_QUERY_RESULT_64_BIT ? 8 : 4;
  const VkDeviceSize size =
      values ? word * (values + (flags & availability ? 1 : 0)) : VK_WHOLE_SIZE;
  for (uint32_t i = 0; i < count; ++i) {
    recorder.add(op::CopyQueryResult{
        {pool, first + i}, {recorder.device.buffers[handle], offset + i * stride, size}, flags});
  }
}

// Only occlusion queries are kept. The others change nothing until their results are copied.
void addQueryHooks(Hooks& hooks) {
  hooks.after(REFRAST_CALL(vkCreateQueryPool),
              [](TrackedDevice& device, auto* info, auto*, VkQueryPool* handle) {
                TrackedQueryPool& pool = device.queryPools.add(*handle);
                if (!unknownIn(*info).empty()) return;
                pool.occlusion = info->queryType == VK_QUERY_TYPE_OCCLUSION;
                pool.values = valuesPerQuery(*info);
              });
  hooks.destroys<&TrackedDevice::queryPools>(REFRAST_CALL(vkDestroyQueryPool));
  const auto begin = [](const CommandRecorder& recorder, VkQueryPool pool, uint32_t query,
                        VkQueryControlFlags flags, auto...) {
    if (!recorder.device.queryPools.use(pool)->occlusion) return;
    requireNone(unknownFlags(flags, VK_QUERY_CONTROL_PRECISE_BIT));
    recorder.add(op::BeginQuery{{pool, query}, flags});
  };
  const auto end = [](const CommandRecorder& recorder, VkQueryPool pool, uint32_t query, auto...) {
    recorder.add(op::EndQuery{{pool, query}});
  };
  hooks.record(REFRAST_CALL(vkCmdBeginQuery), begin);
  hooks.record(REFRAST_CALL(vkCmdBeginQueryIndexedEXT), begin);
  hooks.record(REFRAST_CALL(vkCmdEndQuery), end);
  hooks.record(REFRAST_CALL(vkCmdEndQueryIndexedEXT), end);
  hooks.record(REFRAST_CALL(vkCmdCopyQueryPoolResults),
               [](const auto&... args) { copyQueryResults(args...); });
}

void addModeHooks(Hooks& hooks) {
  using Recorder = const CommandRecorder&;
  hooks.record(REFRAST_CALL(vkCmdBeginConditionalRenderingEXT), [](Recorder recorder, auto* info) {
    recorder.add(op::SetConditional{true});
    requireNone(unknownIn(*info, {}, VK_CONDITIONAL_RENDERING_INVERTED_BIT_EXT));
  });
  hooks.record(REFRAST_CALL(vkCmdEndConditionalRenderingEXT),
               [](Recorder recorder) { recorder.add(op::SetConditional{false}); });
  hooks.record(
      REFRAST_CALL(vkCmdBindTransformFeedbackBuffersEXT),
      [](Recorder recorder, uint32_t first, uint32_t count, auto* buffers, auto* offsets,
         auto* sizes) {
        for (uint32_t i = 0; i < count; ++i) {
          recorder.add(op::BindFeedbackBuffer{
              first + i,
              {recorder.device.buffers[buffers[i]], offsets[i], sizes ? sizes[i] : VK_WHOLE_SIZE}});
        }
      });
  hooks.record(REFRAST_CALL(vkCmdBeginTransformFeedbackEXT),
               [](Recorder recorder, auto...) { recorder.add(op::SwitchFeedback{}); });
  hooks.record(REFRAST_CALL(vkCmdEndTransformFeedbackEXT),
               [](Recorder recorder, uint32_t, uint32_t count, auto* buffers, auto* offsets) {
                 op::SwitchFeedback end;
                 for (uint32_t i = 0; buffers && i < count; ++i) {
                   if (!buffers[i]) continue;
                   end.counters.push_back({recorder.device.buffers[buffers[i]],
                                           offsets ? offsets[i] : 0, sizeof(uint32_t)});
                 }
                 recorder.add(std::move(end));
               });
}

void checkBegin(const VkCommandBufferBeginInfo& info, bool secondary) {
  requireNone(unknownIn(info, {VK_STRUCTURE_TYPE_DEVICE_GROUP_COMMAND_BUFFER_BEGIN_INFO},
                        VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT |
                            VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT |
                            VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT));
  // These repeat what the primary command buffer has.
  if (secondary)
    requireNone(
        unknownIn(*info.pInheritanceInfo,
                  {VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDERING_INFO,
                   VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_CONDITIONAL_RENDERING_INFO_EXT}));
}

void addCommandBufferHooks(Hooks& hooks) {
  hooks.after(REFRAST_CALL(vkAllocateCommandBuffers),
              [](TrackedDevice& device, auto* info, auto* handles) {
                for (VkCommandBuffer handle : std::span(handles, info->commandBufferCount)) {
                  device.secondaries.erase(handle);
                  if (info->level == VK_COMMAND_BUFFER_LEVEL_SECONDARY)
                    device.secondaries.insert(handle);
                }
              });
  hooks.around(REFRAST_CALL(vkBeginCommandBuffer),
               [](TrackedDevice& device, auto next, VkCommandBuffer handle, auto* info) {
                 track(device, [&] { device.recordings.add(handle); });
                 recordInto(device, handle, "vkBeginCommandBuffer", [&](const CommandRecorder&) {
                   checkBegin(*info, device.secondaries.contains(handle));
                 });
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
                   requireUsable(secondary.get(), "command buffer");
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
  addModeHooks(hooks);
  addCommandBufferHooks(hooks);
}

}  // namespace refrast::front
