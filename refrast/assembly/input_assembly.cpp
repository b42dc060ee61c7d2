#include "refrast/assembly/input_assembly.h"

#include <algorithm>
#include <cstdlib>
#include <limits>
#include <numeric>

#include "refrast/base/fail.h"

namespace refrast {
namespace {

// Vulkan spec, drawing-triangle-strips-with-adjacency.
uint32_t adjacentStripVertex(uint32_t i, uint32_t k, uint32_t count) {
  const uint32_t before = i == 0 ? 1 : 2 * i - 2;
  const uint32_t after = 2 * i + (i + 1 == count ? 5 : 6);
  const std::array even = {2 * i, before, 2 * i + 2, after, 2 * i + 4, 2 * i + 3};
  const std::array odd = {2 * i, 2 * i + 3, 2 * i + 4, after, 2 * i + 2, before};
  return i % 2 == 0 ? even[k] : odd[k];
}

template <class Index>
void widenIndices(const uint8_t* bytes, uint32_t count, uint32_t offset, uint32_t* out) {
#pragma omp simd
  for (uint32_t i = 0; i < count; ++i) {
    Index index;
    std::memcpy(&index, bytes + size_t{i} * sizeof index, sizeof index);
    out[i] = index + offset;
  }
}

}  // namespace

uint32_t Topology::size() const {
  switch (type) {
    case VK_PRIMITIVE_TOPOLOGY_POINT_LIST: return 1;
    case VK_PRIMITIVE_TOPOLOGY_LINE_LIST:
    case VK_PRIMITIVE_TOPOLOGY_LINE_STRIP: return 2;
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST:
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP:
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN: return 3;
    case VK_PRIMITIVE_TOPOLOGY_LINE_LIST_WITH_ADJACENCY:
    case VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY: return 4;
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY:
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY: return 6;
    case VK_PRIMITIVE_TOPOLOGY_PATCH_LIST: return patchControlPoints;
    default: std::abort();  // Our bug: validation rejects other values.
  }
}

uint32_t Topology::primitiveCount(uint32_t vertexCount) const {
  if (size() == 0 || vertexCount < size()) return 0;
  switch (type) {
    case VK_PRIMITIVE_TOPOLOGY_LINE_STRIP:
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP:
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN:
    case VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY: return vertexCount - size() + 1;
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY: return (vertexCount - 4) / 2;
    default: return vertexCount / size();
  }
}

uint32_t Topology::vertex(uint32_t i, uint32_t k, uint32_t count) const {
  switch (type) {
    case VK_PRIMITIVE_TOPOLOGY_LINE_STRIP:
    case VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY: return i + k;
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP:
      return std::array{i, i + 1 + i % 2, i + 2 - i % 2}[k];
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN: return std::array{i + 1, i + 2, 0u}[k];
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY:
      return adjacentStripVertex(i, k, count);
    default: return size() * i + k;
  }
}

uint32_t Topology::provoking(uint32_t i, VkProvokingVertexModeEXT mode) const {
  if (type == VK_PRIMITIVE_TOPOLOGY_PATCH_LIST) return 0;
  if (mode == VK_PROVOKING_VERTEX_MODE_FIRST_VERTEX_EXT) return mainVertex(0);
  switch (type) {
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP:
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY: return mainVertex(2 - i % 2);
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN: return 1;
    default: return mainVertex(mainSize() - 1);
  }
}

uint32_t Topology::mainSize() const {
  const bool adjacency = type != VK_PRIMITIVE_TOPOLOGY_PATCH_LIST && size() > 3;
  return adjacency ? size() / 2 : size();
}

uint32_t Topology::mainVertex(uint32_t corner) const {
  if (mainSize() == size()) return corner;
  return mainSize() == 2 ? corner + 1 : 2 * corner;
}

uint32_t indexBytes(VkIndexType type) {
  switch (type) {
    case VK_INDEX_TYPE_UINT8_EXT: return 1;
    case VK_INDEX_TYPE_UINT16: return 2;
    case VK_INDEX_TYPE_UINT32: return 4;
    default: failInvalid("indexType {} is not UINT8, UINT16 or UINT32", static_cast<int>(type));
  }
}

VertexSequence::VertexSequence(const DrawParameters& draw, ByteSpan indexBuffer,
                               VkIndexType indexType, bool primitiveRestartEnable)
    : size_(draw.count), offset_(draw.baseVertex()) {
  if (!draw.indexed || draw.count == 0) return;
  indexBytes_ = indexBytes(indexType);
  restarts_ = primitiveRestartEnable;
  if ((uint64_t{draw.first} + draw.count) * indexBytes_ > indexBuffer.size()) {
    failInvalid("firstIndex {} and indexCount {} run past the {} indices in the index buffer",
                draw.first, draw.count, indexBuffer.size() / indexBytes_);
  }
  indices_ = indexBuffer.data() + size_t{draw.first} * indexBytes_;
}

void VertexSequence::vertexIndices(uint32_t first, uint32_t count, uint32_t* out) const {
  if (!indexed()) return std::iota(out, out + count, offset_ + first);
  const uint8_t* bytes = indices_ + size_t{first} * indexBytes_;
  switch (indexBytes_) {
    case 1: return widenIndices<uint8_t>(bytes, count, offset_, out);
    case 2: return widenIndices<uint16_t>(bytes, count, offset_, out);
    default: return widenIndices<uint32_t>(bytes, count, offset_, out);
  }
}

// The restart index is all ones, and is compared before vertexOffset is added.
uint32_t VertexSequence::nextRestart(uint32_t position) const {
  if (!restarts_) return size_;
  const auto scan = [&](auto restart) {
    for (; position < size_; ++position) {
      const uint8_t* index = indices_ + size_t{position} * sizeof restart;
      if (std::memcmp(index, &restart, sizeof restart) == 0) return position;
    }
    return size_;
  };
  switch (indexBytes_) {
    case 1: return scan(std::numeric_limits<uint8_t>::max());
    case 2: return scan(std::numeric_limits<uint16_t>::max());
    default: return scan(std::numeric_limits<uint32_t>::max());
  }
}

void assemblePrimitives(const GraphicsState& state, const VertexSequence& sequence,
                        const std::function<void(const AssembledPrimitive&)>& visit) {
  const Topology topology{state.topology, state.patchControlPoints};
  const bool lineStrip = state.topology == VK_PRIMITIVE_TOPOLOGY_LINE_STRIP ||
                         state.topology == VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY;
  AssembledPrimitive primitive{.size = topology.size()};
  for (uint32_t start = 0; start < sequence.size();) {
    const uint32_t end = sequence.nextRestart(start);
    const uint32_t count = topology.primitiveCount(end - start);
    for (uint32_t i = 0; i < count; ++i, ++primitive.id) {
      primitive.provoking = topology.provoking(i, state.provokingVertexMode);
      primitive.continuesStrip = lineStrip && i > 0;
      for (uint32_t k = 0; k < primitive.size; ++k) {
        primitive.vertices[k] = sequence.vertexIndex(start + topology.vertex(i, k, count));
      }
      visit(primitive);
    }
    start = end + 1;
  }
}

}  // namespace refrast
