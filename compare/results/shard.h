#pragma once

#include <cstddef>

namespace refrast {

// One of `count` parts of a run, from 1 on. A whole run is 1 of 1.
struct Shard {
  size_t index = 1, count = 1;
};

}  // namespace refrast
