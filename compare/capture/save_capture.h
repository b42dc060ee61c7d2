// Writes a captured frame as the files that the other commands read.
#pragma once

#include <string>

#include "vk/layer/handover.h"

namespace refrast::capture {

struct SavedCapture {
  std::string scenePath, profilePath;
};

// frame.toml with its data, profile.json, and the device's results in frame/.
SavedCapture saveCapture(CapturedFrame frame, const std::string& folder);

}  // namespace refrast::capture
