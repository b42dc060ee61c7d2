// Vulkan spec, primsrast-lines. Each fragment of a Bresenham line may stray by a pixel, a
// non-strict line may be drawn in three ways, and a clipped one may start anywhere in its stipple.
// So no one pixel says whether such a line is right. Its columns together do: one way of drawing
// it must fit them all. A small point between pixels is judged in the same way.
#pragma once

#include "refrast/oracle/verdict/judge.h"

namespace refrast::oracle {

// Pixels that are each allowed, but not together.
struct ColumnFault {
  Pixel pixel;
  Diagnosis diagnosis;
};

// Looks at the lines that pass a pixel of one tile which differs from the reference's, and follows
// them beyond it where that pixel is in doubt. The faults lie in the tile, which `replay` has
// loaded.
std::vector<ColumnFault> findColumnFaults(const FinalPlane& plane, const PlaneBytes& reference,
                                          const PlaneBytes& device, PixelReplay& replay);

}  // namespace refrast::oracle
