// Bounds a curved patch without its triangles. A device's value at a point of the domain is a mix
// of the values at three vertices near it. So if the values at all such vertices lie within some
// distance of a plane, the device's does too.
#pragma once

#include "refrast/oracle/draw/draw.h"
#include "refrast/stages/tessellator.h"

namespace refrast::oracle {

struct DomainBox {
  Interval u, v;
};

// Boxes that hold every vertex that a device may make, and the outputs over each.
struct DomainSamples {
  std::vector<DomainBox> boxes;
  Vertices values;
};

// For each tessellation level, the most of its edge that one segment may take.
struct LongestSegments {
  std::array<double, 4> outer = {1, 1, 1, 1};
  std::array<double, 2> inner = {1, 1};
};

struct DomainCell {
  std::vector<std::array<double, 2>> corners;
  DomainBox reach;  // It holds the vertices of every triangle that meets the cell.
};

// One side of the domain.
struct DomainSide {
  std::array<double, 2> from, to;
  uint32_t level;  // The outer level that divides it.

  DomainBox part(uint32_t index, uint32_t count) const;
};

// In the winding order.
std::vector<DomainSide> sidesOf(const TessellationMode& mode);

// Boxes that cover the domain, `count` of them across.
std::vector<DomainBox> divideDomain(TessellationDomain domain, uint32_t count);

std::vector<DomainCell> findCells(TessellationDomain domain, const LongestSegments& longest);

// Appends a vertex for each corner. Outputs that are `unmixed` take one vertex's value, not a mix.
void fitCell(const DomainCell& cell, const DomainSamples& samples,
             std::span<const ir::Slot> outputs, const std::vector<bool>& unmixed, Vertices& out);

}  // namespace refrast::oracle
