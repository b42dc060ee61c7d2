#include "compare/cli/run_arguments.h"
#include "compare/files/input.h"
#include "compare/results/profile_file.h"
#include "refrast/base/fail.h"

namespace refrast::cli {
namespace {

class Compare : public Subcommand {
  void declare(Arguments& arguments) override {
    RunPlan& plan = common_.plan;
    declareScenes(arguments, scenes_);
    const Argument device = common_.declare(arguments, "the first");
    const Argument tolerance = judge_.declare(arguments);
    declareFailOn(arguments, common_.failOn).excludes(tolerance);
    arguments
        .option("--against", "DIR", plan.against,
                "Judge the raw or PNG files in DIR/<scene stem>/ instead of a device")
        .excludes(device);
    arguments.option("--profile", "FILE", profile_,
                     "The device's limits: the output of `vulkaninfo --json`, or weakest");
    arguments.option("--only", "NAME", plan.only,
                     "Judge only this image or buffer; may be repeated");
    arguments.example("refrast compare scenes/ --device all --report report");
  }

  int run() override {
    RunPlan& plan = common_.plan;
    plan.compare = true;
    judge_.apply(plan.judge);
    if (!profile_.empty()) plan.profile = readProfile(profile_);
    if (!plan.against.empty()) plan.targets = {savedTarget(plan)};
    return common_.finish(common_.run(scenes_, ""));
  }

  static Target savedTarget(RunPlan& plan) {
    if (!isFolder(plan.against)) failInvalid("--against: there is no folder {}", plan.against);
    if (!plan.output.empty() && absolutePath(plan.output) == absolutePath(plan.against)) {
      failInvalid("-o would overwrite the files of --against: choose another folder");
    }
    // A capture leaves the profile there.
    const std::string beside = plan.against + "/profile.json";
    if (!plan.profile && isFile(beside)) plan.profile = readProfile(beside);
    if (!plan.profile && !plan.judge.threshold) {
      failInvalid(
          "--against needs --profile FILE, the output of `vulkaninfo --json` on that device; "
          "--profile weakest assumes the loosest limits that Vulkan permits");
    }
    return {.kind = Target::Kind::saved,
            .profile = plan.profile.value_or(DeviceProfile{.name = plan.against}),
            .folder = "saved"};
  }

  std::vector<std::string> scenes_;
  RunArguments common_;
  JudgeArguments judge_;
  std::string profile_;
};

const Registration<Compare> compareCommand(
    "compare", "Render on the reference and on a device, and judge each pixel by the spec");

}  // namespace
}  // namespace refrast::cli
