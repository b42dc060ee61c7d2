// Vulkan spec, framebuffer-blending. `T` is any number with T(float), +, -, * and with min and max
// found by argument: float, a SIMD vector or an interval.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <array>
#include <cstdlib>

namespace refrast {

// RGBA each. For a normalized attachment the caller clamps these, and each factor, to its range.
template <class T>
struct BlendOperands {
  std::array<T, 4> source, source1, destination, constant;
};

// Vulkan spec, framebuffer-blendfactors: the factor for component `c`, where 3 is alpha.
template <class T>
[[gnu::always_inline]] inline T blendFactor(VkBlendFactor factor, const BlendOperands<T>& in,
                                            int c) {
  using std::min;
  const T one(1.0f);
  switch (factor) {
    case VK_BLEND_FACTOR_ZERO: return T(0.0f);
    case VK_BLEND_FACTOR_ONE: return one;
    case VK_BLEND_FACTOR_SRC_COLOR: return in.source[c];
    case VK_BLEND_FACTOR_ONE_MINUS_SRC_COLOR: return one - in.source[c];
    case VK_BLEND_FACTOR_DST_COLOR: return in.destination[c];
    case VK_BLEND_FACTOR_ONE_MINUS_DST_COLOR: return one - in.destination[c];
    case VK_BLEND_FACTOR_SRC_ALPHA: return in.source[3];
    case VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA: return one - in.source[3];
    case VK_BLEND_FACTOR_DST_ALPHA: return in.destination[3];
    case VK_BLEND_FACTOR_ONE_MINUS_DST_ALPHA: return one - in.destination[3];
    case VK_BLEND_FACTOR_CONSTANT_COLOR: return in.constant[c];
    case VK_BLEND_FACTOR_ONE_MINUS_CONSTANT_COLOR: return one - in.constant[c];
    case VK_BLEND_FACTOR_CONSTANT_ALPHA: return in.constant[3];
    case VK_BLEND_FACTOR_ONE_MINUS_CONSTANT_ALPHA: return one - in.constant[3];
    case VK_BLEND_FACTOR_SRC_ALPHA_SATURATE:
      return c == 3 ? one : T(min(in.source[3], T(one - in.destination[3])));
    case VK_BLEND_FACTOR_SRC1_COLOR: return in.source1[c];
    case VK_BLEND_FACTOR_ONE_MINUS_SRC1_COLOR: return one - in.source1[c];
    case VK_BLEND_FACTOR_SRC1_ALPHA: return in.source1[3];
    case VK_BLEND_FACTOR_ONE_MINUS_SRC1_ALPHA: return one - in.source1[3];
    default: std::abort();  // Our bug: validation rejects other values.
  }
}

// Vulkan spec, framebuffer-blendoperations.
template <class T>
[[gnu::always_inline]] inline T applyBlendOp(VkBlendOp op, const T& source, const T& sourceFactor,
                                             const T& destination, const T& destinationFactor) {
  using std::max;
  using std::min;
  switch (op) {
    case VK_BLEND_OP_ADD: return source * sourceFactor + destination * destinationFactor;
    case VK_BLEND_OP_SUBTRACT: return source * sourceFactor - destination * destinationFactor;
    case VK_BLEND_OP_REVERSE_SUBTRACT:
      return destination * destinationFactor - source * sourceFactor;
    case VK_BLEND_OP_MIN: return min(source, destination);
    case VK_BLEND_OP_MAX: return max(source, destination);
    default: std::abort();  // Our bug: validation rejects other values.
  }
}

struct BlendEquation {
  VkBlendFactor sourceFactor, destinationFactor;
  VkBlendOp op;
};

inline BlendEquation blendEquation(const VkPipelineColorBlendAttachmentState& state, int c) {
  if (c == 3) return {state.srcAlphaBlendFactor, state.dstAlphaBlendFactor, state.alphaBlendOp};
  return {state.srcColorBlendFactor, state.dstColorBlendFactor, state.colorBlendOp};
}

}  // namespace refrast
