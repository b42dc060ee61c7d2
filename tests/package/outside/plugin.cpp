// A user's shared library that holds all of refrast.
#include <fstream>
#include <string>

#include "compare/scene_file.h"
#include "refrast/render.h"
#include "vk/device.h"

namespace {

// Native shader code is the only executable memory that has no file.
bool hasNativeCode() {
  std::ifstream maps("/proc/self/maps");
  for (std::string line; std::getline(maps, line);) {
    const bool executable = line[line.find(' ') + 3] == 'x';
    if (executable && line.find_first_of("/[") == line.npos) return true;
  }
  return false;
}

bool expectsNativeCode() {
#if defined(__x86_64__) && !defined(HWY_COMPILE_ONLY_STATIC)
  return __builtin_cpu_supports("avx2");
#else
  return false;
#endif
}

}  // namespace

extern "C" int renderInPlugin(const char* path) {
  const refrast::SceneFile file = refrast::readSceneFile(path);
  if (hasNativeCode()) return 1;
  if (!refrast::checkExpectations(file, refrast::render(file.scene)).empty()) return 2;
  if (expectsNativeCode() && !hasNativeCode()) return 3;
  return refrast::listDevices().empty() ? 4 : 0;
}
