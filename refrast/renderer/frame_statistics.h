#pragma once

#include <cstdint>
#include <vector>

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

}  // namespace refrast
