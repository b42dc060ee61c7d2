#include "refrast/assembly/draw_parameters.h"

#include <algorithm>
#include <cstring>

#include "refrast/base/fail.h"
#include "refrast/base/limits.h"

namespace refrast {
namespace {

template <class Record>
Record readRecord(ByteSpan buffer, uint64_t offset, const char* member) {
  if (offset > buffer.size() || buffer.size() - offset < sizeof(Record)) {
    failInvalid("an indirect draw reads {} bytes at offset {} of its {}, which holds {}",
                sizeof(Record), offset, member, buffer.size());
  }
  Record record;
  std::memcpy(&record, buffer.data() + offset, sizeof record);
  return record;
}

DrawParameters readDraw(bool indexed, ByteSpan buffer, uint64_t offset) {
  if (indexed) {
    const auto draw = readRecord<VkDrawIndexedIndirectCommand>(buffer, offset, "buffer");
    return drawParameters(cmd::DrawIndexed{draw.indexCount, draw.instanceCount, draw.firstIndex,
                                           draw.vertexOffset, draw.firstInstance});
  }
  const auto draw = readRecord<VkDrawIndirectCommand>(buffer, offset, "buffer");
  return drawParameters(
      cmd::Draw{draw.vertexCount, draw.instanceCount, draw.firstVertex, draw.firstInstance});
}

}  // namespace

DrawParameters drawParameters(const cmd::Draw& command) {
  return {.count = command.vertexCount,
          .instanceCount = command.instanceCount,
          .first = command.firstVertex,
          .firstInstance = command.firstInstance};
}

DrawParameters drawParameters(const cmd::DrawIndexed& command) {
  return {.indexed = true,
          .count = command.indexCount,
          .instanceCount = command.instanceCount,
          .first = command.firstIndex,
          .vertexOffset = command.vertexOffset,
          .firstInstance = command.firstInstance};
}

std::vector<DrawParameters> decodeIndirectDraws(const cmd::DrawIndirect& command, ByteSpan buffer,
                                                ByteSpan countBuffer) {
  uint32_t count = command.drawCount;
  if (command.countBuffer != noId) {
    count = std::min(count,
                     readRecord<uint32_t>(countBuffer, command.countBufferOffset, "countBuffer"));
  }
  if (count > limits::indirectDraws) {
    failInvalid("drawCount {} is over the limit of {}", count, limits::indirectDraws);
  }
  std::vector<DrawParameters> draws;
  uint64_t vertices = 0;
  for (uint32_t i = 0; i < count; ++i) {
    DrawParameters draw =
        readDraw(command.indexed, buffer, command.offset + uint64_t{i} * command.stride);
    vertices += uint64_t{draw.count} * draw.instanceCount;
    if (vertices > limits::drawVertices) {
      failInvalid(
          "indirect draw {} has {} {} and instanceCount {}, which takes the command over "
          "the limit of {} vertices",
          i, command.indexed ? "indexCount" : "vertexCount", draw.count, draw.instanceCount,
          limits::drawVertices);
    }
    draw.drawIndex = i;
    draws.push_back(draw);
  }
  return draws;
}

}  // namespace refrast
