#pragma once

#include <string>

namespace refrast::test {

std::string sourcePath(const std::string& relative);
// For example binaryPath("bin/refrast").
std::string binaryPath(const std::string& relative);
// A path in the optional folder of further cases; empty when that folder is absent.
std::string sharedPath(const std::string& relative);
// An empty folder below the build tree, named after the running test.
std::string scratchFolder();

}  // namespace refrast::test
