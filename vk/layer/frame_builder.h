// Follows the submitted commands of the captured frame, and writes them as a Scene.
#pragma once

#include "vk/layer/binder.h"
#include "vk/layer/handover.h"

namespace refrast::capture {

class FrameBuilder {
 public:
  FrameBuilder()
      : images_(scene_, notes_), buffers_(notes_), binder_(scene_, notes_, images_, buffers_) {}

  FrameNotes& notes() { return notes_; }
  ImageUses& images() { return images_; }
  BufferUses& buffers() { return buffers_; }

  // Returns the index of an empty pass, which may get the host's writes before this batch.
  size_t beginBatch();
  void run(const Recording& recording);

  // Call it once all snapshots have been taken.
  CapturedFrame finish();

 private:
  enum class Place { outside, inPass, inOmittedPass };

  // These throw Error for what a scene cannot hold.
  void add(const StateChange& change) { state_.apply(change); }
  void add(const Transfer& transfer);
  void add(const LayoutChange& change);
  void add(const op::BeginPass& begin);
  void add(op::NextSubpass);
  void add(op::EndPass);
  void add(const cmd::Draw& draw);
  void add(cmd::DrawIndexed draw);
  template <class Draw>
  void add(const op::MultiDraw<Draw>& multi);
  void add(const op::DrawIndirect& draw);
  void add(const cmd::ClearAttachments& clear) { addInPass(clear); }
  void add(const op::Dispatch& dispatch);
  void add(const op::DispatchIndirect& dispatch);
  void add(const op::BeginQuery& begin);
  void add(const op::EndQuery& end);
  void add(const op::CopyQueryResult& copy);
  void add(const op::Execute& execute) { run(*execute.secondary); }
  void add(op::Unhandled);

  void addInPass(const Command& command);
  void addOutside(const Command& command);
  void addDispatch(const Command& command);
  void beginPass(const PassUse& use);
  Attachment attachmentOf(const AttachmentUse& use, const PassUse& pass, VkImageAspectFlags aspect);
  void prepareDraw(const VertexDemand& demand);
  void openOutsidePass();

  Scene scene_;
  FrameNotes notes_;
  ImageUses images_;
  BufferUses buffers_;
  Binder binder_;
  BoundState state_;
  Place place_ = Place::outside;
  bool passWasOmitted_ = false;
  std::vector<PassUse> subpasses_;
  size_t subpass_ = 0, batchPass_ = 0;
  std::map<Query, uint32_t> queries_;  // Their indices in the scene's one pool.
};

}  // namespace refrast::capture
