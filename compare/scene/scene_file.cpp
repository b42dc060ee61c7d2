#include "compare/scene_file.h"

#include "compare/files/input.h"
#include "compare/scene/scene_reader.h"
#include "compare/script/readers.h"
#include "refrast/error.h"

namespace refrast {

SceneFile readSceneFile(const std::string& path) {
  if (isFolder(path)) {
    throw Error(Error::Kind::invalid, "there is no scene file here, only a folder", path);
  }
  const std::string text = readText(path);
  return isScriptPath(path) ? readScript(path, text) : readTomlScene(path, text);
}

}  // namespace refrast
