// Walks a scene once. Vertex stages, dispatches and transfers run over intervals at once; pixels
// wait in their Framebuffers until something asks for them.
#pragma once

#include <map>

#include "refrast/command/evidence.h"
#include "refrast/oracle/renderer/rendered_image.h"
#include "refrast/oracle/stages/vertex_stages.h"

namespace refrast::oracle {

class Timeline {
 public:
  // What an object may hold at some moment, and the last command that wrote it other than as an
  // attachment.
  struct Held {
    std::shared_ptr<const ImageContents> image;
    std::shared_ptr<const BufferContents> buffer;
    const CommandPlace* writer = nullptr;  // Never null. It has no pass if there was none.
  };

  // Each step reads what the evidence shows. The scene must be valid, and both must outlive the
  // timeline. Throws Error.
  Timeline(const Scene& scene, const DeviceProfile& profile, uint64_t stepBudget,
           const Evidence& evidence, Assumptions assumptions = Assumptions::made);

  const Scene& scene() const { return scene_; }
  // The same walk with every assumption lifted. It is made when any thread first asks for it.
  const Timeline& lifted() const;
  // At an observation of that object, before the device's values take over; or `atEnd`.
  Held heldInImage(Id image, size_t moment) const;
  Held heldInBuffer(Id buffer, size_t moment) const;

 private:
  friend class PassRecorder;

  // The primitives of a Framebuffer that an occlusion query counts.
  struct Query {
    const Framebuffer* framebuffer = nullptr;
    uint32_t first = 0, end = 0;
    bool precise = false;
    bool active = false, unknown = false;
  };
  // The contents that a Framebuffer last gave an image.
  struct Publication {
    Framebuffer* framebuffer = nullptr;
    std::shared_ptr<const ImageContents> contents;
  };
  struct KeptBindings {
    std::shared_ptr<const Descriptors> descriptors;
    std::shared_ptr<const IntervalBindings> bindings;
  };

  void runOutside(const Command& command, const CommandPlace& place);
  void omit(const cmd::Omitted& omitted, const CommandPlace& place);
  void observe(const Step& step);
  void observeImage(const Observation& seen);
  void copyQueryResults(const cmd::CopyQueryPoolResults& command);
  // Notes what has changed in memory since `before`.
  void noteWrites(const Memory& before, const CommandPlace& place);
  const Linkage& linkage(Id pipeline);
  // Null for a null shader.
  std::shared_ptr<const IntervalBindings> bind(const IntervalShader* shader, const Pass& pass);

  const Scene& scene_;
  const Evidence& evidence_;
  Latitude latitude_;
  ShaderCache shaders_;
  CommandState state_;
  std::map<Id, Linkage> linkages_;
  std::deque<Draw> draws_;
  std::deque<Framebuffer> framebuffers_;
  uint32_t drawCount_ = 0;

  Memory memory_;
  std::map<const IntervalShader*, KeptBindings> bindings_;  // For `memory_` as it stands.
  std::map<Id, Publication> publications_;
  std::map<std::pair<Id, uint32_t>, Query> queries_;
  std::deque<CommandPlace> writers_{1};  // The first stands for none.
  std::vector<const CommandPlace*> imageWriters_, bufferWriters_;
  std::vector<Held> observed_;  // By observation.

  mutable std::once_flag liftedOnce_;
  mutable std::unique_ptr<const Timeline> lifted_;
};

}  // namespace refrast::oracle
