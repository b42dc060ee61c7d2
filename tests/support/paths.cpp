#include "tests/support/paths.h"

#include <gtest/gtest.h>

#include <filesystem>

namespace refrast::test {

std::string sourcePath(const std::string& relative) { return SOURCE_DIR "/" + relative; }

std::string binaryPath(const std::string& relative) { return BINARY_DIR "/" + relative; }

std::string sharedPath(const std::string& relative) {
  return std::filesystem::is_directory(SHARED_DIR) ? SHARED_DIR "/" + relative : "";
}

std::string scratchFolder() {
  const testing::TestInfo& test = *testing::UnitTest::GetInstance()->current_test_info();
  std::string folder =
      binaryPath("scratch/" + std::string(test.test_suite_name()) + "." + test.name());
  std::filesystem::remove_all(folder);
  std::filesystem::create_directories(folder);
  return folder;
}

}  // namespace refrast::test
