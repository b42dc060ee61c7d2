// Input assembly in bounded pieces, with each vertex listed once so that it is shaded once.
#pragma once

#include "refrast/assembly/input_assembly.h"
#include "refrast/assembly/primitives.h"

namespace refrast {

// A place among the primitives of one instance.
class PrimitiveCursor {
 public:
  // `count` primitives of one run, from its primitive `first` on.
  struct Stretch {
    uint32_t runStart, runPrimitives, first, count;
  };

  PrimitiveCursor() = default;
  PrimitiveCursor(const Topology& topology, const VertexSequence& sequence) {
    enterRun(topology, sequence, 0);
  }

  uint32_t primitiveId() const { return id_; }
  // Moves past at most `limit` primitives. The count is 0 at the end of the draw.
  Stretch take(const Topology& topology, const VertexSequence& sequence, uint32_t limit);

 private:
  void enterRun(const Topology& topology, const VertexSequence& sequence, uint32_t start);

  uint32_t runStart_ = 0, runEnd_ = 0, runPrimitives_ = 0, next_ = 0, id_ = 0;
};

class PrimitiveAssembler {
 public:
  // A piece's primitives times Topology::size() may not exceed this.
  static constexpr uint32_t maxVertices = 0xFFFF;

  struct Rules {
    Topology topology;
    VkProvokingVertexModeEXT provokingVertexMode;
    bool keepsAdjacency;

    bool operator==(const Rules&) const = default;
  };

  // Fills in all of `list` but its layout and vertices.
  void assemble(const Rules& rules, const VertexSequence& sequence, PrimitiveCursor cursor,
                uint32_t count, PrimitiveList& list);

  // The VertexIndex of each of the vertices that the list's indices count.
  std::span<const uint32_t> vertexIndices() const { return {vertexIndices_.data(), vertexCount_}; }

 private:
  void addStretch(const Rules& rules, const VertexSequence& sequence,
                  const PrimitiveCursor::Stretch& stretch, uint32_t done, PrimitiveList& list);
  void addVertices(const VertexSequence& sequence, uint32_t first, uint32_t count, uint32_t* out);

  std::vector<uint32_t> vertexIndices_ = std::vector<uint32_t>(maxVertices + 1);
  uint32_t vertexCount_ = 0;
  // By the low bits of a VertexIndex: where it may be in vertexIndices_.
  std::vector<uint16_t> lastSeen_ = std::vector<uint16_t>(maxVertices + 1);
  std::vector<uint32_t> stretchVertices_;
};

}  // namespace refrast
