#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdlib>

namespace refrast {

// Vulkan spec, VkCompareOp. For the depth test `reference` is the fragment's depth and `test` the
// stored one.
template <class T>
bool applyCompareOp(VkCompareOp op, T reference, T test) {
  switch (op) {
    case VK_COMPARE_OP_NEVER: return false;
    case VK_COMPARE_OP_LESS: return reference < test;
    case VK_COMPARE_OP_EQUAL: return reference == test;
    case VK_COMPARE_OP_LESS_OR_EQUAL: return reference <= test;
    case VK_COMPARE_OP_GREATER: return reference > test;
    case VK_COMPARE_OP_NOT_EQUAL: return reference != test;
    case VK_COMPARE_OP_GREATER_OR_EQUAL: return reference >= test;
    case VK_COMPARE_OP_ALWAYS: return true;
    default: std::abort();  // Our bug: validation rejects other values.
  }
}

}  // namespace refrast
