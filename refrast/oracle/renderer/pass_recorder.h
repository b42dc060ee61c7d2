// Vulkan spec, renderpass: puts one pass into a Framebuffer, from its load ops to its store ops.
#pragma once

#include "refrast/oracle/renderer/graphics_stores.h"
#include "refrast/oracle/renderer/timeline.h"

namespace refrast::oracle {

class PassRecorder {
 public:
  // Runs the load ops.
  PassRecorder(Timeline& timeline, Id pass);

  // A command that CommandState::apply did not take.
  void record(const Command& command, const CommandPlace& place);
  // Runs the resolves and the store ops.
  void finish();

 private:
  // One aspect of an attachment.
  struct Use {
    const Attachment* attachment;
    uint32_t location;  // Of a colour attachment.
    Surface surface;
    uint32_t slot = noId;
    bool written = false;
  };

  Surface surfaceOf(const ImageView& view, VkImageAspectFlagBits aspect) const;
  ImagePart partOf(const Surface& surface) const;
  void findUses();
  Framebuffer* findLoadedFramebuffer();
  bool assignSlots(const Framebuffer& framebuffer);
  void publish();
  void spoilInputAttachments(bool atEnd);

  void clear(const Use& use, const VkClearValue& value, const VkClearRect& rect,
             const CommandPlace& place, const char* name);
  void spoil(const Use& use, const Cause& cause, const char* name);
  void markWritten(Use& use);
  void clearAttachments(const cmd::ClearAttachments& command, const CommandPlace& place);
  void omit(const cmd::Omitted& omitted, const CommandPlace& place);
  void draw(const Command& command, CommandPlace place);
  Draw& beginDraw(const CommandPlace& place);
  std::optional<std::vector<DrawParameters>> drawsOf(const Command& command) const;

  Timeline& timeline_;
  const Pass& pass_;
  CommandPlace place_;
  VkRect2D area_;
  std::vector<Use> uses_;
  std::vector<std::pair<const cmd::Omitted*, CommandPlace>> omittedAttachments_;
  Framebuffer* framebuffer_ = nullptr;
  GraphicsStores stores_;
};

}  // namespace refrast::oracle
