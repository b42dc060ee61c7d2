#include "compare/cli/long_run.h"

#include <fmt/core.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <ctime>

#include "compare/files/text.h"
#include "refrast/base/fail.h"

namespace refrast::cli {
namespace {

std::atomic<time_t> firstSignalTime = 0;

// timeout(1) sends its signal twice in a row, so only a later one ends the program.
void onSignal(int signal) {
  const time_t now = time(nullptr);
  time_t first = 0;
  if (firstSignalTime.compare_exchange_strong(first, now) || now - first < 2) return;
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

}  // namespace

void LongRun::declare(Arguments& arguments) {
  arguments.option(
      "--device", "NAME", name_,
      "An index, part of a device's name, model:NAME or model:SEED (default: the first)");
  arguments
      .option("--build", "KIND", build_,
              "How the device builds pipelines: monolithic (default), library or dynamic")
      .choices({std::begin(buildNames), std::end(buildNames)});
  arguments.flag("--validate", child_.device.validation,
                 "Run the device under the validation layer; a message is an error");
  arguments.flag("--all-pixels", judge_.oracle.allPixels,
                 "Also replay the pixels that equal the reference's");
  arguments
      .option("--threads", "N", judge_.oracle.threads,
              "The reference's threads (default: the cores)")
      .range(1, mostThreads);
  declareGuards(arguments, judge_, child_);
}

void LongRun::start() {
  const std::vector<Target> targets = findTargets({name_}, build_, child_);
  target_ = targets.at(0);
  if (target_.kind == Target::Kind::missing) throw Error(Error::Kind::device, target_.problem);
  if (target_.kind == Target::Kind::reference || lowerCase(name_) == "all")
    failInvalid("--device must name one real device, or a model");
  if (target_.model) {
    if (build_ != buildNames[0] || child_.device.validation)
      failInvalid("--build and --validate are for real devices");
    subject_ = reduce::modelSubject(*target_.model, judge_.oracle);
  } else {
    device_ = std::make_unique<ChildDevice>(std::to_string(target_.index), child_);
    subject_ = {device_->profile(),
                [this](const Scene& scene) { return device_->render(scene, target_.build); },
                judge_.oracle};
  }
  std::signal(SIGINT, onSignal);
  std::signal(SIGTERM, onSignal);
}

fuzz::Target LongRun::abilities() {
  if (target_.model) return fuzz::modelTarget(subject_.profile);
  return {subject_.profile, [this](VkFormat format) { return device_->formatSupport(format); }};
}

bool LongRun::interrupted() { return firstSignalTime != 0; }

void LongRun::showProgress(const std::string& text) {
  if (isatty(STDERR_FILENO)) fmt::print(stderr, "\r\033[K{}", text);
}

}  // namespace refrast::cli
