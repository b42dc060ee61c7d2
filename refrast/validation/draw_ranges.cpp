#include "refrast/assembly/input_assembly.h"
#include "refrast/assembly/vertex_input.h"
#include "refrast/validation/checks.h"

namespace refrast::validation {
namespace {

// The largest VertexIndex that the draw fetches; empty when that is unknown or there is none.
std::optional<uint32_t> lastVertex(const Scene& scene, const std::vector<bool>& writtenBuffers,
                                   CommandState& state, const DrawParameters& draw) {
  if (!draw.indexed) return std::min<uint64_t>(uint64_t{draw.first} + draw.count - 1, UINT32_MAX);
  const cmd::BindIndexBuffer& bound = state.indexBuffer();
  const Buffer& buffer = scene.buffers[bound.buffer];
  const ByteSpan bytes = ByteSpan(buffer.contents).subspan(bound.offset);
  const size_t available = bytes.size() / indexBytes(bound.indexType);
  require(fits(draw.first, draw.count, available), "vkCmdDrawIndexed-robustBufferAccess2-08798",
          "firstIndex {} and indexCount {} run past the end of index buffer '{}', which holds {}",
          draw.first, draw.count, buffer.name, available);
  if (writtenBuffers[bound.buffer]) return std::nullopt;
  const VertexSequence sequence(draw, bytes, bound.indexType,
                                state.graphics()->primitiveRestartEnable);
  std::optional<uint32_t> last;
  for (uint32_t position = 0; position < sequence.size(); ++position) {
    for (const uint32_t end = sequence.nextRestart(position); position < end; ++position) {
      last = std::max(last.value_or(0), sequence.vertexIndex(position));
    }
  }
  return last;
}

void checkAttributeRange(const Scene& scene, const VertexAttribute& attribute,
                         const BufferRange& bound, const DrawParameters& draw,
                         std::optional<uint32_t> vertex) {
  const bool perVertex = attribute.binding.inputRate == VK_VERTEX_INPUT_RATE_VERTEX;
  if (perVertex && !vertex) return;
  const uint32_t instance = draw.firstInstance + draw.instanceCount - 1;
  const uint64_t end = attribute.offset(vertex.value_or(0), instance, draw.firstInstance) +
                       formatInfo(attribute.description.format).texelBytes;
  require(end <= bound.size, "vkCmdDraw-None-02721",
          "{} reaches {} {}, whose location {} ends at byte {}, past the end of vertex buffer '{}' "
          "({} bytes bound)",
          !perVertex     ? "instanceCount"
          : draw.indexed ? "an index with vertexOffset"
                         : "vertexCount",
          perVertex ? "vertex" : "instance", perVertex ? *vertex : instance,
          attribute.description.location, end, scene.buffers[bound.buffer].name, bound.size);
}

void checkDraw(const Scene& scene, const std::vector<bool>& writtenBuffers,
               const Reflection& vertexShader, CommandState& state, const DrawParameters& draw) {
  requireLimit(uint64_t{draw.count} * draw.instanceCount, limits::drawVertices,
               draw.indexed ? "indexCount times instanceCount" : "vertexCount times instanceCount");
  if (draw.count == 0 || draw.instanceCount == 0) return;
  const std::optional<uint32_t> vertex = lastVertex(scene, writtenBuffers, state, draw);
  if (hasRequirement(scene, "robustBufferAccess")) return;
  for (const InterfaceVariable& input : vertexShader.inputs) {
    const auto attribute = findVertexAttribute(*state.graphics(), input.location);
    if (!input.used || !attribute) continue;
    const BufferRange& bound = (*state.vertexBuffers())[attribute->binding.binding];
    checkAttributeRange(scene, *attribute, bound, draw, vertex);
  }
}

// The records that can be known before the scene runs.
std::vector<DrawParameters> checkIndirect(const Scene& scene, const std::vector<bool>& written,
                                          const cmd::DrawIndirect& command) {
  const Buffer& buffer = requireObject(scene.buffers, command.buffer, "buffer");
  const uint32_t record =
      command.indexed ? sizeof(VkDrawIndexedIndirectCommand) : sizeof(VkDrawIndirectCommand);
  const bool counted = command.countBuffer != noId;
  requireLimit(command.drawCount, limits::indirectDraws, "drawCount");
  require(command.offset % 4 == 0, "vkCmdDrawIndirect-offset-02710",
          "offset must be a multiple of 4");
  require(
      (command.drawCount <= 1 && !counted) || (command.stride % 4 == 0 && command.stride >= record),
      "vkCmdDrawIndirect-drawCount-00476", "stride must be a multiple of 4, and at least {}",
      record);
  require(command.drawCount == 0 ||
              fits(command.offset, uint64_t{command.stride} * (command.drawCount - 1) + record,
                   buffer.contents.size()),
          "vkCmdDrawIndirect-drawCount-00488",
          "offset and drawCount run past the end of buffer '{}'", buffer.name);
  ByteSpan count;
  if (counted) {
    count = requireObject(scene.buffers, command.countBuffer, "countBuffer").contents;
    require(command.countBufferOffset % 4 == 0 && fits(command.countBufferOffset, 4, count.size()),
            "vkCmdDrawIndirectCount-countBufferOffset-04129",
            "countBufferOffset must be a multiple of 4 inside countBuffer");
  }
  if (written[command.buffer] || (counted && written[command.countBuffer])) return {};
  return decodeIndirectDraws(command, buffer.contents, count);
}

void requireBuffersBound(const Reflection& vertexShader, CommandState& state, bool indexed) {
  require(!indexed || state.indexBuffer().buffer != noId, "vkCmdDrawIndexed-None-07312",
          "no index buffer is bound: add a bindIndexBuffer");
  for (const InterfaceVariable& input : vertexShader.inputs) {
    const auto attribute = findVertexAttribute(*state.graphics(), input.location);
    if (!input.used || !attribute) continue;
    require((*state.vertexBuffers())[attribute->binding.binding].buffer != noId,
            "vkCmdDraw-None-04007",
            "no vertex buffer is bound at binding {}: add a bindVertexBuffers",
            attribute->binding.binding);
  }
}

}  // namespace

void checkBindVertexBuffers(const Scene& scene, const cmd::BindVertexBuffers& command) {
  for (size_t i = 0; i < command.buffers.size(); ++i) {
    const Buffer& buffer = scene.buffers[command.buffers[i]];
    const uint64_t offset = command.offsets.empty() ? 0 : command.offsets[i];
    require(offset < buffer.contents.size(), "vkCmdBindVertexBuffers-pOffsets-00626",
            "offsets: {} is not inside the {} bytes of buffer '{}'", offset, buffer.contents.size(),
            buffer.name);
    require(command.sizes.empty() || command.sizes[i] == VK_WHOLE_SIZE ||
                fits(offset, command.sizes[i], buffer.contents.size()),
            "vkCmdBindVertexBuffers2-pSizes-03358",
            "sizes: the range passes the end of buffer '{}'", buffer.name);
  }
}

void checkBindIndexBuffer(const Scene& scene, const cmd::BindIndexBuffer& command) {
  const Buffer& buffer = requireObject(scene.buffers, command.buffer, "buffer");
  require(isValidEnum(command.indexType) && command.indexType != VK_INDEX_TYPE_NONE_KHR,
          "vkCmdBindIndexBuffer-indexType-08786", "indexType must be UINT8, UINT16 or UINT32");
  require(command.offset < buffer.contents.size(), "vkCmdBindIndexBuffer-offset-08782",
          "offset is not inside the {} bytes of buffer '{}'", buffer.contents.size(), buffer.name);
  require(command.offset % indexBytes(command.indexType) == 0, "vkCmdBindIndexBuffer-offset-08783",
          "offset must be a multiple of the index size");
}

void checkDrawRanges(const Scene& scene, const std::vector<bool>& writtenBuffers,
                     const Reflection& vertexShader, CommandState& state, const Command& draw) {
  std::vector<DrawParameters> draws;
  bool indexed = false;
  if (const auto* plain = draw.as<cmd::Draw>()) {
    draws = {drawParameters(*plain)};
  } else if (const auto* indirect = draw.as<cmd::DrawIndirect>()) {
    draws = checkIndirect(scene, writtenBuffers, *indirect);
    indexed = indirect->indexed;
  } else {
    draws = {drawParameters(*draw.as<cmd::DrawIndexed>())};
    indexed = true;
  }
  requireBuffersBound(vertexShader, state, indexed);
  for (const DrawParameters& each : draws)
    checkDraw(scene, writtenBuffers, vertexShader, state, each);
}

void checkDispatchSize(const Scene& scene, const Reflection& shader, const Command& dispatch) {
  if (const auto* indirect = dispatch.as<cmd::DispatchIndirect>()) {
    const Buffer& buffer = requireObject(scene.buffers, indirect->buffer, "buffer");
    require(indirect->offset % 4 == 0, "vkCmdDispatchIndirect-offset-02710",
            "offset must be a multiple of 4");
    require(fits(indirect->offset, sizeof(VkDispatchIndirectCommand), buffer.contents.size()),
            "vkCmdDispatchIndirect-offset-00407", "offset runs past the end of buffer '{}'",
            buffer.name);
    return;
  }
  const cmd::Dispatch& groups = *dispatch.as<cmd::Dispatch>();
  const auto [x, y, z] = shader.workgroupSize;
  uint64_t invocations = 1;
  for (uint32_t factor : {groups.groupCountX, groups.groupCountY, groups.groupCountZ, x, y, z}) {
    invocations = std::min<uint64_t>(invocations, UINT32_MAX) * factor;
  }
  requireLimit(invocations, limits::dispatchInvocations, "groupCount times the workgroup size");
}

}  // namespace refrast::validation
