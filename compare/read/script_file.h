// AmberScript, VkScript and VkRunner files.
#pragma once

#include <string>
#include <string_view>

#include "compare/scene_file.h"

namespace refrast {

// Whether the file's extension is that of one of these formats.
bool isScriptPath(const std::string& path);

// The text decides the format together with the extension of `path`.
// Throws Error with the file and line.
SceneFile readScript(const std::string& path, std::string_view decoded);

}  // namespace refrast
