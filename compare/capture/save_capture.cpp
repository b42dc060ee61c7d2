#include "compare/capture/save_capture.h"

#include "compare/comparison/saved_frame.h"
#include "compare/comparison/saved_snapshots.h"
#include "compare/files/output.h"
#include "compare/scene_file.h"
#include "refrast/command/written_objects.h"
#include "refrast/format/image_layout.h"
#include "vk/common/profile_members.h"

namespace refrast::capture {
namespace {

// Only what the scene may write has a result. Without one from the device, it is as it was.
void keepWritten(const Scene& scene, Frame& results) {
  const WrittenObjects written = writtenObjects(scene);
  for (Id id = 0; id < scene.images.size(); ++id) {
    if (!written.images[id]) results.images[id] = {};
    if (written.images[id] && results.images[id] == ImageData{} && scene.images[id].samples == 1) {
      results.images[id] = initialImageData(scene.images[id]);
    }
  }
  for (Id id = 0; id < scene.buffers.size(); ++id) {
    if (!written.buffers[id]) results.buffers[id] = {};
    if (written.buffers[id] && results.buffers[id].empty())
      results.buffers[id] = scene.buffers[id].contents;
  }
}

}  // namespace

SavedCapture saveCapture(CapturedFrame frame, const std::string& folder) {
  SavedCapture saved = {folder + "/frame.toml", folder + "/profile.json"};
  keepWritten(frame.scene, frame.results);
  writeFrameRaw(frame.scene, frame.results, folder + "/frame");
  writeFramePictures(frame.scene, frame.results, folder + "/frame");
  writeFile(saved.profilePath, profileJson(frame.profile));
  SceneFile file = {.scene = std::move(frame.scene), .omissions = frame.omissions.texts()};
  writeSceneFile(file, saved.scenePath);
  file.scene.path = saved.scenePath;
  writeSnapshots(file.scene, frame.results, folder + "/frame");
  return saved;
}

}  // namespace refrast::capture
