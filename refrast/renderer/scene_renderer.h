// What render() does, for callers that run a scene many times.
#pragma once

#include "refrast/renderer/frame_memory.h"
#include "refrast/renderer/renderer.h"

namespace refrast {

class SceneRenderer {
 public:
  // Validates the scene, links its pipelines and loads its resources. The scene must outlive the
  // renderer. `model` is as for Renderer. Throws Error.
  explicit SceneRenderer(const Scene& scene, const RenderOptions& options = {},
                         std::unique_ptr<Hardware> model = nullptr);

  // Runs every pass. Nothing of an earlier frame's result is read: whatever the scene both reads
  // and writes is first put back as the scene has it, outside the stages' times. Throws Error.
  FrameStatistics renderFrame();
  // Renders a frame and takes it, with the snapshots that a device would add.
  Frame renderWithSnapshots();

  // What the last frame wrote, as render() returns it.
  Frame frame() const { return memory_.copyWritten(); }
  // The same without a copy. No frame may be rendered after it.
  Frame takeFrame() { return memory_.takeWritten(); }

 private:
  const Scene& scene_;
  Renderer renderer_;
  LinkedPipelines pipelines_;
  FrameMemory memory_;
  bool hasRendered_ = false;
};

}  // namespace refrast
