// A libFuzzer target for the TOML scene reader. What it accepts must also be written and read back.
#include <unistd.h>

#include <filesystem>

#include "compare/files/input.h"
#include "compare/scene/scene_reader.h"
#include "refrast/error.h"

namespace {

using namespace refrast;

// Larger scenes are legal, but filling them in only costs time.
bool isSmall(const Scene& scene) {
  constexpr uint64_t most = 1 << 16;
  for (const Image& image : scene.images) {
    const auto [width, height, depth] = image.extent;
    if (uint64_t{width} * height * depth * image.arrayLayers > most) return false;
  }
  for (const Buffer& buffer : scene.buffers) {
    if (buffer.contents.size() > most) return false;
  }
  return true;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const std::string path = std::filesystem::temp_directory_path() /
                                  ("scene_fuzzer-" + std::to_string(getpid())) / "scene.toml";
  SceneFile file;
  try {
    file = readTomlScene(path, decodeText({reinterpret_cast<const char*>(data), size}, path));
  } catch (const Error&) {
    return 0;
  }
  if (!isSmall(file.scene)) return 0;
  checkExpectations(file, {});
  writeSceneFile(file, path);
  readTomlScene(path, readText(path));
  return 0;
}
