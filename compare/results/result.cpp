#include "compare/results/result.h"

#include <fmt/core.h>

#include <algorithm>

#include "compare/files/text.h"
#include "compare/results/exit_status.h"
#include "refrast/format/format.h"

namespace refrast {

void Result::setError(const Error& error) {
  verdict = error.kind() == Error::Kind::unsupported ? Outcome::skipped : Outcome::error;
  deviceError = error.kind() == Error::Kind::device;
  message = error.file().empty() ? Error(error.kind(), error.cause(), scene, error.line()).what()
                                 : error.what();
  timing.reset();
}

bool Result::failed() const {
  if (verdict == Outcome::error) return deviceError;
  return verdict == Outcome::fail || verdict == Outcome::violation || !failedExpectations.empty();
}

bool Result::unexpectedPass() const {
  return knownFailure && !failed() && verdict < Outcome::skipped;
}

int Result::exitStatus() const {
  if (failed()) return knownFailure ? exitFine : deviceError ? exitDevice : exitFailed;
  if (verdict == Outcome::error) return exitBadInput;
  if (verdict == Outcome::skipped) return exitSkipped;
  return unexpectedPass() ? exitFailed : exitFine;
}

std::string Result::target() const {
  return shortDeviceName(device) + (build.empty() ? "" : " [" + build + "]");
}

int exitStatus(const std::vector<Result>& results) {
  std::optional<int> worst;
  for (const Result& result : results) {
    const int status = result.exitStatus();
    if (status != exitSkipped) worst = std::max(worst.value_or(exitFine), status);
  }
  return worst.value_or(results.empty() ? exitFine : exitSkipped);
}

std::string shortDeviceName(const std::string& name) { return name.substr(0, name.find(" (")); }

std::string planeName(const Scene& scene, const Plane& plane) {
  const Image& image = scene.images[plane.image];
  std::vector<std::string> parts;
  if (plane.aspect == VK_IMAGE_ASPECT_STENCIL_BIT && formatInfo(image.format).hasDepth) {
    parts.emplace_back("stencil");
  }
  if (plane.mipLevel != 0) parts.push_back(fmt::format("level {}", plane.mipLevel));
  if (plane.arrayLayer != 0) parts.push_back(fmt::format("layer {}", plane.arrayLayer));
  return parts.empty() ? image.name : image.name + " (" + join(parts, ", ") + ")";
}

}  // namespace refrast
