#pragma once

#include "refrast/model/choices.h"
#include "refrast/shader/ir/ir.h"

namespace refrast::model {

// The stage's program, with its arithmetic, derivatives and helpers as the model has them. Throws
// Error.
ir::Program modelProgram(const Choices& choices, const Scene& scene, const ShaderStage& stage);

}  // namespace refrast::model
