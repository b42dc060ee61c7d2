#include "refrast/assembly/vertex_input.h"

namespace refrast {

std::optional<VertexAttribute> findVertexAttribute(const GraphicsState& state, uint32_t location) {
  for (const VkVertexInputAttributeDescription& description : state.vertexAttributes) {
    if (description.location != location) continue;
    for (const VertexBinding& binding : state.vertexBindings) {
      if (binding.binding == description.binding) return VertexAttribute{description, binding};
    }
  }
  return std::nullopt;
}

}  // namespace refrast
