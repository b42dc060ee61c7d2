#pragma once

#include <vector>

namespace refrast {

// Interpolates between neighbours: a fraction of 0.5 gives the median. There must be values.
double quantile(std::vector<double> values, double fraction);
double geometricMean(const std::vector<double>& values);

}  // namespace refrast
