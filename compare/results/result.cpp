#include "compare/results/result.h"

#include <algorithm>

#include "compare/results/exit_status.h"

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
  return verdict == Outcome::fail || verdict == Outcome::violation || !failedExpectations.empty() ||
         !failedOn.empty();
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

const Difference* Result::finalAttachment() const {
  const auto found = std::ranges::find(attachments, finalPicture, &Difference::name);
  return finalPicture.empty() || found == attachments.end() ? nullptr : &*found;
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

}  // namespace refrast
