#include "compare/comparison/saved_snapshots.h"

#include <algorithm>
#include <filesystem>
#include <map>

#include "compare/files/input.h"
#include "compare/files/output.h"
#include "compare/read/omissions.h"
#include "compare/results/json_text.h"
#include "refrast/base/fail.h"
#include "refrast/command/checkpoints.h"
#include "refrast/format/image_layout.h"
#include "vk/common/image_copies.h"

namespace refrast {
namespace {

constexpr const char *snapshotFolder = "/snapshots", *snapshotIndex = "/snapshots/index.json",
                     *snapshotEnding = ".snapshot.bin";

// 64-bit FNV-1a.
class Digest {
 public:
  template <class Container>
  Digest& add(const Container& items) {
    for (const std::byte byte : std::as_bytes(std::span(items)))
      value_ = (value_ ^ std::to_integer<uint64_t>(byte)) * 0x100000001B3;
    return *this;
  }

  std::string text() const { return fmt::format("{:016x}", value_); }

 private:
  uint64_t value_ = 0xCBF29CE484222325;
};

// Empty for a scene that has no file. A shader may lie in a file of its own.
std::string sceneDigest(const Scene& scene) {
  if (!isFile(scene.path)) return "";
  Digest digest;
  digest.add(readText(scene.path));
  for (const Shader& shader : scene.shaders) {
    shader.source.empty() ? digest.add(shader.spirv) : digest.add(shader.source);
  }
  return digest.text();
}

std::map<std::string, std::string> resultDigests(const Scene& scene, const Frame& frame) {
  std::map<std::string, std::string> digests;
  const auto add = [&](const std::string& name, const Bytes& bytes) {
    if (!bytes.empty()) digests[name] = Digest().add(bytes).text();
  };
  for (Id id = 0; id < frame.images.size(); ++id) {
    const ImageData& data = frame.images[id];
    if (scene.images[id].samples != VK_SAMPLE_COUNT_1_BIT) continue;
    add("image " + scene.images[id].name, data.texels.empty() ? data.stencil : data.texels);
  }
  for (Id id = 0; id < frame.buffers.size(); ++id)
    add("buffer " + scene.buffers[id].name, frame.buffers[id]);
  return digests;
}

// Says which object and which step. It counts as if the scene had no omitted commands, since a
// device that replays the scene lacks them.
std::string snapshotLabel(const Scene& scene, const Frame::Snapshot& snapshot) {
  const auto passes = std::span(scene.passes).first(snapshot.pass);
  std::string label =
      fmt::format("{} after pass {}",
                  snapshot.image != noId ? "image " + scene.images[snapshot.image].name
                                         : "buffer " + scene.buffers[snapshot.buffer].name,
                  snapshot.pass - std::ranges::count_if(passes, isWhollyOmitted));
  if (snapshot.command == noId) return label;
  const auto commands = std::span(scene.passes[snapshot.pass].commands).first(snapshot.command);
  return label +
         fmt::format(", command {}", snapshot.command - std::ranges::count_if(commands, isOmitted));
}

// What is left out at the very end stands for a doubt about the whole frame.
bool endsInDoubt(const Scene& scene) {
  return !scene.passes.empty() &&
         std::ranges::any_of(scene.passes.back().commands, [](const Command& each) {
           return isOmitted(each) && each.as<cmd::Omitted>()->everything;
         });
}

// What one file holds: a buffer, or a mip level of one aspect.
struct SnapshotPart {
  VkImageAspectFlags aspect;
  size_t offset, size;
};

std::vector<SnapshotPart> partsOf(const Scene& scene, const Frame::Snapshot& snapshot) {
  if (snapshot.image == noId) return {{0, 0, scene.buffers[snapshot.buffer].contents.size()}};
  const Image& image = scene.images[snapshot.image];
  std::vector<SnapshotPart> parts;
  for (const VkImageAspectFlags aspect : aspectsOf(image.format)) {
    for (uint32_t level = 0; level < image.mipLevels; ++level) {
      const LevelLayout layout = levelLayout(image, level, aspect);
      parts.push_back({aspect, layout.offset, layout.size});
    }
  }
  return parts;
}

class SnapshotReader {
 public:
  SnapshotReader(const Scene& scene, const std::string& results)
      : scene_(scene), folder_(results + snapshotFolder), path_(results + snapshotIndex) {}

  void read(Frame& frame) {
    if (!isFile(path_) || endsInDoubt(scene_)) return;
    const Json index = readJsonFile(path_);
    try {
      if (!belongs(index, frame)) return;
      const auto files =
          index.at("snapshots").get<std::map<std::string, std::vector<std::string>>>();
      for (Frame::Snapshot& each : wantedSnapshots(scene_)) {
        const auto found = files.find(snapshotLabel(scene_, each));
        if (found != files.end() && readData(found->second, each))
          frame.snapshots.push_back(std::move(each));
      }
    } catch (const Json::exception&) {
      failIndex("it is not as refrast writes it");
    }
  }

