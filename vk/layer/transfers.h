// A program's copies and clears as a scene's.
#pragma once

#include "vk/layer/buffer_uses.h"
#include "vk/layer/image_uses.h"

namespace refrast::capture {

VkImageSubresourceRange rangeOf(const VkImageSubresourceLayers& layers);
// How much of its buffer the region covers.
VkDeviceSize bufferBytes(const TrackedImage& image, const VkBufferImageCopy& region);

// Notes what the command uses. Throws Error when a scene cannot hold that.
Command sceneCommand(const Transfer& transfer, ImageUses& images, BufferUses& buffers);

}  // namespace refrast::capture
