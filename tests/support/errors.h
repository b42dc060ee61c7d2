#pragma once

#include <string>

#include "refrast/error.h"

namespace refrast::test {

// The message of the Error that `work` throws, or "no error".
template <class Work>
std::string errorOf(Work work) {
  try {
    work();
  } catch (const Error& error) {
    return (error.kind() == Error::Kind::unsupported ? "unsupported: " : "") +
           std::string(error.what());
  }
  return "no error";
}

}  // namespace refrast::test
