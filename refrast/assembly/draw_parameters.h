// The draws that a drawing command stands for.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "refrast/base/byte_span.h"
#include "refrast/commands.h"

namespace refrast {

struct DrawParameters {
  bool indexed = false;
  uint32_t count = 0;  // vertexCount or indexCount.
  uint32_t instanceCount = 0;
  uint32_t first = 0;  // firstVertex or firstIndex.
  int32_t vertexOffset = 0;
  uint32_t firstInstance = 0;
  uint32_t drawIndex = 0;

  // The value of the BaseVertex built-in.
  uint32_t baseVertex() const { return indexed ? static_cast<uint32_t>(vertexOffset) : first; }
};

DrawParameters drawParameters(const cmd::Draw& command);
DrawParameters drawParameters(const cmd::DrawIndexed& command);

// `buffer` and `countBuffer` are the whole contents of the command's buffers as they stand when it
// runs. Throws Error when a record lies outside its buffer or a draw is over the size limit.
std::vector<DrawParameters> decodeIndirectDraws(const cmd::DrawIndirect& command, ByteSpan buffer,
                                                ByteSpan countBuffer);

}  // namespace refrast
