#include <gmock/gmock.h>

#include <filesystem>

#include "compare/files/input.h"
#include "compare/scene_file.h"
#include "tests/support/paths.h"

namespace refrast {
namespace {

TEST(SceneWriter, WritesWhatItReadsBackUnchanged) {
  const std::string folder = test::scratchFolder();
  if (test::sharedPath("").empty()) GTEST_SKIP();
  for (const auto& entry : std::filesystem::recursive_directory_iterator(test::sharedPath(""))) {
    if (entry.path().extension() != ".toml") continue;
    const std::string name = entry.path().filename();
    writeSceneFile(readSceneFile(entry.path()), folder + "/a/" + name);
    writeSceneFile(readSceneFile(folder + "/a/" + name), folder + "/b/" + name);
    EXPECT_EQ(readText(folder + "/a/" + name), readText(folder + "/b/" + name));
  }
}

}  // namespace
}  // namespace refrast
