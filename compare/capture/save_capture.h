// Writes a captured frame as the files that the other commands read.
#pragma once

#include <string>
#include <vector>

#include "vk/layer/handover.h"

namespace refrast::capture {

// Moves each draw or other command that validation refuses into the omissions, so that the rest
// of the frame can still be judged.
void dropRefusedCommands(CapturedFrame& frame);

struct SavedCapture {
  std::string scenePath, profilePath;
  // The images and buffers that have a result, when some that the scene writes do not.
  std::vector<std::string> only;
};

// frame.toml with its data, profile.json, and the device's results in frame/.
SavedCapture saveCapture(CapturedFrame frame, const std::string& folder);

}  // namespace refrast::capture
