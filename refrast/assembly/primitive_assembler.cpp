#include "refrast/assembly/primitive_assembler.h"

#include <numeric>

namespace refrast {
namespace {

// Its primitives share no vertex.
bool isList(const Topology& topology) { return topology.vertex(1, 0, 2) == topology.size(); }

// Topology::vertex for the commonest strip.
void expandTriangleStrip(const uint32_t* vertices, bool startsOdd, uint32_t count, uint32_t* out) {
  for (uint32_t i = 0; i < count; ++i, out += 3) {
    const uint32_t odd = (i + startsOdd) % 2;
    out[0] = vertices[i];
    out[1] = vertices[i + 1 + odd];
    out[2] = vertices[i + 2 - odd];
  }
}

}  // namespace

void PrimitiveCursor::enterRun(const Topology& topology, const VertexSequence& sequence,
                               uint32_t start) {
  runStart_ = start;
  runEnd_ = sequence.nextRestart(start);
  runPrimitives_ = topology.primitiveCount(runEnd_ - start);
  next_ = 0;
}

PrimitiveCursor::Stretch PrimitiveCursor::take(const Topology& topology,
                                               const VertexSequence& sequence, uint32_t limit) {
  while (next_ == runPrimitives_ && runEnd_ < sequence.size()) {
    enterRun(topology, sequence, runEnd_ + 1);
  }
  const Stretch stretch = {runStart_, runPrimitives_, next_,
                           std::min(limit, runPrimitives_ - next_)};
  next_ += stretch.count;
  id_ += stretch.count;
  return stretch;
}

void PrimitiveAssembler::assemble(const Rules& rules, const VertexSequence& sequence,
                                  PrimitiveCursor cursor, uint32_t count, PrimitiveList& list) {
  const Topology& topology = rules.topology;
  list.size = rules.keepsAdjacency ? topology.size() : topology.mainSize();
  list.indices.resize(size_t{count} * list.size);
  list.ids.resize(count);
  std::iota(list.ids.begin(), list.ids.end(), cursor.primitiveId());
  list.provoking.assign(count, 0);
  list.continuesStrip.assign(topology.mainSize() == 2 ? count : 0, false);
  vertexCount_ = 0;
  for (uint32_t done = 0; done < count;) {
    const PrimitiveCursor::Stretch stretch = cursor.take(topology, sequence, count - done);
    // A shader that stores to the index buffer can end the draw early.
    if (stretch.count == 0) return list.ids.resize(done);
    addStretch(rules, sequence, stretch, done, list);
    done += stretch.count;
  }
}

void PrimitiveAssembler::addStretch(const Rules& rules, const VertexSequence& sequence,
                                    const PrimitiveCursor::Stretch& stretch, uint32_t done,
                                    PrimitiveList& list) {
  const Topology& topology = rules.topology;
  const uint32_t size = topology.size(), end = stretch.first + stretch.count;
  const bool whole = list.size == size, isFan = topology.type == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN;
  const auto vertex = [&](uint32_t i, uint32_t k) {
    return topology.vertex(i, k, stretch.runPrimitives);
  };
  uint32_t* out = &list.indices[size_t{done} * list.size];

  if (whole && isList(topology)) {
    addVertices(sequence, stretch.runStart + stretch.first * size, stretch.count * size, out);
  } else {
    // The stretch uses the run's vertices from `low` to `high`, and a fan's first one.
    uint32_t low = ~0u, high = 0, hub = 0;
    for (uint32_t k = 0; k < size - isFan; ++k) {
      low = std::min(low, vertex(stretch.first, k));
      high = std::max(high, vertex(end - 1, k));
    }
    if (isFan) addVertices(sequence, stretch.runStart, 1, &hub);
    stretchVertices_.resize(std::max<size_t>(stretchVertices_.size(), high - low + 1));
    addVertices(sequence, stretch.runStart + low, high - low + 1, stretchVertices_.data());
    if (topology.type == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP) {
      expandTriangleStrip(stretchVertices_.data(), stretch.first % 2 != 0, stretch.count, out);
    } else {
      for (uint32_t i = stretch.first; i < end; ++i) {
        for (uint32_t corner = 0; corner < list.size; ++corner) {
          const uint32_t at = vertex(i, whole ? corner : topology.mainVertex(corner));
          *out++ = at < low ? hub : stretchVertices_[at - low];
        }
      }
    }
  }

  const bool provokesFirst = topology.provoking(0, rules.provokingVertexMode) == 0;
  const bool isLineStrip = topology.mainSize() == 2 && !isList(topology);
  for (uint32_t i = 0; i < stretch.count && (isLineStrip || !provokesFirst); ++i) {
    const uint32_t k = topology.provoking(stretch.first + i, rules.provokingVertexMode);
    list.provoking[done + i] = static_cast<uint8_t>(whole ? k : k / 2);
    if (isLineStrip) list.continuesStrip[done + i] = stretch.first + i > 0;
  }
}

// The loop has no branch, since whether a vertex is new is hard to predict.
void PrimitiveAssembler::addVertices(const VertexSequence& sequence, uint32_t first, uint32_t count,
                                     uint32_t* out) {
  uint32_t* const listed = vertexIndices_.data();
  uint32_t next = vertexCount_;
  if (!sequence.indexed()) {
    sequence.vertexIndices(first, count, listed + next);
    std::iota(out, out + count, next);
    vertexCount_ += count;
    return;
  }
  sequence.vertexIndices(first, count, out);
  uint16_t* const lastSeen = lastSeen_.data();
  for (uint32_t i = 0; i < count; ++i) {
    const uint32_t index = out[i], seen = lastSeen[index & maxVertices];
    const uint32_t isNew = (seen >= next) | (listed[seen] != index);
    const uint32_t position = seen ^ ((seen ^ next) & -isNew);
    listed[next] = index;
    lastSeen[index & maxVertices] = static_cast<uint16_t>(position);
    out[i] = position;
    next += isNew;
  }
  vertexCount_ = next;
}

}  // namespace refrast
