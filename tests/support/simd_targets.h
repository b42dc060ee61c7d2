#pragma once

#include <gtest/gtest.h>
#include <hwy/targets.h>

namespace refrast {

// Calls check() once with each SIMD target that is built and that this CPU runs.
template <class Check>
void forEachSimdTarget(Check check) {
  for (int64_t target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    check();
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace refrast
