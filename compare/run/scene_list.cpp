#include "compare/run/scene_list.h"

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <map>
#include <set>

#include "compare/files/input.h"
#include "compare/files/output.h"
#include "compare/files/text.h"
#include "compare/read/script_file.h"
#include "refrast/base/fail.h"

namespace refrast {
namespace {

namespace fs = std::filesystem;

std::vector<std::string> searchFolder(const std::string& folder) {
  std::vector<std::string> paths;
  std::error_code error;
  for (fs::recursive_directory_iterator entry(folder, error), end; entry != end;
       entry.increment(error)) {
    const std::string path = entry->path();
    if (entry->path().filename().string().starts_with('.')) {
      entry.disable_recursion_pending();
    } else if ((pathExtension(path) == ".toml" || isScriptPath(path)) && !isFolder(path)) {
      paths.push_back(path);
    }
  }
  if (error)
    throw Error(Error::Kind::invalid, "cannot search the folder: " + error.message(), folder);
  std::sort(paths.begin(), paths.end());
  return paths;
}

void nameFolders(std::vector<SceneEntry>& scenes) {
  std::map<std::string, int> stems;
  for (const SceneEntry& scene : scenes) ++stems[pathStem(scene.path)];
  UniqueNames names;
  // Scenes whose stems are their own choose first.
  for (const bool shared : {false, true}) {
    for (SceneEntry& scene : scenes) {
      const std::string stem = pathStem(scene.path);
      if ((stems[stem] > 1) != shared) continue;
      const std::string parent = fs::path(absolutePath(scene.path)).parent_path().filename();
      const std::string name = shared ? parent + "-" + stem : stem;
      const bool usable = name.find_first_not_of('.') != name.npos;
      scene.folder = names.add(usable ? name : safeFileName(name));
    }
  }
}

bool parseCount(std::string_view text, size_t& number) {
  const auto [stop, error] = std::from_chars(text.begin(), text.end(), number);
  return error == std::errc() && stop == text.end();
}

}  // namespace

std::vector<SceneEntry> findScenes(const std::vector<std::string>& arguments,
                                   const std::vector<std::string>& ignored) {
  std::set<std::string> seen;
  for (const std::string& path : ignored) seen.insert(absolutePath(path));
  std::vector<SceneEntry> scenes;
  for (const std::string& argument : arguments) {
    std::vector<std::string> paths;
    if (isFolder(argument)) paths = searchFolder(argument);
    if (paths.empty()) paths = {argument};
    for (const std::string& path : paths) {
      if (seen.insert(absolutePath(path)).second) scenes.push_back({path});
    }
  }
  if (scenes.empty()) failInvalid("there are no scenes in {}", join(arguments, ", "));
  nameFolders(scenes);
  return scenes;
}

Shard parseShard(const std::string& text) {
  Shard shard;
  if (text.empty()) return shard;
  const std::vector<std::string> parts = split(text, '/');
  if (parts.size() != 2 || !parseCount(parts[0], shard.index) ||
      !parseCount(parts[1], shard.count) || shard.index < 1 || shard.index > shard.count) {
    failInvalid("--shard {}: expected I/N with I from 1 to N, such as 1/4", text);
  }
  return shard;
}

std::vector<SceneEntry> selectShard(const std::vector<SceneEntry>& scenes, Shard shard) {
  std::vector<SceneEntry> selected;
  for (size_t i = 0; i < scenes.size(); ++i) {
    if (i % shard.count == shard.index - 1) selected.push_back(scenes[i]);
  }
  return selected;
}

}  // namespace refrast
