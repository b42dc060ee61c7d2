#include <fmt/core.h>

#include "compare/cli/long_run.h"
#include "compare/files/input.h"
#include "compare/files/output.h"
#include "compare/read/omissions.h"
#include "compare/reduce/reducer.h"
#include "refrast/base/fail.h"

namespace refrast::cli {
namespace {

std::string sizeOf(const Scene& scene) {
  size_t commands = 0, draws = 0;
  for (const Pass& pass : scene.passes) {
    commands += pass.commands.size();
    draws += std::count_if(pass.commands.begin(), pass.commands.end(), reduce::isDraw);
  }
  const auto counted = [](size_t count, const char* one, const char* many) {
    return fmt::format("{} {}", count, count == 1 ? one : many);
  };
  return fmt::format("{}, {}, {}", counted(scene.passes.size(), "pass", "passes"),
                     counted(draws, "draw", "draws"), counted(commands, "command", "commands"));
}

class Reduce : public Subcommand {
  void declare(Arguments& arguments) override {
    arguments.positional("SCENE", input_,
                         "A scene with a violation, or one that crashes the device");
    arguments.option("-o,--output", "OUT", output_, "The TOML file to write").required();
    run_.declare(arguments);
    arguments.example("refrast reduce frame.toml --device swiftshader -o small.toml");
  }

  int run() override {
    if (isFolder(output_) || pathExtension(output_) != ".toml")
      failInvalid("-o must name a .toml file, not {}", output_);
    if (absolutePath(output_) == absolutePath(input_))
      failInvalid("-o would overwrite the scene: choose another file");
    const SceneFile file = readSceneToReplay(input_);
    makeFolder(pathBeside(output_, ""));
    run_.start();
    const std::optional<reduce::Fault> fault = findFault(file.scene, run_.subject());
    if (!fault) {
      throw Error(Error::Kind::invalid,
                  fmt::format("nothing to reduce: {} has no violation here and does not crash",
                              run_.subject().profile.name),
                  input_);
    }
    reduce::Reducer reducer(file.scene, *fault, run_.subject(), [&] {
      LongRun::showProgress(fmt::format("trial {}: {}", reducer.trials(), sizeOf(reducer.scene())));
      return !LongRun::interrupted();
    });
    reducer.isolate();
    reducer.polish();
    LongRun::showProgress("");
    writeSceneFile(reducer.sceneFile(), output_);
    printOutcome(file.scene, reducer);
    return exitFine;
  }

  void printOutcome(const Scene& original, const reduce::Reducer& reducer) const {
    const reduce::Fault& fault = reducer.fault();
    fmt::print("{}: {}\n{}: {} (after {} trials)\n", input_, sizeOf(original), output_,
               sizeOf(reducer.scene()), reducer.trials());
    fmt::print("{}", fault.finding ? toText(reducer.scene(), *fault.finding) : fault.cause + "\n");
    fmt::print("{}: {}\n",
               LongRun::interrupted() ? "interrupted; the scene still has" : "the fault needs",
               reducer.needsText());
  }

  std::string input_, output_;
  LongRun run_;
};

const Registration<Reduce> reduceCommand(
    "reduce", "Shrink a scene for as long as its violation or crash remains");

}  // namespace
}  // namespace refrast::cli
