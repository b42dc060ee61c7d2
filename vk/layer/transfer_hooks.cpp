// Copies, clears and barriers. Each region becomes a command of its own.
#include "refrast/format/format.h"
#include "refrast/state/scene_queries.h"
#include "vk/layer/frame_builder.h"
#include "vk/layer/layer.h"

namespace refrast::capture {
namespace {

VkExtent3D extentBetween(const VkOffset3D (&corners)[2]) {
  return {static_cast<uint32_t>(std::abs(corners[1].x - corners[0].x)),
          static_cast<uint32_t>(std::abs(corners[1].y - corners[0].y)),
          static_cast<uint32_t>(std::abs(corners[1].z - corners[0].z))};
}

VkImageSubresourceRange rangeOf(const VkImageSubresourceLayers& layers) {
  return {layers.aspectMask, layers.mipLevel, 1, layers.baseArrayLayer, layers.layerCount};
}

Id readImage(FrameBuilder& frame, const ImagePtr& image, const VkImageSubresourceLayers& layers) {
  return frame.images().use(image, rangeOf(layers), Access::read);
}

Id writeImage(FrameBuilder& frame, const ImagePtr& image, const VkImageSubresourceLayers& layers,
              VkExtent3D extent) {
  requireUsable(image.get(), "image");
  const VkExtent3D level = levelExtent(image->description, layers.mipLevel);
  const bool whole =
      extent.width == level.width && extent.height == level.height && extent.depth == level.depth;
  return frame.images().use(image, rangeOf(layers), whole ? Access::overwrite : Access::write);
}

// Vulkan spec, copies-buffers-images-addressing: one past the last byte of the region.
VkDeviceSize bufferBytes(const ImagePtr& image, const VkBufferImageCopy& region) {
  requireUsable(image.get(), "image");
  const FormatInfo& format =
      aspectInfo(image->description.format, region.imageSubresource.aspectMask);
  const auto blocks = [&](VkDeviceSize texels) {
    return (texels + format.blockSize() - 1) / format.blockSize();
  };
  const VkExtent3D& extent = region.imageExtent;
  const VkDeviceSize row = blocks(std::max(region.bufferRowLength, extent.width));
  const VkDeviceSize rows = blocks(std::max(region.bufferImageHeight, extent.height));
  const VkDeviceSize slices = VkDeviceSize{extent.depth} * region.imageSubresource.layerCount;
  return (((slices - 1) * rows + blocks(extent.height) - 1) * row + blocks(extent.width)) *
         format.texelBytes;
}

// These take a region of either version of a command.

template <class Region>
void copyBuffer(const CommandRecorder& recorder, VkBuffer source, VkBuffer target,
                const Region& region) {
  const BoundBuffer from = {recorder.device.buffers[source], region.srcOffset, region.size};
  const BoundBuffer to = {recorder.device.buffers[target], region.dstOffset, region.size};
  recorder.add([from, to](FrameBuilder& frame) {
    frame.addOutside(cmd::CopyBuffer{frame.buffers().use(from, Access::read, "source"),
                                     frame.buffers().use(to, Access::write, "target"),
                                     {{0, 0, from.size}}});
  });
}

template <class Copy, class Region>
void copyImage(const CommandRecorder& recorder, VkImage source, VkImage target, const Region& r) {
  const typename decltype(Copy::regions)::value_type region = {
      r.srcSubresource, r.srcOffset, r.dstSubresource, r.dstOffset, r.extent};
  recorder.add([region, from = recorder.device.images[source],
                to = recorder.device.images[target]](FrameBuilder& frame) {
    const Id sourceId = readImage(frame, from, region.srcSubresource);
    // Between compressed and plain formats, the extent counts the source's texels.
    const bool alike = to && formatInfo(from->description.format).isCompressed() ==
                                 formatInfo(to->description.format).isCompressed();
    frame.addOutside(
        Copy{sourceId,
             writeImage(frame, to, region.dstSubresource, alike ? region.extent : VkExtent3D{}),
             {region}});
  });
}

template <class Region>
void blitImage(const CommandRecorder& recorder, VkImage source, VkImage target, const Region& r,
               VkFilter filter) {
  const VkImageBlit region = {r.srcSubresource,
                              {r.srcOffsets[0], r.srcOffsets[1]},
                              r.dstSubresource,
                              {r.dstOffsets[0], r.dstOffsets[1]}};
  recorder.add([=, from = recorder.device.images[source],
                to = recorder.device.images[target]](FrameBuilder& frame) {
    frame.addOutside(cmd::BlitImage{
        readImage(frame, from, region.srcSubresource),
        writeImage(frame, to, region.dstSubresource, extentBetween(region.dstOffsets)),
        {region},
        filter});
  });
}

template <class Region>
void copyBufferAndImage(const CommandRecorder& recorder, VkBuffer bufferHandle, VkImage imageHandle,
                        const Region& r, bool toImage) {
  const VkBufferImageCopy region = {
      0, r.bufferRowLength, r.bufferImageHeight, r.imageSubresource, r.imageOffset, r.imageExtent};
  recorder.add([region, toImage, offset = r.bufferOffset,
                buffer = recorder.device.buffers[bufferHandle],
                image = recorder.device.images[imageHandle]](FrameBuilder& frame) {
    const BoundBuffer bytes = {buffer, offset, bufferBytes(image, region)};
    if (toImage) {
      frame.addOutside(cmd::CopyBufferToImage{
          frame.buffers().use(bytes, Access::read, "source"),
          writeImage(frame, image, region.imageSubresource, region.imageExtent),
          {region}});
    } else {
      frame.addOutside(cmd::CopyImageToBuffer{readImage(frame, image, region.imageSubresource),
                                              frame.buffers().use(bytes, Access::write, "target"),
                                              {region}});
    }
  });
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
    for (const auto& each : std::span(regions, count))
      copyImage<cmd::CopyImage>(recorder, from, to, each);
  });
  hooks.record(REFRAST_CALL(vkCmdResolveImage), [](Recorder recorder, auto from, auto, auto to,
                                                   auto, uint32_t count, auto* regions) {
    for (const auto& each : std::span(regions, count))
      copyImage<cmd::ResolveImage>(recorder, from, to, each);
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

void addCopy2Hooks(Hooks& hooks) {
  using Recorder = const CommandRecorder&;
  hooks.record(REFRAST_CALL(vkCmdCopyBuffer2), [](Recorder recorder, auto* info) {
    for (const auto& each : std::span(info->pRegions, info->regionCount))
      copyBuffer(recorder, info->srcBuffer, info->dstBuffer, each);
  });
  hooks.record(REFRAST_CALL(vkCmdCopyImage2), [](Recorder recorder, auto* info) {
    for (const auto& each : std::span(info->pRegions, info->regionCount))
      copyImage<cmd::CopyImage>(recorder, info->srcImage, info->dstImage, each);
  });
  hooks.record(REFRAST_CALL(vkCmdResolveImage2), [](Recorder recorder, auto* info) {
    for (const auto& each : std::span(info->pRegions, info->regionCount))
      copyImage<cmd::ResolveImage>(recorder, info->srcImage, info->dstImage, each);
  });
  hooks.record(REFRAST_CALL(vkCmdBlitImage2), [](Recorder recorder, auto* info) {
    for (const auto& each : std::span(info->pRegions, info->regionCount))
      blitImage(recorder, info->srcImage, info->dstImage, each, info->filter);
  });
  hooks.record(REFRAST_CALL(vkCmdCopyBufferToImage2), [](Recorder recorder, auto* info) {
    for (const auto& each : std::span(info->pRegions, info->regionCount))
      copyBufferAndImage(recorder, info->srcBuffer, info->dstImage, each, true);
  });
  hooks.record(REFRAST_CALL(vkCmdCopyImageToBuffer2), [](Recorder recorder, auto* info) {
    for (const auto& each : std::span(info->pRegions, info->regionCount))
      copyBufferAndImage(recorder, info->dstBuffer, info->srcImage, each, false);
  });
}

void addFillHooks(Hooks& hooks) {
  const auto clear = [](const CommandRecorder& recorder, VkImage handle, VkImageLayout, auto* given,
                        uint32_t count, const VkImageSubresourceRange* ranges) {
    VkClearValue value = {};
    std::memcpy(&value, given, sizeof *given);
    for (const VkImageSubresourceRange& range : std::span(ranges, count)) {
      recorder.add([value, range, image = recorder.device.images[handle]](FrameBuilder& frame) {
        frame.addOutside(
            cmd::ClearImage{frame.images().use(image, range, Access::overwrite), value, {range}});
      });
    }
  };
  hooks.record(REFRAST_CALL(vkCmdClearColorImage), clear);
  hooks.record(REFRAST_CALL(vkCmdClearDepthStencilImage), clear);
  hooks.record(
      REFRAST_CALL(vkCmdFillBuffer), [](const CommandRecorder& recorder, VkBuffer handle,
                                        VkDeviceSize offset, VkDeviceSize size, uint32_t data) {
        recorder.add([data, target = BoundBuffer{recorder.device.buffers[handle], offset, size}](
                         FrameBuilder& frame) {
          const Id id = frame.buffers().use(target, Access::write, "target");
          frame.addOutside(cmd::FillBuffer{id, 0, target.reach() / 4 * 4, data});
        });
      });
  hooks.record(REFRAST_CALL(vkCmdUpdateBuffer), [](const CommandRecorder& recorder, VkBuffer handle,
                                                   VkDeviceSize offset, VkDeviceSize size,
                                                   const void* data) {
    recorder.add(
        [bytes = copyOf(static_cast<const uint8_t*>(data), size),
         target = BoundBuffer{recorder.device.buffers[handle], offset, size}](FrameBuilder& frame) {
          frame.addOutside(
              cmd::UpdateBuffer{frame.buffers().use(target, Access::write, "target"), 0, bytes});
        });
  });
}

template <class Barrier>
void addBarriers(const CommandRecorder& recorder, const Barrier* barriers, uint32_t count) {
  for (const Barrier& each : std::span(barriers, count)) {
    recorder.changeLayout({recorder.device.images[each.image], each.subresourceRange,
                           each.oldLayout, each.newLayout, each.srcQueueFamilyIndex,
                           each.dstQueueFamilyIndex});
  }
}

void addBarrierHooks(Hooks& hooks) {
  const auto lastTwoAreImageBarriers = [](const CommandRecorder& recorder, auto... parameters) {
    const std::tuple all(parameters...);
    addBarriers(recorder, std::get<sizeof...(parameters) - 1>(all),
                std::get<sizeof...(parameters) - 2>(all));
  };
  hooks.record(REFRAST_CALL(vkCmdPipelineBarrier), lastTwoAreImageBarriers);
  hooks.record(REFRAST_CALL(vkCmdWaitEvents), lastTwoAreImageBarriers);
  hooks.record(REFRAST_CALL(vkCmdPipelineBarrier2),
               [](const CommandRecorder& recorder, auto* info) {
                 addBarriers(recorder, info->pImageMemoryBarriers, info->imageMemoryBarrierCount);
               });
  hooks.record(REFRAST_CALL(vkCmdWaitEvents2),
               [](const CommandRecorder& recorder, uint32_t count, auto*, auto* infos) {
                 for (const VkDependencyInfo& each : std::span(infos, count)) {
                   addBarriers(recorder, each.pImageMemoryBarriers, each.imageMemoryBarrierCount);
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

}  // namespace refrast::capture
