// For each fault in docs/driver-findings.md that the fuzzer can reach, a small change that keeps a
// scene clear of it.
#pragma once

#include "tests/trace/draw_edit.h"

namespace refrast::trace {

struct Workaround {
  const char* finding;  // Its scene, below tests/ and without ".toml".
  // False when the scene cannot have the fault, as it must be once the workaround is made.
  std::function<bool(Scene&)> apply;
  // For a fault that no small change avoids, in place of `apply`: whether it can reach a pixel.
  std::function<bool(Scene&, uint32_t x, uint32_t y)> reaches;
  bool erratic = false;  // It depends on what the driver has left in memory.
};

// Erratic ones come first. Those that move vertices change the most, and so come last.
std::vector<Workaround> llvmpipeWorkarounds();
// For the faults that came with Mesa 25.
std::vector<Workaround> llvmpipe25Workarounds();
std::vector<Workaround> swiftShaderWorkarounds();

// Steps that both lists use. Each says whether it has changed anything.

std::function<bool(Scene&)> eachDraw(std::function<bool(Draw&)> edit);
// Moves vertices with w < 0 to the point in front of the eye that they project to.
bool bringInFront(Draw& draw);
// Divides positions by w, where that varies.
bool dropPerspective(Draw& draw);
// Gives the whole draw one depth.
bool levelDepth(Draw& draw);
bool dropIntegerAlphaToCoverage(Draw& draw);
bool useFrontStencilForBoth(Draw& draw);
// The two must have the same size.
bool replaceFormat(Scene& scene, VkFormat from, VkFormat to);

}  // namespace refrast::trace
