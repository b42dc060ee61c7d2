// Runs the tool in a folder of its own, as a user would.
#pragma once

#include <gmock/gmock.h>
#include <sys/wait.h>

#include <cstdlib>
#include <set>

#include "compare/files/input.h"
#include "compare/scene_file.h"
#include "tests/support/paths.h"

namespace refrast {

class Capture : public testing::Test {
 protected:
  // Runs a shell command in the scratch folder, with the tool on its path. Returns its exit status.
  int shell(const std::string& command) {
    const int status = std::system(("cd '" + folder_ + "' && PATH='" + test::binaryPath("bin") +
                                    "':$PATH && (" + command + ") >output.txt 2>&1")
                                       .c_str());
    output_ = readText(folder_ + "/output.txt");
    return WEXITSTATUS(status);
  }

  // On a display of its own, with lavapipe as the only driver.
  int onDisplay(const std::string& variables, const std::string& command) {
    return shell("VK_ICD_FILENAMES=${VK_ICD_FILENAMES%%:*} " + variables +
                 test::sourcePath("scripts/with-display") + " timeout 200 " + command);
  }

  SceneFile captured() const { return readSceneFile(folder_ + "/out/frame.toml"); }

  int judge() {
    return shell("refrast compare out/frame.toml --against out --profile out/profile.json");
  }

  void expectWholeAndAllowed() {
    EXPECT_THAT(captured().omissions, testing::IsEmpty());
    EXPECT_EQ(judge(), 0) << output_;
  }

  std::set<std::string> validationMessages() const {
    std::set<std::string> names;
    for (size_t at = 0; (at = output_.find("Validation ", at)) != std::string::npos; ++at) {
      names.insert(output_.substr(at, output_.find(']', at) - at));
    }
    return names;
  }

  std::string folder_ = test::scratchFolder(), output_;
};

}  // namespace refrast
