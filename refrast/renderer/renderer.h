// Runs passes on memory and pipelines that the caller keeps.
#pragma once

#include <functional>
#include <memory>

#include "refrast/command/checkpoints.h"
#include "refrast/draw/linked_pipeline.h"
#include "refrast/memory/memory_table.h"
#include "refrast/render.h"
#include "refrast/renderer/frame_statistics.h"
#include "refrast/renderer/hardware.h"

namespace refrast {

// With the default filled in. Throws Error when it is out of range.
int threadCount(const RenderOptions& options);

// Either may be empty.
struct StepHooks {
  std::function<bool(const Step&)> runs;  // A step that it refuses only binds its state.
  std::function<void(const Step&)> after;
};

// Holds only its threads' scratch memory, so one renderer serves any number of scenes in turn.
class Renderer {
 public:
  // Without `model` it is the reference. Throws Error for bad options.
  explicit Renderer(const RenderOptions& options = {}, std::unique_ptr<Hardware> model = nullptr);
  ~Renderer();

  // linkPipelines, with this renderer's shaders. Throws Error.
  LinkedPipelines link(const Scene& scene, const std::vector<bool>& skipped = {}) const;

  // Runs every pass of a valid scene. Bytes come from `memory` alone, never from the scene's
  // `contents`, and code from `pipelines` alone. Throws Error.
  FrameStatistics run(const Scene& scene, const LinkedPipelines& pipelines,
                      const MemoryTable& memory, const StepHooks& hooks = {});

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace refrast
