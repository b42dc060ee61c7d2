// Runs many scenes on many targets: the work behind `render`, `compare` and `suite`.
#pragma once

#include <functional>

#include "compare/comparison/comparison.h"
#include "compare/run/scene_list.h"
#include "compare/run/targets.h"

namespace refrast {

struct RunPlan {
  std::vector<SceneEntry> scenes;
  std::vector<Target> targets;
  bool compare = false;  // Else each target only has to meet the expectations.
  JudgeOptions judge;    // Its threads and step budget are the reference's too.
  ChildOptions child;
  std::optional<DeviceProfile> profile;  // In place of each device's own.
  std::string against;                   // The folder of a saved target.
  std::vector<std::string> only;         // The images and buffers to judge; empty for all.
  bool flatAgainst = false;  // There is one scene, so its files may lie right in that folder.
  std::string output;        // -o
  bool raw = false;
  std::string report;
  uint32_t jobs = 1;
};

// One result for each scene and target. `finished` gets them in that order, one at a time.
std::vector<Result> runScenes(const RunPlan& plan, const std::function<void(Result&)>& finished);

}  // namespace refrast
