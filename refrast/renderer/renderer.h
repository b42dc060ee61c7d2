// The renderer behind render(), for callers that run a scene many times.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "refrast/render.h"

namespace refrast {

struct FrameStatistics {
  struct Stage {
    const char* name;
    double milliseconds;  // Wall time; a frame's stages add up to the frame.
  };

  std::vector<Stage> stages;  // The same names, in the same order, for every frame.
  uint64_t primitives = 0;    // Points, lines and triangles that reach clipping.
  uint64_t triangles = 0;     // The triangles among them.
  uint64_t fragments = 0;     // Produced by rasterization, before any test.
  uint64_t shadedFragments = 0;
};

class Renderer {
 public:
  // Validates the scene, lowers its shaders and loads its resources. The scene must outlive the
  // renderer. Throws Error.
  explicit Renderer(const Scene& scene, const RenderOptions& options = {});
  ~Renderer();

  // Runs every pass. Nothing of an earlier frame's result is read: whatever the scene both reads
  // and writes is first put back as the scene has it, outside the stages' times. Throws Error.
  FrameStatistics renderFrame();

  // What the last frame wrote, as render() returns it.
  Frame frame() const;
  // The same without a copy. No frame may be rendered after it.
  Frame takeFrame();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// The SIMD targets that this build and this CPU share, best first: "AVX3", "AVX2" and so on.
std::vector<std::string> simdTargets();

// From now on the process uses no better target than `name` (in any case; "avx512" is "AVX3"). An
// empty name lifts the cap. Call it while no Renderer exists. Throws Error for an unknown name.
void capSimdTarget(const std::string& name);

}  // namespace refrast
