#pragma once

#include <cstddef>

#include "refrast/format/format.h"

namespace refrast {

// Vulkan spec, renderpass-resolve-operations, for a run of `count` texels. Sample s of the run
// starts at source + s * planeBytes. sRGB is averaged as linear values, and the average of
// integers is sample 0.
void resolveTexels(const FormatInfo& format, VkResolveModeFlagBits mode, const uint8_t* source,
                   size_t planeBytes, uint32_t samples, size_t count, uint8_t* destination);

}  // namespace refrast
