// AmberScript, VkScript and VkRunner files.
#pragma once

#include <string>
#include <string_view>

#include "compare/scene_file.h"

namespace refrast {

// Whether the file's extension is that of one of these formats.
bool isScriptPath(const std::string& path);

// `text` is the decoded file, and decides the format together with the extension of `path`.
// Throws Error with the file and line.
SceneFile readScript(const std::string& path, std::string_view text);

}  // namespace refrast
