#include "compare/comparison/selection.h"

#include <algorithm>

#include "compare/files/text.h"
#include "refrast/base/fail.h"

namespace refrast {
namespace {

bool selectsAmong(const OracleOptions& options, const std::vector<Id>& only, Id id) {
  return (options.onlyImages.empty() && options.onlyBuffers.empty()) ||
         std::ranges::find(only, id) != only.end();
}

}  // namespace

std::vector<std::string> selectObjects(const Scene& scene, const Frame& reference,
                                       const std::vector<std::string>& names,
                                       OracleOptions& options) {
  if (names.empty()) return {};
  std::vector<std::string> written, omissions;
  const auto add = [&](const std::string& name, Id id, std::vector<Id>& only) {
    written.push_back(name);
    if (std::ranges::find(names, name) != names.end()) return only.push_back(id);
    omissions.push_back(name + ", which --only does not name");
  };
  for (Id id = 0; id < reference.images.size(); ++id) {
    if (scene.images[id].samples == VK_SAMPLE_COUNT_1_BIT && reference.images[id] != ImageData())
      add(scene.images[id].name, id, options.onlyImages);
  }
  for (Id id = 0; id < reference.buffers.size(); ++id) {
    if (!reference.buffers[id].empty()) add(scene.buffers[id].name, id, options.onlyBuffers);
  }
  for (const std::string& name : names) {
    if (std::ranges::find(written, name) != written.end()) continue;
    failInvalid("--only: the scene writes nothing named \"{}\"{}", name, didYouMean(name, written));
  }
  return omissions;
}

bool selectsImage(const OracleOptions& options, Id image) {
  return selectsAmong(options, options.onlyImages, image);
}

bool selectsBuffer(const OracleOptions& options, Id buffer) {
  return selectsAmong(options, options.onlyBuffers, buffer);
}

Frame selectedPart(const Frame& frame, const OracleOptions& options) {
  Frame part = {std::vector<ImageData>(frame.images.size()),
                std::vector<Bytes>(frame.buffers.size())};
  for (Id id = 0; id < frame.images.size(); ++id) {
    if (selectsImage(options, id)) part.images[id] = frame.images[id];
  }
  for (Id id = 0; id < frame.buffers.size(); ++id) {
    if (selectsBuffer(options, id)) part.buffers[id] = frame.buffers[id];
  }
  return part;
}

}  // namespace refrast
