#pragma once

#include <string>
#include <string_view>

namespace refrast {

// Prepares text for the TOML parser, keeping its lines. Outside strings and comments it mends what
// word processors and other languages' habits leave: curly quotes, special spaces and dashes,
// "True", ".5" and "1.". Throws Error for nesting or a number of values over the limits.
std::string tidyToml(std::string_view text);

}  // namespace refrast
