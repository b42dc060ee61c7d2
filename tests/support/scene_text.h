#pragma once

#include "compare/files/output.h"
#include "compare/scene_file.h"
#include "tests/support/paths.h"

namespace refrast::test {

// It empties the test's scratch folder.
inline Scene sceneOfText(const std::string& toml) {
  const std::string path = scratchFolder() + "/scene.toml";
  writeFile(path, toml);
  return readSceneFile(path).scene;
}

}  // namespace refrast::test
