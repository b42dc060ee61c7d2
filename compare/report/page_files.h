// The files of page/, built into the program by module.cmake.
#pragma once

#include <span>
#include <string_view>

namespace refrast {

struct PageFile {
  const char* name;
  std::string_view text;
};

std::span<const PageFile> pageFiles();

}  // namespace refrast
