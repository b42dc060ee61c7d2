#include <cstdio>

#include "compare/capture/refused_commands.h"
#include "compare/capture/run_program.h"
#include "compare/capture/save_capture.h"
#include "compare/capture/snapshot_steps.h"
#include "compare/capture/static_state.h"
#include "compare/cli/subcommand.h"
#include "compare/files/input.h"
#include "refrast/base/fail.h"
#include "refrast/state/scene_queries.h"

namespace refrast::cli {
namespace {

std::string contentsOf(const Scene& scene) {
  size_t draws = 0, dispatches = 0;
  for (const Pass& pass : scene.passes) {
    for (const Command& command : pass.commands) {
      draws += isDraw(command.type());
      dispatches += isDispatch(command.type());
    }
  }
  return fmt::format("passes: {}, draws: {}, dispatches: {}, images: {}, buffers: {}",
                     scene.passes.size(), draws, dispatches, scene.images.size(),
                     scene.buffers.size());
}

class Capture : public Subcommand {
  void declare(Arguments& arguments) override {
    constexpr double most = 1e15;
    const Argument frame = arguments
                               .option("--frame", "N", request_.frame,
                                       "The work up to the Nth present, counted from 1 (default 1)")
                               .range(1, most);
    arguments
        .option("--submit", "N", request_.submit,
                "The Nth vkQueueSubmit, for a program that never presents")
        .range(1, most)
        .excludes(frame);
    arguments.option("-o,--output", "DIR", folder_, "Where the scene and the device's results go")
        .required();
    arguments.flag("--keep-running", request_.keepRunning,
                   "Let the program run on after the frame");
    arguments.flag("--static-state", staticState_,
                   "Put dynamic state into the pipelines, for devices that lack it");
    arguments.flag("--no-snapshots", request_.noSnapshots,
                   "Add no copies between the program's passes, though less is then checked");
    arguments.positional("PROGRAM", request_.command, "The program and its arguments, after --");
    arguments.example("refrast capture --frame 10 -o cube -- vkcube");
  }

  void save(capture::CapturedFrame frame) const {
    const std::string what =
        fmt::format("{} of {} on {}", request_.target(), request_.command[0], frame.profile.name);
    if (request_.noSnapshots) frame.results.snapshots.clear();
    capture::editKeepingSnapshots(frame, [&] {
      capture::dropRefusedCommands(frame);
      if (staticState_) frame.scene = capture::withStaticState(frame.scene);
    });
    const std::vector<std::string> omissions = frame.omissions.texts();
    if (frame.scene.passes.empty() && omissions.empty()) {
      failInvalid("{} draws, computes and copies nothing; try a later one", what);
    }
    frame.scene.description = "Captured " + what;
    std::string report = fmt::format("captured {}{}\n  {}\n", omissions.empty() ? "" : "PART of ",
                                     what, contentsOf(frame.scene));
    for (const std::string& each : omissions) report += "  left out: " + each + "\n";
    const capture::SavedCapture saved = capture::saveCapture(std::move(frame), folder_);
    report += fmt::format(
        "to judge what the program drew:\n  refrast compare {} --against {} --profile {}",
        saved.scenePath, folder_, saved.profilePath);
    fmt::print("{}\n", report);
    std::fflush(stdout);
  }

  int run() override {
    if (isFile(folder_)) failInvalid("-o: {} is a file, not a folder", folder_);
    capture::runUnderLayer(request_, [&](capture::CapturedFrame frame) { save(std::move(frame)); });
    return exitFine;
  }

  capture::CaptureRequest request_;
  std::string folder_;
  bool staticState_ = false;
};

const Registration<Capture> captureCommand(
    "capture", "Run a Vulkan program and save one of its frames as a scene");

}  // namespace
}  // namespace refrast::cli
