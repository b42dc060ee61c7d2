#include "compare/read/omissions.h"

#include <algorithm>

namespace refrast {
namespace {

bool hasOmitted(const Pass& pass) { return std::ranges::any_of(pass.commands, isOmitted); }

// The image of "what image 'NAME' held before the frame, ...".
Id unreadImage(const Scene& scene, const std::string& text) {
  if (!text.starts_with("what ")) return noId;
  for (Id id = 0; id < scene.images.size(); ++id) {
    const std::string phrase = "image '" + scene.images[id].name + "' held before the frame";
    if (text.find(phrase) != text.npos) return id;
  }
  return noId;
}

}  // namespace

bool isOmitted(const Command& command) { return command.type() == CommandType::omitted; }

bool isWhollyOmitted(const Pass& pass) {
  return pass.kind == PassKind::outside && hasOmitted(pass) &&
         std::ranges::all_of(pass.commands, isOmitted);
}

void placeOmissions(SceneFile& file) {
  std::vector<Pass>& passes = file.scene.passes;
  if (std::ranges::any_of(passes, hasOmitted)) return;
  Pass first = {.kind = PassKind::outside}, last = first;
  for (const std::string& text : file.omissions) {
    if (const Id image = unreadImage(file.scene, text); image != noId) {
      first.commands.emplace_back(cmd::Omitted{.what = text, .images = {{.image = image}}});
    } else if (!text.starts_with("the device's result in ")) {  // That one is just not saved.
      last.commands.emplace_back(cmd::Omitted{.what = text, .everything = true});
    }
  }
  if (!first.commands.empty()) passes.insert(passes.begin(), std::move(first));
  if (!last.commands.empty()) passes.push_back(std::move(last));
}

SceneFile readSceneToReplay(const std::string& path) {
  SceneFile file = readSceneFile(path);
  std::erase_if(file.scene.passes, isWhollyOmitted);
  for (Pass& pass : file.scene.passes) std::erase_if(pass.commands, isOmitted);
  return file;
}

}  // namespace refrast
