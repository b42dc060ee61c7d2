// SPIR-V spec, Invariant: shaders that compute such an output by the same expressions, from the
// same values, give the same result.
#pragma once

#include <optional>

#include "refrast/oracle/draw/linkage.h"

namespace refrast::oracle {

// A hash of all that these outputs depend on, and of nothing else. Empty unless they are all
// Invariant. It leaves out where attributes and buffers are bound, but not their order.
std::optional<uint64_t> invariantKey(const ir::Program& program, std::span<const Output> outputs);

}  // namespace refrast::oracle
