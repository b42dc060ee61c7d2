#pragma once

#include <string>
#include <vector>

namespace refrast {

// The SIMD targets that this build and this CPU share, best first: "AVX3", "AVX2" and so on.
std::vector<std::string> simdTargets();

// From now on the process uses no better target than `name` (in any case; "avx512" is "AVX3"). An
// empty name lifts the cap. Call it while no pipeline is linked. Throws Error for an unknown name.
void capSimdTarget(const std::string& name);

}  // namespace refrast
