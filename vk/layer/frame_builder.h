// Follows the submitted commands of the captured frame, and writes them as a Scene.
#pragma once

#include "vk/front/render_pass.h"
#include "vk/layer/binder.h"
#include "vk/layer/handover.h"

namespace refrast::capture {

struct IndirectDraw {
  bool indexed = false;
  BoundBuffer parameters, count;
  uint32_t drawCount = 0, stride = 0;
};

// The calls that stand for commands throw Error for what a scene cannot hold.
class FrameBuilder {
 public:
  using Query = std::pair<VkQueryPool, uint32_t>;

  FrameBuilder()
      : images_(scene_, notes_), buffers_(notes_), binder_(scene_, notes_, images_, buffers_) {}

  FrameNotes& notes() { return notes_; }
  ImageUses& images() { return images_; }
  BufferUses& buffers() { return buffers_; }
  BoundState& state() { return state_; }

  // Returns the index of an empty pass, which may get the host's writes before this batch.
  size_t beginBatch();
  void run(const Recording& recording);
  void attempt(const char* command, const std::function<void(FrameBuilder&)>& step);

  void beginPasses(const std::vector<PassUse>& subpasses);
  void nextSubpass();
  void endPass();
  void addInPass(const Command& command);
  void addOutside(const Command& command);

  void draw(const cmd::Draw& draw);
  void draw(cmd::DrawIndexed draw);
  void draw(const IndirectDraw& draw);
  void requireNoDrawIndex();
  void dispatch(const Command& command);

  void beginQuery(Query query, VkQueryControlFlags flags);
  void endQuery(Query query);
  void copyQueryResult(Query query, BoundBuffer target, VkQueryResultFlags flags);

  // Call it once all snapshots have been taken.
  CapturedFrame finish();

 private:
  enum class Place { outside, inPass, inOmittedPass };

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
