// What carries out a frame's commands: the reference's tiles, or a model device.
#pragma once

#include "refrast/draw/draw_state.h"

namespace refrast {

// Every member may throw Error.
class Hardware {
 public:
  virtual ~Hardware() = default;

  virtual std::shared_ptr<const Executable> compile(const Scene& scene,
                                                    const ShaderStage& stage) const = 0;

  // Both arguments live until endPass returns.
  virtual void beginPass(const Pass& pass, const Framebuffer& framebuffer) = 0;
  // Takes a whole draw, less the members from `cursor` on.
  virtual void draw(DrawPiece draw) = 0;
  // `target` is the attachment's index in Framebuffer::targets.
  virtual void clear(uint32_t target, const Attachment& attachment, const VkClearValue& value,
                     const VkClearRect& rect, const MemoryTable& memory) = 0;
  // Leaves the attachments stored and resolved.
  virtual void endPass() = 0;

  // As runTransfer.
  virtual bool transfer(const Command& command, const MemoryTable& memory) = 0;
};

}  // namespace refrast
