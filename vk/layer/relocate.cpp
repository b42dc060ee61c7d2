#include <utility>

#include "vk/common/command_types.h"
#include "vk/layer/buffer_uses.h"

namespace refrast::capture {
namespace {

// Each command has one buffer of each role, and one region.
struct Relocator {
  const std::vector<BufferRange>& places;

  void move(Id& buffer, VkDeviceSize& offset) const {
    if (buffer == noId) return;
    offset += places[buffer].offset;
    buffer = places[buffer].buffer;
  }

  void operator()(cmd::BindVertexBuffers& c) const {
    // A size needs Vulkan 1.3, so it stays only where it ends before the buffer does.
    if (!c.sizes.empty() && c.sizes[0] >= places[c.buffers[0]].size) c.sizes.clear();
    move(c.buffers[0], c.offsets[0]);
  }
  void operator()(cmd::BindIndexBuffer& c) const { move(c.buffer, c.offset); }
  void operator()(cmd::BindDescriptor& c) const {
    move(c.buffer, c.offset);
    if (c.dynamic) c.dynamicOffset = static_cast<uint32_t>(std::exchange(c.offset, 0));
  }
  void operator()(cmd::DrawIndirect& c) const {
    move(c.buffer, c.offset);
    move(c.countBuffer, c.countBufferOffset);
  }
  void operator()(cmd::DispatchIndirect& c) const { move(c.buffer, c.offset); }
  void operator()(cmd::CopyBuffer& c) const {
    move(c.srcBuffer, c.regions[0].srcOffset);
    move(c.dstBuffer, c.regions[0].dstOffset);
  }
  void operator()(cmd::CopyBufferToImage& c) const { move(c.srcBuffer, c.regions[0].bufferOffset); }
  void operator()(cmd::CopyImageToBuffer& c) const { move(c.dstBuffer, c.regions[0].bufferOffset); }
  void operator()(cmd::FillBuffer& c) const { move(c.dstBuffer, c.dstOffset); }
  void operator()(cmd::UpdateBuffer& c) const { move(c.dstBuffer, c.dstOffset); }
  void operator()(cmd::CopyQueryPoolResults& c) const { move(c.dstBuffer, c.dstOffset); }
};

}  // namespace

Command relocated(const Command& command, const std::vector<BufferRange>& places) {
  Command result = command;
  const auto relocate = [&]<class T>(const T& given) {
    if constexpr (std::is_invocable_v<Relocator, T&>) {
      T changed = given;
      Relocator{places}(changed);
      result = Command(std::move(changed), command.line());
    }
  };
  if (!StateCommands::visit(command, relocate)) ActionCommands::visit(command, relocate);
  return result;
}

}  // namespace refrast::capture
