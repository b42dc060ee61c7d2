#pragma once

#include "refrast/renderer/draw_queue.h"
#include "refrast/renderer/hardware.h"
#include "refrast/transfer/transfer.h"

namespace refrast {

class ReferenceHardware : public Hardware {
 public:
  ReferenceHardware(int threads, FrameStatistics& statistics, StageClock& clock)
      : queue_(threads, statistics, clock) {}

  std::shared_ptr<const Executable> compile(const Scene& scene,
                                            const ShaderStage& stage) const override {
    return refrast::compile(scene, stage);
  }

  void beginPass(const Pass&, const Framebuffer& framebuffer) override {
    queue_.beginPass(framebuffer);
  }
  void draw(DrawPiece draw) override { queue_.add(std::move(draw)); }
  void clear(uint32_t target, const Attachment& attachment, const VkClearValue& value,
             const VkClearRect& rect, const MemoryTable& memory) override {
    queue_.flush(DrawQueue::Flush::loads);
    clearAttachment(attachment.view, Framebuffer::aspectOf(target), value, rect, memory);
  }
  void endPass() override { queue_.flush(DrawQueue::Flush::resolves); }

  bool transfer(const Command& command, const MemoryTable& memory) override {
    return runTransfer(command, memory);
  }

 private:
  DrawQueue queue_;
};

}  // namespace refrast
