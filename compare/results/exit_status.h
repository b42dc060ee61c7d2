#pragma once

#include "refrast/error.h"

namespace refrast {

inline constexpr int exitFine = 0;
inline constexpr int exitFailed = 1;  // A violation or a failed expectation.
inline constexpr int exitBadInput = 2;
inline constexpr int exitDevice = 3;    // The device crashed, hung or is missing.
inline constexpr int exitSkipped = 77;  // Everything was unsupported.

inline int exitStatus(Error::Kind kind) {
  switch (kind) {
    case Error::Kind::unsupported: return exitSkipped;
    case Error::Kind::device: return exitDevice;
    case Error::Kind::invalid: break;
  }
  return exitBadInput;
}

}  // namespace refrast
