#include "compare/scene_file.h"
#include "compare/read/omissions.h"
#include "refrast/base/float_mode.h"

#include "compare/files/input.h"
#include "compare/read/script_file.h"
#include "compare/scene/scene_reader.h"
#include "refrast/error.h"

namespace refrast {

SceneFile readSceneFile(const std::string& path) {
  const DefaultFloatMode floats;
  if (isFolder(path)) {
    throw Error(Error::Kind::invalid, "there is no scene file here, only a folder", path);
  }
  const std::string text = readText(path);
  SceneFile file = isScriptPath(path) ? readScript(path, text) : readTomlScene(path, text);
  placeOmissions(file);
  return file;
}

}  // namespace refrast
