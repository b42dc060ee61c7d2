// Writes a scene as AmberScript, so that a bug report runs on a tool that driver developers have.
#pragma once

#include <string>

#include "compare/scene_file.h"

namespace refrast {

// The scene's resources, pipelines and commands, with no expectations on images. Throws Error:
// unsupported names the state that AmberScript cannot express.
std::string amberScriptOf(const SceneFile& file);

// EXPECT lines for the pixels of that script whose values the spec pins down on every device.
std::string pinnedExpectations(const std::string& amberScript);

}  // namespace refrast
