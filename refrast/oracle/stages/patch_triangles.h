// Vulkan spec, tessellation-triangle-tessellation and tessellation-quad-tessellation: every
// triangle that a device may make of a patch's vertices.
#pragma once

#include <optional>

#include "refrast/stages/tessellator.h"

namespace refrast::oracle {

struct PatchTriangles {
  struct Triangle {
    std::array<uint32_t, 3> vertices;  // In the patch's winding order.
    // Every triangulation has its first edge. Only one triangle says so of each such edge.
    bool hasSureEdge = false;
  };

  std::vector<Triangle> triangles;
  std::vector<uint32_t> border;  // The outer ring, in that order too.
};

// Whether triangles turn from the u axis to the v axis. Vulkan spec,
// tessellation-vertex-winding-order.
inline bool turnsToV(const TessellationMode& mode) {
  return mode.clockwise == (mode.origin == VK_TESSELLATION_DOMAIN_ORIGIN_UPPER_LEFT);
}

// Reads only the coordinates of `patch`, whose segments must be evenly spaced. Empty when there are
// over `most` triangles.
std::optional<PatchTriangles> findPatchTriangles(const TessellatedPatch& patch,
                                                 const TessellationMode& mode, size_t most);

}  // namespace refrast::oracle
