// Copies, clears and barriers. Each region becomes a command of its own.
#include <cstring>
#include <tuple>

#include "vk/front/hooks.h"

namespace refrast::front {
namespace {

// These take a region of either version of a command.

template <class Region>
void copyBuffer(const CommandRecorder& recorder, VkBuffer source, VkBuffer target,
                const Region& r) {
  recorder.add(op::CopyBuffer{{recorder.device.buffers[source], r.srcOffset, r.size},
                              {recorder.device.buffers[target], r.dstOffset, r.size}});
}

template <class Region>
void copyImage(const CommandRecorder& recorder, VkImage source, VkImage target, const Region& r,
               bool resolves) {
  recorder.add(
      op::CopyImage{recorder.device.images[source],
                    recorder.device.images[target],
                    {r.srcSubresource, r.srcOffset, r.dstSubresource, r.dstOffset, r.extent},
                    resolves});
}

template <class Region>
void blitImage(const CommandRecorder& recorder, VkImage source, VkImage target, const Region& r,
               VkFilter filter) {
  const VkImageBlit region = {r.srcSubresource,
                              {r.srcOffsets[0], r.srcOffsets[1]},
                              r.dstSubresource,
                              {r.dstOffsets[0], r.dstOffsets[1]}};
  recorder.add(op::BlitImage{recorder.device.images[source], recorder.device.images[target], region,
                             filter});
}

template <class Region>
void copyBufferAndImage(const CommandRecorder& recorder, VkBuffer buffer, VkImage image,
                        const Region& r, bool toImage) {
  const VkBufferImageCopy region = {r.bufferOffset,     r.bufferRowLength, r.bufferImageHeight,
                                    r.imageSubresource, r.imageOffset,     r.imageExtent};
  recorder.add(op::CopyBufferAndImage{recorder.device.buffers[buffer],
                                      recorder.device.images[image], region, toImage});
}

void addCopyHooks(Hooks& hooks) {
  using Recorder = const CommandRecorder&;
  hooks.record(REFRAST_CALL(vkCmdCopyBuffer),
               [](Recorder recorder, auto from, auto to, uint32_t count, auto* regions) {
                 for (const auto& each : std::span(regions, count))
                   copyBuffer(recorder, from, to, each);
               });
  hooks.record(REFRAST_CALL(vkCmdCopyImage), [](Recorder recorder, auto from, auto, auto to, auto,
                                                uint32_t count, auto* regions) {
    for (const auto& each : std::span(regions, count)) copyImage(recorder, from, to, each, false);
  });
  hooks.record(REFRAST_CALL(vkCmdResolveImage), [](Recorder recorder, auto from, auto, auto to,
                                                   auto, uint32_t count, auto* regions) {
    for (const auto& each : std::span(regions, count)) copyImage(recorder, from, to, each, true);
  });
  hooks.record(REFRAST_CALL(vkCmdBlitImage), [](Recorder recorder, auto from, auto, auto to, auto,
                                                uint32_t count, auto* regions, VkFilter filter) {
    for (const auto& each : std::span(regions, count)) blitImage(recorder, from, to, each, filter);
  });
  hooks.record(REFRAST_CALL(vkCmdCopyBufferToImage),
               [](Recorder recorder, auto buffer, auto image, auto, uint32_t count, auto* regions) {
                 for (const auto& each : std::span(regions, count))
                   copyBufferAndImage(recorder, buffer, image, each, true);
               });
  hooks.record(REFRAST_CALL(vkCmdCopyImageToBuffer),
               [](Recorder recorder, auto image, auto, auto buffer, uint32_t count, auto* regions) {
                 for (const auto& each : std::span(regions, count))
                   copyBufferAndImage(recorder, buffer, image, each, false);
               });
}

template <class Info>
auto regionsOf(const Info& info) {
  const std::span regions(info.pRegions, info.regionCount);
  requireNone(unknownIn(info));
  for (const auto& each : regions) requireNone(unknownIn(each));
  return regions;
}

void addCopy2Hooks(Hooks& hooks) {
  using Recorder = const CommandRecorder&;
  hooks.record(REFRAST_CALL(vkCmdCopyBuffer2), [](Recorder recorder, auto* info) {
    for (const auto& each : regionsOf(*info))
      copyBuffer(recorder, info->srcBuffer, info->dstBuffer, each);
  });
  hooks.record(REFRAST_CALL(vkCmdCopyImage2), [](Recorder recorder, auto* info) {
    for (const auto& each : regionsOf(*info))
      copyImage(recorder, info->srcImage, info->dstImage, each, false);
  });
  hooks.record(REFRAST_CALL(vkCmdResolveImage2), [](Recorder recorder, auto* info) {
    for (const auto& each : regionsOf(*info))
      copyImage(recorder, info->srcImage, info->dstImage, each, true);
  });
  hooks.record(REFRAST_CALL(vkCmdBlitImage2), [](Recorder recorder, auto* info) {
    for (const auto& each : regionsOf(*info))
      blitImage(recorder, info->srcImage, info->dstImage, each, info->filter);
  });
  hooks.record(REFRAST_CALL(vkCmdCopyBufferToImage2), [](Recorder recorder, auto* info) {
    for (const auto& each : regionsOf(*info))
      copyBufferAndImage(recorder, info->srcBuffer, info->dstImage, each, true);
  });
  hooks.record(REFRAST_CALL(vkCmdCopyImageToBuffer2), [](Recorder recorder, auto* info) {
    for (const auto& each : regionsOf(*info))
      copyBufferAndImage(recorder, info->dstBuffer, info->srcImage, each, false);
  });
}

void addFillHooks(Hooks& hooks) {
  const auto clear = [](const CommandRecorder& recorder, VkImage handle, VkImageLayout, auto* given,
                        uint32_t count, const VkImageSubresourceRange* ranges) {
    VkClearValue value = {};
    std::memcpy(&value, given, sizeof *given);
    for (const VkImageSubresourceRange& range : std::span(ranges, count)) {
      recorder.add(op::ClearImage{recorder.device.images[handle], range, value});
    }
  };
  hooks.record(REFRAST_CALL(vkCmdClearColorImage), clear);
  hooks.record(REFRAST_CALL(vkCmdClearDepthStencilImage), clear);
  hooks.record(
      REFRAST_CALL(vkCmdFillBuffer), [](const CommandRecorder& recorder, VkBuffer handle,
                                        VkDeviceSize offset, VkDeviceSize size, uint32_t data) {
        recorder.add(op::FillBuffer{{recorder.device.buffers[handle], offset, size}, data});
      });
  hooks.record(REFRAST_CALL(vkCmdUpdateBuffer),
               [](const CommandRecorder& recorder, VkBuffer handle, VkDeviceSize offset,
                  VkDeviceSize size, const void* data) {
                 recorder.add(op::UpdateBuffer{{recorder.device.buffers[handle], offset, size},
                                               copyOf(static_cast<const uint8_t*>(data), size)});
               });
}

template <class Barrier>
void checkBarriers(const Barrier* barriers, uint32_t count) {
  for (const Barrier& each : std::span(barriers, count)) {
    requireNone(unknownIn(each, {acquireUnmodifiedType, accessFlags3Type}));
  }
}

template <class Barrier>
void addBarriers(const CommandRecorder& recorder, const Barrier* barriers, uint32_t count) {
  checkBarriers(barriers, count);
  for (const Barrier& each : std::span(barriers, count)) {
    recorder.changeLayout({recorder.device.images[each.image], each.subresourceRange,
                           each.oldLayout, each.newLayout, each.srcQueueFamilyIndex,
                           each.dstQueueFamilyIndex});
  }
}

// A dependency's flags only narrow or widen an order, which a scene has in full.
void addBarriers(const CommandRecorder& recorder, const VkDependencyInfo& info) {
  requireNone(unknownIn(info));
  checkBarriers(info.pMemoryBarriers, info.memoryBarrierCount);
  checkBarriers(info.pBufferMemoryBarriers, info.bufferMemoryBarrierCount);
  addBarriers(recorder, info.pImageMemoryBarriers, info.imageMemoryBarrierCount);
}

void transitionOnHost(TrackedDevice& device, const VkHostImageLayoutTransitionInfo& info) {
  const ImagePtr image = device.images[info.image];
  if (!image) return;
  if (image->problem.empty()) image->problem = unknownIn(info);
  device.apply({image, info.subresourceRange, info.oldLayout, info.newLayout},
               VK_QUEUE_FAMILY_IGNORED);
}

void addBarrierHooks(Hooks& hooks) {
  const auto endsInBarriers = [](const CommandRecorder& recorder, auto... parameters) {
    const std::tuple all(parameters...);
    constexpr size_t end = sizeof...(parameters);
    checkBarriers(std::get<end - 5>(all), std::get<end - 6>(all));
    checkBarriers(std::get<end - 3>(all), std::get<end - 4>(all));
    addBarriers(recorder, std::get<end - 1>(all), std::get<end - 2>(all));
  };
  hooks.after(REFRAST_CALL(vkTransitionImageLayout),
              [](TrackedDevice& device, uint32_t count, auto* infos) {
                for (const auto& each : std::span(infos, count)) transitionOnHost(device, each);
              });
  hooks.record(REFRAST_CALL(vkCmdPipelineBarrier), endsInBarriers);
  hooks.record(REFRAST_CALL(vkCmdWaitEvents), endsInBarriers);
  hooks.record(REFRAST_CALL(vkCmdPipelineBarrier2),
               [](const CommandRecorder& recorder, auto* info) { addBarriers(recorder, *info); });
  hooks.record(REFRAST_CALL(vkCmdWaitEvents2),
               [](const CommandRecorder& recorder, uint32_t count, auto*, auto* infos) {
                 for (const VkDependencyInfo& each : std::span(infos, count)) {
                   addBarriers(recorder, each);
                 }
               });
}

}  // namespace

void addTransferHooks(Hooks& hooks) {
  addCopyHooks(hooks);
  addCopy2Hooks(hooks);
  addFillHooks(hooks);
  addBarrierHooks(hooks);
}

}  // namespace refrast::front
