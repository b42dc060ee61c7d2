#pragma once

#include "refrast/scene.h"

namespace refrast::capture {

// The same valid scene with no dynamic state: each draw gets a pipeline that holds its values.
Scene withStaticState(const Scene& scene);

}  // namespace refrast::capture
