// From the SCENE arguments of a command to files.
#pragma once

#include <string>
#include <vector>

#include "compare/results/shard.h"

namespace refrast {

struct SceneEntry {
  std::string path;
  // Its folder under -o and --against: the stem, or "parent-stem" where stems are equal.
  std::string folder;
};

// Folders are searched to any depth, in sorted order, passing over hidden folders and the files in
// `ignored`. A path that names no scene stays in the list, so that reading it gives its error.
std::vector<SceneEntry> findScenes(const std::vector<std::string>& arguments,
                                   const std::vector<std::string>& ignored = {});

// Reads "I/N"; empty text is the whole run. Throws Error when it is malformed.
Shard parseShard(const std::string& text);

// Every Nth scene from the Ith on.
std::vector<SceneEntry> selectShard(const std::vector<SceneEntry>& scenes, Shard shard);

}  // namespace refrast
