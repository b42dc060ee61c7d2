// What a device's limits and properties leave open in rasterization.
#pragma once

#include "refrast/interval/interval.h"
#include "refrast/profile.h"

namespace refrast::oracle {

struct Latitude {
  struct Sizes {
    Interval range;
    double granularity = 0;

    // What a device may use for a point size or a line width in `asked`.
    Interval nearest(Interval asked) const;
  };

  explicit Latitude(const DeviceProfile& profile);

  // Steps of a grid, in pixels.
  double subpixel, lineSubpixel, viewportStep, offsetStep;
  Sizes pointSizes, lineWidths;
  double maxTessellationLevel;
  bool strictLines, standardSampleLocations;
  // Whether non-strict lines are known to be parallelograms.
  bool thinParallelograms, wideParallelograms;
  Truth discardsPointsOutsideView;
};

}  // namespace refrast::oracle
