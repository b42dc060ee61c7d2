// Writing files. Every function throws Error (invalid), with the path.
#pragma once

#include <string>
#include <string_view>

#include "refrast/resources.h"

namespace refrast {

// Makes the folders above the file, and replaces it whole or not at all.
void writeFile(const std::string& path, std::string_view contents);
void writeFile(const std::string& path, const Bytes& contents);

// Makes the folders above it too.
void makeFolder(const std::string& path);

// The name with all that is unsafe in a file name replaced by "_".
std::string safeFileName(std::string_view name);

}  // namespace refrast
