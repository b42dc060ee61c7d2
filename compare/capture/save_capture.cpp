#include "compare/capture/save_capture.h"
#include "refrast/command/written_objects.h"

#include <optional>

#include "compare/comparison/saved_frame.h"
#include "compare/files/output.h"
#include "compare/scene_file.h"
#include "refrast/error.h"
#include "refrast/render.h"
#include "refrast/state/scene_queries.h"
#include "vk/common/command_types.h"
#include "vk/common/profile_members.h"

namespace refrast::capture {
namespace {

// Numbers the commands that act from 1 on, as if those were their lines.
void numberActions(Scene& scene) {
  int next = 1;
  for (Pass& pass : scene.passes) {
    for (Command& command : pass.commands) {
      ActionCommands::visit(Command(command),
                            [&](const auto& action) { command = Command(action, next++); });
    }
  }
}

std::optional<Error> refusalOf(const Scene& scene) {
  try {
    validate(scene);
  } catch (const Error& error) {
    return error;
  }
  return std::nullopt;
}

// Keeps the results of what the scene writes. Returns whether each of those has one.
bool keepWritten(const Scene& scene, Frame& results, std::vector<std::string>& names) {
  const WrittenObjects written = writtenObjects(scene);
  bool whole = true;
  const auto keep = [&]<class Result>(bool wanted, const std::string& name, Result& result) {
    if (!wanted) {
      result = {};
    } else if (result == Result{}) {
      whole = false;
    } else {
      names.push_back(name);
    }
  };
  for (Id id = 0; id < scene.images.size(); ++id) {
    keep(written.images[id] && scene.images[id].samples == 1, scene.images[id].name,
         results.images[id]);
  }
  for (Id id = 0; id < scene.buffers.size(); ++id)
    keep(written.buffers[id], scene.buffers[id].name, results.buffers[id]);
  return whole;
}

}  // namespace

void dropRefusedCommands(CapturedFrame& frame) {
  constexpr size_t mostDropped = 200;  // Each costs a validation of the whole scene.
  numberActions(frame.scene);
  for (size_t dropped = 0; const std::optional<Error> error = refusalOf(frame.scene); ++dropped) {
    size_t found = 0;
    for (Pass& pass : frame.scene.passes) {
      if (error->line() == 0 || dropped == mostDropped) break;
      found += std::erase_if(pass.commands,
                             [&](const Command& each) { return each.line() == error->line(); });
    }
    frame.omissions.add((found ? "a command that refrast refuses: "
                               : "all of it, until this is mended in the scene: ") +
                        error->cause());
    if (!found) break;
  }
}

SavedCapture saveCapture(CapturedFrame frame, const std::string& folder) {
  SavedCapture saved = {folder + "/frame.toml", folder + "/profile.json"};
  if (keepWritten(frame.scene, frame.results, saved.only)) saved.only.clear();
  writeFrameRaw(frame.scene, frame.results, folder + "/frame");
  writeFramePictures(frame.scene, frame.results, folder + "/frame");
  writeFile(saved.profilePath, profileJson(frame.profile));
  writeSceneFile({.scene = std::move(frame.scene), .omissions = frame.omissions.texts()},
                 saved.scenePath);
  return saved;
}

}  // namespace refrast::capture
