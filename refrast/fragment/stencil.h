// Vulkan spec, fragops-stencil, for 8-bit stencil samples.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>

namespace refrast {

bool stencilTestPasses(const VkStencilOpState& face, uint32_t stored);

// Which of the face's three operations applies.
VkStencilOp selectStencilOp(const VkStencilOpState& face, bool stencilPassed, bool depthPassed);

// The sample's new value.
uint32_t applyStencilOp(VkStencilOp op, uint32_t stored, uint32_t reference, uint32_t writeMask);

}  // namespace refrast
