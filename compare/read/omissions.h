// What a capture left out matters only for the pixels that were captured with it.
#pragma once

#include "compare/scene_file.h"

namespace refrast {

bool isOmitted(const Command& command);
// Such a pass is not in a scene that is read to replay.
bool isWhollyOmitted(const Pass& pass);

// Gives omissions that are only text a place among the commands: the one from which they explain
// the most. A scene that has an Omitted command already is left alone.
void placeOmissions(SceneFile& file);

// Reads a scene that a device is to run. That run lacks the omitted commands just as the reference
// does, so they are dropped and the whole result is judged.
SceneFile readSceneToReplay(const std::string& path);

}  // namespace refrast
