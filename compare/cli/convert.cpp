#include "compare/cli/subcommand.h"
#include "compare/files/input.h"
#include "compare/files/output.h"
#include "compare/read/omissions.h"
#include "compare/scene_file.h"
#include "compare/script/toml_form.h"
#include "compare/script/writer.h"
#include "refrast/base/fail.h"

namespace refrast::cli {
namespace {

class Convert : public Subcommand {
  void declare(Arguments& arguments) override {
    arguments.positional("IN", input_, "A TOML, AmberScript, VkScript or VkRunner file");
    arguments.option("-o,--output", "OUT", output_, "The file to write: NAME.toml or NAME.amber")
        .required();
    arguments.example("refrast convert test.shader_test -o test.toml");
    arguments.example("refrast convert reduced.toml -o report.amber");
  }

  int run() override {
    const std::string extension = pathExtension(output_);
    if (extension != ".toml" && extension != ".amber") {
      failInvalid("the output's name must end in .toml or .amber, and '{}' does not", output_);
    }
    if (extension == ".toml") {
      writeSceneFile(withChecksInBounds(readSceneFile(input_)), output_);
    } else {
      const std::string script = amberScriptOf(readSceneToReplay(input_));
      writeFile(output_, script + pinnedExpectations(script));
    }
    return exitFine;
  }

  std::string input_, output_;
};

const Registration<Convert> convertCommand("convert", "Write a scene as TOML or as AmberScript");

}  // namespace
}  // namespace refrast::cli
