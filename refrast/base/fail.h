#pragma once

#include <fmt/core.h>

#include "refrast/error.h"

namespace refrast {

template <class... Args>
[[noreturn]] void failInvalid(fmt::format_string<Args...> text, Args&&... args) {
  throw Error(Error::Kind::invalid, fmt::vformat(text, fmt::make_format_args(args...)));
}

template <class... Args>
[[noreturn]] void failUnsupported(fmt::format_string<Args...> text, Args&&... args) {
  throw Error(Error::Kind::unsupported, fmt::vformat(text, fmt::make_format_args(args...)));
}

}  // namespace refrast
