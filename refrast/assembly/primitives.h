// Shaded vertices and primitives, as they pass from one shader stage to the next and on to
// clipping.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

namespace refrast {

// Where each value lies among a vertex's 32-bit words.
struct VertexLayout {
  static constexpr uint32_t absent = ~0u;
  static constexpr uint32_t position = 0;  // Four words, always there.

  uint32_t words = 4;
  uint32_t pointSize = absent, layer = absent, viewportIndex = absent, primitiveId = absent;
  uint32_t clipDistance = absent, clipDistances = 0;  // The first one, and how many follow it.
  uint32_t cullDistance = absent, cullDistances = 0;
  std::vector<uint32_t> components;  // By 4 * location + component; may be `absent`.

  uint32_t component(uint32_t location, uint32_t component) const {
    const size_t index = 4 * size_t{location} + component;
    return index < components.size() ? components[index] : absent;
  }
};

// A bounded run of primitives of one instance of one draw, in primitive order.
struct PrimitiveList {
  const VertexLayout* layout = nullptr;
  std::vector<uint32_t> vertices;  // layout->words words each.
  // Vertices in a primitive. Clipping takes 1, 2 or 3; a geometry shader 4 and 6 too; tessellation
  // takes patches.
  uint32_t size = 3;
  std::vector<uint32_t> indices;  // `size` each, in the order of the topology's equation.
  // One each of the following. `provoking` counts from the primitive's first index.
  std::vector<uint32_t> ids;  // PrimitiveId. After a geometry shader, layout->primitiveId counts.
  std::vector<uint8_t> provoking;
  std::vector<uint8_t> continuesStrip;  // Lines only: stipple runs on. May be empty for "never".

  size_t count() const { return ids.size(); }
  const uint32_t* vertex(size_t primitive, uint32_t k) const {
    return &vertices[size_t{indices[primitive * size + k]} * layout->words];
  }
};

// Takes a stage's output, in as many lists as keep memory bounded. A list is valid during the call.
using PrimitiveSink = std::function<void(const PrimitiveList&)>;

}  // namespace refrast
