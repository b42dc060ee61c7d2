#include "refrast/base/float_mode.h"

namespace refrast {

// The default environment also has flush-to-zero off, on x86-64 and on arm64.
DefaultFloatMode::DefaultFloatMode() {
  std::fegetenv(&callers_);
  std::fesetenv(FE_DFL_ENV);
}

DefaultFloatMode::~DefaultFloatMode() { std::fesetenv(&callers_); }

}  // namespace refrast
