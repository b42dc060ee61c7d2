// Scenes whose result is the words of one buffer, and what the oracle allows there.
#pragma once

#include <string>
#include <vector>

#include "refrast/oracle.h"

namespace refrast::test {

// Inclusive.
struct Words {
  Words(uint32_t only) : Words(only, only) {}
  Words(uint32_t first, uint32_t last) : low(first), high(last) {}

  uint32_t low, high;
};
inline const Words anyWord = {0, ~0u};

// `text` is TOML. The buffer `b`, of 64 words that hold 0, comes first.
Scene sceneWithBuffer(const std::string& text);
// A shader table whose main() is `body`, and which sees that buffer as v[] and f[].
std::string shaderText(const std::string& stage, const std::string& declarations,
                       const std::string& body);

// The first words may hold these values and no others, and all later words stay 0.
void expectWords(const Scene& scene, const DeviceProfile& profile, std::vector<Words> expected);
// The finding when the first word is `value` and the others are the reference's.
Finding findingFor(const Scene& scene, const DeviceProfile& profile, uint32_t value);
// Neither CPU driver, nor two models, is accused.
void expectDevicesPass(const Scene& scene);

}  // namespace refrast::test
