#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <cstdlib>

namespace refrast {

// Vulkan spec, framebuffer-logicop, on the stored bits of source `s` and destination `d`.
inline uint32_t applyLogicOp(VkLogicOp op, uint32_t s, uint32_t d) {
  switch (op) {
    case VK_LOGIC_OP_CLEAR: return 0;
    case VK_LOGIC_OP_AND: return s & d;
    case VK_LOGIC_OP_AND_REVERSE: return s & ~d;
    case VK_LOGIC_OP_COPY: return s;
    case VK_LOGIC_OP_AND_INVERTED: return ~s & d;
    case VK_LOGIC_OP_NO_OP: return d;
    case VK_LOGIC_OP_XOR: return s ^ d;
    case VK_LOGIC_OP_OR: return s | d;
    case VK_LOGIC_OP_NOR: return ~(s | d);
    case VK_LOGIC_OP_EQUIVALENT: return ~(s ^ d);
    case VK_LOGIC_OP_INVERT: return ~d;
    case VK_LOGIC_OP_OR_REVERSE: return s | ~d;
    case VK_LOGIC_OP_COPY_INVERTED: return ~s;
    case VK_LOGIC_OP_OR_INVERTED: return ~s | d;
    case VK_LOGIC_OP_NAND: return ~(s & d);
    case VK_LOGIC_OP_SET: return ~0u;
    default: std::abort();  // Our bug: validation rejects other values.
  }
}

}  // namespace refrast
