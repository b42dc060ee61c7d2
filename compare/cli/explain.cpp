#include <fmt/core.h>

#include "compare/cli/run_arguments.h"
#include "compare/comparison/saved_frame.h"
#include "compare/comparison/selection.h"
#include "compare/files/input.h"
#include "compare/files/output.h"
#include "compare/read/omissions.h"
#include "compare/results/exit_status.h"
#include "compare/results/json.h"
#include "compare/results/profile_file.h"
#include "refrast/base/fail.h"
#include "refrast/render.h"
#include "vk/device/plan/scene_plan.h"

namespace refrast::cli {
namespace {

class Explain : public Subcommand {
  void declare(Arguments& arguments) override {
    arguments.positional("SCENE", scene_, "A scene file");
    arguments.positional("X", x_, "The pixel's column, from 0 at the left");
    arguments.positional("Y", y_, "The pixel's row, from 0 at the top");
    const Argument device = arguments.option(
        "--device", "NAME", device_, "Use this device's limits, and show and judge its value");
    arguments.option("--against", "DIR", against_, "Judge the value saved in DIR/<scene stem>/")
        .excludes(device);
    arguments.option("--profile", "FILE", profile_,
                     "The output of `vulkaninfo --json`, or weakest (default: the device's limits, "
                     "or else the reference's)");
    const Argument image = arguments.option("--image", "NAME", image_,
                                            "Only this image (default: all that the scene writes)");
    arguments.option("--level", "N", plane_.mipLevel, "Its mip level").needs(image);
    arguments.option("--layer", "N", plane_.arrayLayer, "Its array layer or slice").needs(image);
    arguments.flag("--stencil", stencil_, "Its stencil aspect").needs(image);
    arguments.option("--json", "FILE", json_, "Write JSON to FILE, or to standard output")
        .orAlone("-");
    declareGuards(arguments, judge_, child_);
    arguments.example("refrast explain scene.toml 12 40 --device swiftshader");
  }

  int run() override {
    SceneFile file = against_.empty() ? readSceneToReplay(scene_) : readSceneFile(scene_);
    Scene& scene = file.scene;
    const std::optional<Plane> plane = findPlane(scene);
    const Frame reference = render(scene, {.stepBudget = judge_.oracle.stepBudget});
    DeviceProfile profile = referenceProfile();
    std::optional<Frame> frame;
    if (!against_.empty()) {
      frame = readSaved(scene, reference);
    } else if (device_ == referenceName) {
      frame = reference;
    } else if (model::isModelName(device_)) {
      const model::Model device(device_);
      frame = device.render(scene, {.stepBudget = judge_.oracle.stepBudget});
      profile = device.profile();
    } else if (!device_.empty()) {
      ChildDevice device(device_, child_);
      frame = device.render(scene);
      profile = device.profile();
    }
    if (!profile_.empty()) profile = readProfile(profile_);
    if (!profile_.empty() && device_.empty()) requireSupport(profile, scene);

    judge_.oracle.askModels = true;
    const Explanation explanation = Oracle(scene, profile, judge_.oracle, reference)
                                        .explain(x_, y_, frame ? &*frame : nullptr, plane);
    if (json_ == "-") {
      fmt::print("{}", toJson(scene, explanation));
    } else {
      fmt::print("{} with the limits of {}\n{}", scene_, profile.name, toText(explanation));
      if (!json_.empty()) writeFile(json_, toJson(scene, explanation));
    }
    for (const Explanation::Value& value : explanation.values) {
      if (value.verdict == Verdict::violation) return exitFailed;
    }
    return exitFine;
  }

  std::optional<Plane> findPlane(const Scene& scene) {
    if (image_.empty()) return {};
    for (plane_.image = 0; plane_.image < scene.images.size(); ++plane_.image) {
      const Image& image = scene.images[plane_.image];
      if (image.name != image_) continue;
      const FormatInfo& format = formatInfo(image.format);
      if (format.hasDepth) plane_.aspect = VK_IMAGE_ASPECT_DEPTH_BIT;
      if (stencil_ || (format.hasStencil && !format.hasDepth))
        plane_.aspect = VK_IMAGE_ASPECT_STENCIL_BIT;
      return plane_;
    }
    failInvalid("--image: {} has no image named '{}'", scene_, image_);
  }

  Frame readSaved(Scene& scene, const Frame& reference) {
    if (!isFolder(against_)) failInvalid("--against: there is no folder {}", against_);
    const std::string beside = against_ + "/profile.json";
    if (profile_.empty() && isFile(beside)) profile_ = beside;
    if (profile_.empty()) failInvalid("--against needs --profile FILE, or --profile weakest");
    const std::string folder = against_ + "/" + findScenes({scene_}).front().folder;
    OracleOptions only;
    if (!image_.empty()) selectObjects(scene, reference, {image_}, only);
    SavedFrame saved = readSavedFrame(scene, reference, isFolder(folder) ? folder : against_, only);
    saved.markUnread(scene);
    for (const std::string& note : saved.notes) fmt::print(stderr, "note: {}\n", note);
    return std::move(saved.frame);
  }

  std::string scene_, device_, against_, profile_, image_, json_;
  uint32_t x_ = 0, y_ = 0;
  Plane plane_;
  bool stencil_ = false;
  JudgeOptions judge_;
  ChildOptions child_;
};

const Registration<Explain> explainCommand(
    "explain", "Show one pixel's history and the values that the spec allows");

}  // namespace
}  // namespace refrast::cli
