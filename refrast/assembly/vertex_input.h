// Vulkan spec, fxvertex-input-address-calculation: where a vertex attribute's bytes are.
#pragma once

#include <optional>

#include "refrast/assembly/draw_parameters.h"
#include "refrast/state/pipeline_state.h"

namespace refrast {

struct VertexAttribute {
  VkVertexInputAttributeDescription description = {};
  VertexBinding binding;

  // From the start of the bound range of the buffer.
  uint64_t offset(uint32_t vertexIndex, uint32_t instanceIndex, uint32_t firstInstance) const {
    uint32_t element = vertexIndex;
    if (binding.inputRate == VK_VERTEX_INPUT_RATE_INSTANCE) {
      element = firstInstance;
      if (binding.divisor != 0) element += (instanceIndex - firstInstance) / binding.divisor;
    }
    return uint64_t{element} * binding.stride + description.offset;
  }
};

// Empty when the state describes no attribute at this location, or not its binding.
std::optional<VertexAttribute> findVertexAttribute(const GraphicsState& state, uint32_t location);

// The `size` bytes at `offset` in the bound range, to be decoded as a texel. Null when they are
// not all inside it: the value is then undefined, and the renderer decodes zero bytes.
inline const uint8_t* attributeBytes(ByteSpan bound, uint64_t offset, uint32_t size) {
  return offset <= bound.size() && size <= bound.size() - offset ? bound.data() + offset : nullptr;
}

}  // namespace refrast
