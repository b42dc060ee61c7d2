// Clears, copies, blits and resolves, on a Frame whose objects have their full size. A region
// that leaves its image or buffer throws Error.
#pragma once

#include "refrast/scene.h"

namespace refrast {

// Runs any command from clearImage to updateBuffer. Returns false for all others.
bool runTransfer(const Scene& scene, const Command& command, Frame& frame);

// A rectangle of some layers (or slices) of an attachment, counted from the view's base layer.
using AttachmentRegion = VkClearRect;

// Clears every sample of one aspect: a load op, or vkCmdClearAttachments.
void clearAttachment(const Scene& scene, const ImageView& view, VkImageAspectFlagBits aspect,
                     const VkClearValue& value, const AttachmentRegion& region, Frame& frame);

// Resolves one aspect of attachment.view into its resolveView, on the calling thread. Threads
// may resolve disjoint regions at once.
void resolveAttachment(const Scene& scene, const Attachment& attachment,
                       VkImageAspectFlagBits aspect, const AttachmentRegion& region, Frame& frame);

}  // namespace refrast
