#pragma once

#include <cfenv>

namespace refrast {

// While it lives, this thread rounds to nearest, keeps denormals and traps nothing, whatever the
// caller has set. Every entry point that computes with floats holds one, and so does every OpenMP
// thread, since the caller may have changed the mode in those too.
class DefaultFloatMode {
 public:
  DefaultFloatMode();
  DefaultFloatMode(const DefaultFloatMode&) = delete;
  DefaultFloatMode& operator=(const DefaultFloatMode&) = delete;
  ~DefaultFloatMode();

 private:
  std::fenv_t callers_;
};

}  // namespace refrast
