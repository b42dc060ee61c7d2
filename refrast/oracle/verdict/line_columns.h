// Vulkan spec, primsrast-lines-bresenham. Each fragment of a Bresenham line may stray by a pixel,
// so no one pixel says whether the line is there. A column of them does: it has as many fragments
// as the line is wide.
#pragma once

#include "refrast/oracle/verdict/judge.h"

namespace refrast::oracle {

// Pixels that are each allowed, but not together.
struct ColumnFault {
  Pixel pixel;
  Diagnosis diagnosis;
};

// Looks at the columns that lie in one tile. `replay` has that tile loaded.
std::vector<ColumnFault> findColumnFaults(const FinalPlane& plane, const PlaneBytes& reference,
                                          const PlaneBytes& device, PixelReplay& replay);

}  // namespace refrast::oracle
