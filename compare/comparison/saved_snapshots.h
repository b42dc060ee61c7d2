// A frame's snapshots as files, in a folder beside its results. Every function throws Error.
#pragma once

#include <string>
#include <vector>

#include "refrast/scene.h"

namespace refrast {

// `folder` is that of the results. Call this before they are replaced.
void removeSnapshots(const std::string& folder);

// They are tied to the text of the scene's file, so that must be there.
void writeSnapshots(const Scene& scene, const Frame& frame, const std::string& folder);

// Adds those that belong with this scene and with the frame's results. Returns notes on any that
// do not.
std::vector<std::string> readSnapshots(const Scene& scene, const std::string& folder, Frame& frame);

}  // namespace refrast
