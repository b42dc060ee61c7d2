// libFuzzer target for the AmberScript, VkScript and VkRunner readers.
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "compare/read/script_file.h"
#include "refrast/error.h"
#include "refrast/render.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  // A .amber file is AmberScript or VkScript, as its text says.
  for (const char* path : {"fuzzed.amber", "fuzzed.shader_test"}) {
    try {
      refrast::validate(refrast::readScript(path, text).scene);
    } catch (const refrast::Error&) {
      // A refusal is a fine answer.
    }
  }
  return 0;
}
