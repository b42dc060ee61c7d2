// A curved patch's vertices in the framebuffer.
#pragma once

#include "refrast/oracle/draw/draw.h"

namespace refrast::oracle {

// Whether the draw's vertices from `first` on go to one layer and viewport, lie in front of the
// eye, and are clear of every plane and distance that clips or culls. Those of x and y count if
// `byView` is set.
bool isUncut(const Draw& draw, uint32_t first, bool byView);

struct BorderSide {
  std::vector<uint32_t> vertices;  // Of the draw. They hold every vertex that a device puts there.
  uint32_t span = 1;               // How many of them apart two of the device's may be.
};

// The sides follow each other, and their vertices are uncut.
PatchBorder findBorder(const Draw& draw, std::span<const BorderSide> sides);

}  // namespace refrast::oracle
