// What a device's limits and properties leave open in rasterization.
#pragma once

#include <optional>

#include "refrast/interval/bound.h"
#include "refrast/interval/interval.h"
#include "refrast/profile.h"

namespace refrast::oracle {

struct Latitude {
  struct Sizes {
    Interval range;  // Empty when it is not known.
    double granularity = 0;
    double leastLimit = 1;  // Then it ends at this size or above, unless it has only size 1.

    // What a device may use for a point size or a line width in `asked`, if it has others than 1.
    Interval nearest(Interval asked) const;
  };

  explicit Latitude(const DeviceProfile& profile, Assumptions under = Assumptions::made);

  bool isLifted() const { return assumptions == Assumptions::lifted; }
  bool movesSingleSample() const { return isLifted() && !standardSampleLocations; }
  double of(const Bound& bound) const { return bound.under(assumptions); }
  // The coarser of the grids that a line's vertices may be snapped to.
  double lineStep(VkLineRasterizationModeEXT mode) const;

  Assumptions assumptions;

  // Steps of a grid, in pixels.
  double subpixel, viewportStep, offsetStep;
  std::optional<double> lineSubpixel;
  Sizes pointSizes, lineWidths;
  Interval maxTessellationLevel;
  uint32_t maxIndex;
  bool strictLines, standardSampleLocations;
  // Whether non-strict lines are known to be parallelograms.
  bool thinParallelograms, wideParallelograms;
  Truth discardsPointsOutsideView;
  bool masksBeforeEarlyTests, keepsUndeclaredOutputs;
};

}  // namespace refrast::oracle
