// Vulkan spec, drawing-primitive-topologies: how a draw's vertices make primitives.
#pragma once

#include <array>
#include <cstring>
#include <functional>

#include "refrast/assembly/draw_parameters.h"
#include "refrast/base/limits.h"
#include "refrast/state/pipeline_state.h"

namespace refrast {

// A topology's equations. They count vertices from the start of a run: a whole draw, or the part
// of one between restarts.
struct Topology {
  VkPrimitiveTopology type = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
  uint32_t patchControlPoints = 0;

  bool operator==(const Topology&) const = default;

  // Vertices in a primitive, adjacent ones included.
  uint32_t size() const;
  uint32_t primitiveCount(uint32_t vertexCount) const;
  // Vertex `k` of primitive `i` in a run of `count` primitives.
  uint32_t vertex(uint32_t i, uint32_t k, uint32_t count) const;
  // The `k` of primitive i's provoking vertex; 0 for a patch.
  uint32_t provoking(uint32_t i, VkProvokingVertexModeEXT mode) const;
  // The primitive less its adjacent vertices: how many are left, and the `k` of each.
  uint32_t mainSize() const;
  uint32_t mainVertex(uint32_t corner) const;
};

uint32_t indexBytes(VkIndexType type);

// The vertices of one draw, by position from 0 to size() - 1.
class VertexSequence {
 public:
  VertexSequence() = default;
  // `indexBuffer` runs from the bound offset to the buffer's end, and is read by indexed draws
  // only. Throws Error when the draw runs past its end.
  VertexSequence(const DrawParameters& draw, ByteSpan indexBuffer, VkIndexType indexType,
                 bool primitiveRestartEnable);

  uint32_t size() const { return size_; }
  bool indexed() const { return indexBytes_ != 0; }
  bool operator==(const VertexSequence&) const = default;

  // The value of the VertexIndex built-in.
  uint32_t vertexIndex(uint32_t position) const {
    return offset_ + (indexed() ? index(position) : position);
  }
  // The same for `count` positions from `first` on.
  void vertexIndices(uint32_t first, uint32_t count, uint32_t* out) const;
  // The first restart index at or after `position`, or size() when there is none.
  uint32_t nextRestart(uint32_t position) const;

 private:
  uint32_t index(uint32_t position) const {
    uint32_t value = 0;
    std::memcpy(&value, indices_ + size_t{position} * indexBytes_, indexBytes_);
    return value;
  }

  const uint8_t* indices_ = nullptr;
  uint32_t indexBytes_ = 0, size_ = 0, offset_ = 0;
  bool restarts_ = false;
};

struct AssembledPrimitive {
  uint32_t id = 0;         // PrimitiveId: it runs on over restarts and starts anew each instance.
  uint32_t size = 0;       // Topology::size().
  uint32_t provoking = 0;  // Into `vertices`.
  bool continuesStrip = false;  // The line stipple counter runs on from the primitive before.
  std::array<uint32_t, limits::patchSize> vertices = {};  // VertexIndex values.
};

// Visits the primitives of one instance, in primitive order.
void assemblePrimitives(const GraphicsState& state, const VertexSequence& sequence,
                        const std::function<void(const AssembledPrimitive&)>& visit);

}  // namespace refrast
