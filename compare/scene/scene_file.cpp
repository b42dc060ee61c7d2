#include "compare/scene_file.h"

#include "compare/files/input.h"
#include "compare/scene/scene_reader.h"
#include "compare/script/readers.h"

namespace refrast {

SceneFile readSceneFile(const std::string& path) {
  const std::string text = readText(path);
  return isScriptPath(path) ? readScript(path, text) : readTomlScene(path, text);
}

}  // namespace refrast
