#pragma once

#include "compare/results/result.h"

namespace refrast {

// A test suite for each device and build. Known failures are skips; unexpected passes fail.
std::string junitXml(const std::vector<Result>& results);

}  // namespace refrast
