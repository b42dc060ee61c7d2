// Makes property tests run the same cases every time, unless the caller sets RC_PARAMS.
#pragma once

#include <cstdlib>

namespace refrast::test {

inline const int seeded = setenv("RC_PARAMS", "seed=1", 0);

}  // namespace refrast::test
