#include "refrast/fragment/stencil.h"

#include <algorithm>

#include "refrast/state/compare_op.h"

namespace refrast {
namespace {

constexpr uint32_t maxValue = 0xFF;

uint32_t generateStencil(VkStencilOp op, uint32_t stored, uint32_t reference) {
  switch (op) {
    case VK_STENCIL_OP_KEEP: return stored;
    case VK_STENCIL_OP_ZERO: return 0;
    case VK_STENCIL_OP_REPLACE: return reference & maxValue;
    case VK_STENCIL_OP_INCREMENT_AND_CLAMP: return std::min(stored + 1, maxValue);
    case VK_STENCIL_OP_DECREMENT_AND_CLAMP: return stored == 0 ? 0 : stored - 1;
    case VK_STENCIL_OP_INVERT: return ~stored & maxValue;
    case VK_STENCIL_OP_INCREMENT_AND_WRAP: return (stored + 1) & maxValue;
    case VK_STENCIL_OP_DECREMENT_AND_WRAP: return (stored - 1) & maxValue;
    default: std::abort();  // Our bug: validation rejects other values.
  }
}

}  // namespace

bool stencilTestPasses(const VkStencilOpState& face, uint32_t stored) {
  const uint32_t mask = face.compareMask & maxValue;
  return applyCompareOp(face.compareOp, face.reference & mask, stored & mask);
}

VkStencilOp selectStencilOp(const VkStencilOpState& face, bool stencilPassed, bool depthPassed) {
  if (!stencilPassed) return face.failOp;
  return depthPassed ? face.passOp : face.depthFailOp;
}

uint32_t applyStencilOp(VkStencilOp op, uint32_t stored, uint32_t reference, uint32_t writeMask) {
  return (stored & ~writeMask) | (generateStencil(op, stored, reference) & writeMask);
}

}  // namespace refrast
