#pragma once

#include "compare/scene_file.h"

namespace refrast {

// A script's check that reaches outside its image or buffer fails, while a TOML file with one is
// refused. This turns each into a check of the first pixel or byte with compareOp NEVER.
SceneFile withChecksInBounds(SceneFile file);

}  // namespace refrast
