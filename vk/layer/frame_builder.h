// Follows the submitted commands of the captured frame, and writes them as a Scene.
#pragma once

#include "vk/layer/binder.h"
#include "vk/layer/handover.h"

namespace refrast::capture {

class FrameBuilder {
 public:
  explicit FrameBuilder(const TrackedDevice& device)
      : device_(device),
        notes_(scene_),
        images_(scene_, notes_),
        buffers_(notes_),
        binder_(device, scene_, notes_, images_, buffers_) {}

  ImageUses& images() { return images_; }
  BufferUses& buffers() { return buffers_; }
  ReadBacks& readBacks() { return readBacks_; }
  // The end of the scene so far, as in ReadBack.
  Step moment() const;

  // Returns the index of an empty pass, which may get the host's writes before this batch.
  size_t beginBatch();
  void addPrimary(const Recording& recording);
  void endBatch() { openOutsidePass(); }
  // At the end of the scene so far.
  void omit(const std::string& what, Reach reach);

  // Call it once all snapshots have been taken.
  CapturedFrame finish();

 private:
  enum class Place { outside, inPass, inOmittedPass };

  // The worst of the commands so far in this command buffer that may change later ones.
  struct Doubt {
    Effect effect;
    const char* command;
  };

  void run(const Recording& recording);
  // What the command may have written, were it left out here.
  Reach reachOf(const Operation& operation);
  Reach reachOfWork(VkPipelineBindPoint point);
  void requireNoDoubt(VkPipelineBindPoint point) const;
  void requirePass() const;
  void resolveMarks();
  std::vector<Frame::Snapshot> takenSnapshots() const;
  void dropEmptyPasses(std::vector<Frame::Snapshot>& snapshots);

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
  void add(const cmd::ClearAttachments& clear);
  void add(const op::Dispatch& dispatch);
  void add(const op::DispatchIndirect& dispatch);
  void add(const op::BeginQuery& begin);
  void add(const op::EndQuery& end);
  void add(const op::CopyQueryResult& copy);
  void add(const op::Execute& execute) { run(*execute.secondary); }
  void add(const op::Inserted& inserted);
  void add(op::SetConditional set);
  void add(const op::SwitchFeedback&);
  void add(const op::Unhandled& unhandled);

  void addInPass(const Command& command);
  void addOutside(const Command& command);
  void addDispatch(const Command& command);
  void beginPass(const PassUse& use);
  Attachment attachmentOf(const AttachmentUse& use, const PassUse& pass, VkImageAspectFlags aspect);
  void prepareDraw(const VertexDemand& demand);
  void openOutsidePass();
  void openOutsidePassUnlessInPass();

  const TrackedDevice& device_;
  Scene scene_;
  FrameNotes notes_;
  ImageUses images_;
  BufferUses buffers_;
  Binder binder_;
  ReadBacks readBacks_;
  BoundState state_;
  const char* command_ = nullptr;  // The one at hand.
  std::optional<Doubt> doubt_;
  bool conditional_ = false;
  Place place_ = Place::outside;
  std::vector<PassUse> subpasses_;
  size_t subpass_ = 0, batchPass_ = 0;
  std::map<Query, uint32_t> queries_;  // Their indices in the scene's one pool.
};

}  // namespace refrast::capture
