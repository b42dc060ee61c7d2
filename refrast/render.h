// The reference renderer. Its output is the same for every thread count and CPU.
#pragma once

#include <cstdint>

#include "refrast/scene.h"

namespace refrast {

struct RenderOptions {
  int threads = 0;  // 0: OpenMP's default.
  // The loop iterations that one shader invocation may take; 0 picks the default.
  uint64_t stepBudget = 0;
};

// Throws Error when the scene breaks a valid-usage rule or a limit, naming the member and VUID.
void validate(const Scene& scene);

// Validates and runs the scene. Throws Error.
Frame render(const Scene& scene, const RenderOptions& options = {});

}  // namespace refrast
