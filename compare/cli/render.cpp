#include "compare/cli/run_arguments.h"

namespace refrast::cli {
namespace {

class Render : public Subcommand {
  void declare(Arguments& arguments) override {
    declareScenes(arguments, scenes_);
    common_.declare(arguments, "the reference");
    arguments.example("refrast render triangle.toml -o out");
  }

  int run() override { return common_.finish(common_.run(scenes_, referenceName)); }

  std::vector<std::string> scenes_;
  RunArguments common_;
};

const Registration<Render> renderCommand(
    "render", "Render on the reference or on a device, and check the scene's expectations");

}  // namespace
}  // namespace refrast::cli
