#pragma once

#include "refrast/raster/setup.h"

namespace refrast {

// Which triangles are dropped before they are binned.
struct CullRules {
  bool frontIsClockwise = false;
  bool cullsFront = false, cullsBack = false;
  bool cullsZeroArea = true;  // Its edges or vertices may still be drawn.
  SampleReach reach = {};     // With any margin for points and lines.
  Rect scissor;
};

}  // namespace refrast
