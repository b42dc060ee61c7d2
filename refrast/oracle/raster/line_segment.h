// Vulkan spec, primsrast-lines: where a line lies, and how far each method of drawing it reaches.
#pragma once

#include <optional>

#include "refrast/oracle/raster/setup.h"

namespace refrast::oracle {

// `nonStrict` stands for any of rectangle, parallelogram and bresenham.
enum class Method { rectangle, smooth, parallelogram, bresenham, nonStrict };

Method methodOf(const Draw& draw);

// The most of a line that a device may draw, in the framebuffer.
struct Segment {
  Outline outline;
  std::array<Projected, 2> ends;
  double length = 0;
  Linear along, across;                 // Distances from its start and from its axis.
  Interval certain = Interval::none();  // The range of `along` that no device clips.
  double error = 0;                     // In each coordinate of a corner.
  double turn = 1;                      // The sine of the angle by which snapping may turn it.
  Interval width, wholeWidth;           // The second is that of a Bresenham line.
  std::array<bool, 2> isUncut = {};     // No device clips this end.

  bool xMajor() const { return std::abs(along.dx) >= std::abs(along.dy); }
  double majorShare() const { return std::max(std::abs(along.dx), std::abs(along.dy)); }
  // The minor extent over the major one.
  double slope() const { return std::min(std::abs(along.dx), std::abs(along.dy)) / majorShare(); }
  // Whether snapping may make the other axis the major one.
  bool isDiagonal() const { return 1 - slope() <= 3 * turn; }
  // The error of a distance along or across it.
  double slack() const { return along.reach(error, error); }
};

// Empty when clipping leaves nothing.
std::optional<Segment> findSegment(const ClipPrimitive& clip, const Triple& from, const Triple& to,
                                   const Waiver& waiver);

// How far a sample may and must be covered: past the ends, and from the axis.
struct Extent {
  Linear along;
  double outerEnd = 0, innerEnd = 0, outerSide = 0, innerSide = 0;
};

// Whether bounds::spreadSamples is all that says that the line is there.
bool restsOnSpreadSamples(const Draw& draw, const Segment& segment);

Extent extentOf(const Latitude& latitude, const Segment& segment, Method method);
void addLineBoundaries(const ClipPrimitive& clip, const Segment& segment, const Extent& extent,
                       Shape& shape, Shapes& shapes);

// Vulkan spec, primsrast-lines-stipple: how much the counter grows for each unit of length.
Interval stippleRate(const Segment& segment, Method method);
// The counter at the line's start. Whole if it may be anything.
Interval stippleStart(const ClipPrimitive& clip);
void setUpStipple(const Segment& segment, const Extent& extent, Method method, Interval start,
                  Shape& shape);

}  // namespace refrast::oracle
