#include "compare/scene_file.h"

#include "compare/files/input.h"
#include "compare/scene/scene_reader.h"

namespace refrast {

SceneFile readSceneFile(const std::string& path) {
  const std::string text = readText(path);
  return readTomlScene(path, text);
}

}  // namespace refrast