  std::vector<std::string> notes;

 private:
  [[noreturn]] void failIndex(const std::string& cause) const {
    throw Error(Error::Kind::invalid, cause + "; without this file, the results are judged alone",
                path_);
  }

  bool ignore(const char* reason) {
    notes.push_back(fmt::format("the snapshots in {} are not used, since {}", folder_, reason));
    return false;
  }

  // One changed result may be a planted error. Several are the work of another run.
  bool belongs(const Json& index, const Frame& frame) {
    if (index.at("version") != 1) return ignore("this refrast reads version 1 only");
    if (const std::string digest = sceneDigest(scene_);
        digest.empty() || index.at("scene").get<std::string>() != digest) {
      return ignore("they were saved for another scene, or before it was edited");
    }
    const auto saved = index.at("results").get<std::map<std::string, std::string>>();
    std::vector<std::string> changed;
    for (const auto& [name, digest] : resultDigests(scene_, frame)) {
      if (saved.contains(name) && saved.at(name) != digest) changed.push_back(name);
    }
    if (changed.size() > 1) return ignore("the results beside them have been replaced");
    if (changed.empty()) return true;
    notes.push_back(
        fmt::format("{} has changed since it was saved; if another run wrote it, remove {}",
                    changed[0], folder_));
    return true;
  }

  bool readData(const std::vector<std::string>& files, Frame::Snapshot& snapshot) {
    const std::vector<SnapshotPart> parts = partsOf(scene_, snapshot);
    if (files.size() != parts.size()) {
      failIndex(fmt::format("\"{}\" has {} files, not {}", snapshotLabel(scene_, snapshot),
                            files.size(), parts.size()));
    }
    for (size_t i = 0; i < files.size(); ++i) {
      if (!files[i].ends_with(snapshotEnding) ||
          files[i].find_first_of(std::string_view("/\0", 2)) != std::string::npos)
        failIndex(fmt::format("\"{}\" is not the name of a snapshot's file", files[i]));
      const std::string path = folder_ + "/" + files[i];
      if (!isFile(path)) {
        notes.push_back(path + " is missing, so less can be checked");
        return false;
      }
      const Bytes part = readExactly(path, parts[i].size);
      Bytes& bytes = aspectBytes(snapshot.data, parts[i].aspect);
      bytes.insert(bytes.end(), part.begin(), part.end());
    }
    return true;
  }

  const Scene& scene_;
  std::string folder_, path_;
};

}  // namespace

void removeSnapshots(const std::string& folder) {
  namespace fs = std::filesystem;
  if (!isFolder(folder + snapshotFolder)) return;
  std::error_code error;
  fs::remove(folder + snapshotIndex, error);
  if (error) {
    throw Error(Error::Kind::invalid, "cannot remove the file: " + error.message(),
                folder + snapshotIndex);
  }
  for (const fs::path& path :
       std::vector<fs::path>(fs::directory_iterator(folder + snapshotFolder, error), {})) {
    if (path.string().ends_with(snapshotEnding)) fs::remove(path, error);
  }
  fs::remove(folder + snapshotFolder, error);  // It stays if it holds anything else.
}

void writeSnapshots(const Scene& scene, const Frame& frame, const std::string& folder) {
  if (frame.snapshots.empty() || !isFile(scene.path)) return;
  Json snapshots = Json::object();
  std::map<std::string_view, std::string> written;  // Equal contents share a file.
  for (const Frame::Snapshot& each : frame.snapshots) {
    Json& files = snapshots[snapshotLabel(scene, each)];
    for (const SnapshotPart& part : partsOf(scene, each)) {
      const uint8_t* bytes = aspectBytes(each.data, part.aspect).data() + part.offset;
      const auto [file, added] =
          written.emplace(std::string_view(reinterpret_cast<const char*>(bytes), part.size),
                          std::to_string(written.size()) + snapshotEnding);
      if (added) writeFile(folder + snapshotFolder + "/" + file->second, file->first);
      files.push_back(file->second);
    }
  }
  // The index comes last, so that it never names a file that is not there.
  writeFile(folder + snapshotIndex, jsonText({{"version", 1},
                                              {"scene", sceneDigest(scene)},
                                              {"results", resultDigests(scene, frame)},
                                              {"snapshots", std::move(snapshots)}}));
}

std::vector<std::string> readSnapshots(const Scene& scene, const std::string& folder,
                                       Frame& frame) {
  SnapshotReader reader(scene, folder);
  reader.read(frame);
  return std::move(reader.notes);
}

}  // namespace refrast
