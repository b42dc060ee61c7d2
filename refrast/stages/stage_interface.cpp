#include "refrast/stages/stage_interface.h"

#include <algorithm>

namespace refrast {

VertexLayout outputLayout(const ir::Program& program) {
  VertexLayout layout;
  for (const ir::Slot& slot : program.outputs) {
    switch (slot.builtIn) {
      case SpvBuiltInPointSize: layout.pointSize = layout.words++; break;
      case SpvBuiltInLayer: layout.layer = layout.words++; break;
      case SpvBuiltInViewportIndex: layout.viewportIndex = layout.words++; break;
      case SpvBuiltInPrimitiveId: layout.primitiveId = layout.words++; break;
      case SpvBuiltInClipDistance: ++layout.clipDistances; break;
      case SpvBuiltInCullDistance: ++layout.cullDistances; break;
      case noBuiltIn: {
        const size_t index = 4 * size_t{slot.location} + slot.component;
        layout.components.resize(std::max(layout.components.size(), index + 1),
                                 VertexLayout::absent);
        layout.components[index] = layout.words++;
        break;
      }
      default: break;
    }
  }
  if (layout.clipDistances) layout.clipDistance = layout.words;
  layout.words += layout.clipDistances;
  if (layout.cullDistances) layout.cullDistance = layout.words;
  layout.words += layout.cullDistances;
  return layout;
}

uint32_t vertexWord(const VertexLayout& layout, const ir::Slot& slot) {
  const auto element = [&](uint32_t first, uint32_t count) {
    return slot.component < count ? first + slot.component : VertexLayout::absent;
  };
  switch (slot.builtIn) {
    case noBuiltIn: return layout.component(slot.location, slot.component);
    case SpvBuiltInPosition: return element(VertexLayout::position, 4);
    case SpvBuiltInPointSize: return layout.pointSize;
    case SpvBuiltInLayer: return layout.layer;
    case SpvBuiltInViewportIndex: return layout.viewportIndex;
    case SpvBuiltInPrimitiveId: return layout.primitiveId;
    case SpvBuiltInClipDistance: return element(layout.clipDistance, layout.clipDistances);
    case SpvBuiltInCullDistance: return element(layout.cullDistance, layout.cullDistances);
    default: return VertexLayout::absent;
  }
}

std::vector<uint32_t> vertexWords(const VertexLayout& layout, const std::vector<ir::Slot>& slots) {
  std::vector<uint32_t> words;
  for (const ir::Slot& slot : slots) words.push_back(vertexWord(layout, slot));
  return words;
}

uint32_t primitiveInput(const PrimitiveList& list, size_t primitive, const ir::Slot& slot,
                        uint32_t word) {
  if (slot.builtIn == SpvBuiltInPrimitiveId) return list.ids[primitive];
  if (slot.builtIn == SpvBuiltInPatchVertices) return list.size;
  if (word == VertexLayout::absent || slot.vertex >= list.size) return 0;
  return list.vertex(primitive, slot.vertex)[word];
}

void resetList(PrimitiveList& list, const VertexLayout& layout, uint32_t size) {
  list.layout = &layout;
  list.size = size;
  list.vertices.clear();
  list.indices.clear();
  list.ids.clear();
  list.provoking.clear();
  list.continuesStrip.clear();
}

}  // namespace refrast
