#pragma once

#include "refrast/model/choices.h"

namespace refrast::model {

// Vulkan spec, tessellation: the reference's patch, changed in what the spec leaves open.
TessellatedPatch modelTessellation(const Choices& choices, TessellationMode mode,
                                   TessellationLevels levels);

}  // namespace refrast::model
