#include <hwy/targets.h>

#include <algorithm>
#include <cctype>

#include "refrast/base/fail.h"
#include "refrast/renderer/simd_targets.h"

namespace refrast {
namespace {

std::string upperCase(std::string text) {
  std::transform(text.begin(), text.end(), text.begin(),
                 [](unsigned char c) { return std::toupper(c); });
  return text;
}

// Best first, whatever the cap.
const std::vector<int64_t>& availableTargets() {
  static const std::vector<int64_t> targets = hwy::SupportedAndGeneratedTargets();
  return targets;
}

}  // namespace

std::vector<std::string> simdTargets() {
  std::vector<std::string> names;
  for (int64_t target : availableTargets()) names.push_back(upperCase(hwy::TargetName(target)));
  return names;
}

void capSimdTarget(const std::string& name) {
  const std::vector<std::string> names = simdTargets();
  const std::string wanted = upperCase(name) == "AVX512" ? "AVX3" : upperCase(name);
  const auto found = name.empty() ? names.begin() : std::find(names.begin(), names.end(), wanted);
  if (found == names.end()) {
    std::string known;
    for (const std::string& each : names) known += (known.empty() ? "" : ", ") + each;
    failInvalid("'{}' is not one of this machine's SIMD targets: {}", name, known);
  }
  // A better target has a lower bit.
  hwy::DisableTargets(name.empty() ? 0 : availableTargets()[found - names.begin()] - 1);
}

}  // namespace refrast
