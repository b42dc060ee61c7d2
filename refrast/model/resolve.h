#pragma once

#include "refrast/attachment/framebuffer.h"
#include "refrast/model/choices.h"

namespace refrast::model {

// Vulkan spec, renderpass-resolve-operations, for each attachment that has one.
void resolveAttachments(const Choices& choices, const Framebuffer& framebuffer);

// Vulkan spec, copies-resolve: the device picks the mode. Throws Error.
void resolveImage(const Choices& choices, const cmd::ResolveImage& command,
                  const MemoryTable& memory);

}  // namespace refrast::model
