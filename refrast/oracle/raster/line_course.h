// The ways in which a device may draw one line. A shape allows all of them at each sample, but a
// device takes one of them for the whole line.
//
// A column is one of an x-major line, or a row of a y-major one.
#pragma once

#include <functional>
#include <optional>

#include "refrast/oracle/raster/raster_primitive.h"

namespace refrast::oracle {

// From `first` up to but not including `end`.
struct Stretch {
  int32_t first = 0, end = 0;

  bool contains(int32_t at) const { return at >= first && at < end; }
};

// The line is minor = slope * major + intercept.
struct LineAxis {
  bool xMajor = true;
  double slope = 0, intercept = 0;
  double reach = 0;  // From there along a column, to the centre of any pixel that it may touch.
  Stretch columns;   // All that it may touch.

  double at(int32_t column) const { return slope * (column + 0.5) + intercept; }
  Stretch pixels(int32_t column) const;
};

// Vulkan spec, primsrast-lines-basic: a rectangle or a parallelogram.
struct AreaLine {
  LineAxis axis;
  // One for each range of the stipple's phase. Only their coverage is set up.
  Shapes phases;
  Stretch inner;      // The columns that are clear of both ends.
  int32_t least = 0;  // The fragments that each of them has, wherever ties and samples fall.
};

// Vulkan spec, primsrast-lines-bresenham.
struct BresenhamLine {
  // The count may be one short, and there is a column beyond each end that may be used.
  static constexpr int32_t maxSkips = 3;

  LineAxis axis;
  int32_t width = 1;
  bool ascends = true;
  double error = 0;      // Of the axis, along a column.
  double sideError = 0;  // How far a side may be from that, if it is drawn as a polygon.
  Stretch mayNarrow;     // Columns in which the two sides may close in.
  Stretch sure;          // Columns in which the diamond-exit rule gives a fragment on any device.
  Stretch possible;      // On some device.
  Stretch counters;  // What the stipple counter, or one less, may be just before the sure columns.

  // Calls `fits` with each place of a column's fragments, the likeliest first, until it is true.
  bool anyPlace(int32_t column, const std::function<bool(Stretch)>& fits) const;
};

struct LineCourse {
  Shapes whole;  // The line's own shape, not cut to a tile.
  Rect shown;
  std::vector<AreaLine> areas;
  std::vector<BresenhamLine> walks;
};

// Outside these pixels a line or a point need not be drawn.
Rect shownPixels(const Shape& shape);

// For a line with a coverKey. Empty when the line is too short to say which way it runs.
std::optional<LineCourse> findCourse(const Shape& line);

}  // namespace refrast::oracle
