// Clears, copies, blits and resolves. A region that leaves its image or buffer throws Error.
#pragma once

#include "refrast/memory/memory_table.h"

namespace refrast {

// Runs any command from clearImage to updateBuffer. Returns false for all others.
bool runTransfer(const Command& command, const MemoryTable& memory);

// A rectangle of some layers (or slices) of an attachment, counted from the view's base layer.
using AttachmentRegion = VkClearRect;

// Clears every sample of one aspect: a load op, or vkCmdClearAttachments.
void clearAttachment(const ImageView& view, VkImageAspectFlagBits aspect, const VkClearValue& value,
                     const AttachmentRegion& region, const MemoryTable& memory);

}  // namespace refrast
