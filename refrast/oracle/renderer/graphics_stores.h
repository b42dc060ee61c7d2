// The stores and atomics of one pass's draws. Nothing orders one draw's with another's, so they
// are followed together when the pass ends. Until then what they may write is not bounded.
#pragma once

#include <deque>
#include <optional>

#include "refrast/assembly/draw_parameters.h"
#include "refrast/interval/ledger.h"
#include "refrast/oracle/attachment/framebuffer.h"

namespace refrast::oracle {

class GraphicsStores {
 public:
  // A draw with side effects. `before` and `seen` are the memory before and after
  // forgetGraphicsStores. `records` is empty when an indirect draw's are not known.
  void add(const Memory& before, const Memory& seen, CommandState& state, const Linkage& linkage,
           std::optional<std::vector<DrawParameters>> records);
  // The last of those is rasterized, from this primitive of the framebuffer on.
  void addFragments(Draw& draw, uint32_t firstPrimitive);
  // For a pass with a command that is left out.
  void giveUp() { givenUp_ = true; }

  // Puts what the draws leave into `memory`, and narrows what their fragment shaders read.
  void finish(const Scene& scene, const Pass& pass, const Framebuffer& framebuffer, Memory& memory);

 private:
  struct StoringDraw {
    Draw stages;  // As much of it as the stages before clipping need.
    Memory seen;
    std::shared_ptr<const Descriptors> descriptors;
    std::shared_ptr<const VertexBuffers> vertexBuffers;
    cmd::BindIndexBuffer indexBuffer;
    std::optional<std::vector<DrawParameters>> records;
    Draw* rasterized = nullptr;

    Ledger::User user(const IntervalShader& shader) const {
      return {&programOf(shader), descriptors.get()};
    }
  };

  void enterStages(const StoringDraw& draw, Ledger& ledger) const;
  void narrowFragmentReads(const Pass& pass, const Ledger& ledger);

  Memory before_;
  std::deque<StoringDraw> draws_;
  uint32_t firstPrimitive_ = noId;
  bool givenUp_ = false;
};

}  // namespace refrast::oracle
