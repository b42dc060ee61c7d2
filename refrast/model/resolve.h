#pragma once

#include "refrast/attachment/framebuffer.h"
#include "refrast/model/choices.h"
#include "refrast/model/focus.h"

namespace refrast::model {

// In both, `focus` may be null.

// Vulkan spec, renderpass-resolve-operations, for each attachment that has one.
void resolveAttachments(const Choices& choices, const Framebuffer& framebuffer, const Focus* focus);

// Vulkan spec, copies-resolve: the device picks the mode. Throws Error.
void resolveImage(const Choices& choices, const cmd::ResolveImage& command,
                  const MemoryTable& memory, const Focus* focus);

}  // namespace refrast::model
