// trace_fuzz DRIVER FOLDER SEED|FIRST-LAST...
// Traces each violation in the fuzzer's scenes to the driver's listed faults: it must vanish when
// the scene is changed to avoid them. Any other is reduced into FOLDER, and fails the run.
#include <fmt/core.h>

#include "compare/files/output.h"
#include "compare/fuzz/generator.h"
#include "compare/reduce/reducer.h"
#include "compare/results/driver_version.h"
#include "refrast/error.h"
#include "tests/trace/workarounds.h"
#include "vk/device/worker/child_device.h"

namespace refrast::trace {
namespace {

class Tracer {
 public:
  Tracer(const std::string& driver, std::string folder)
      : workarounds_(driver == "llvmpipe" ? llvmpipeWorkarounds() : swiftShaderWorkarounds()),
        folder_(std::move(folder)),
        device_(driver),
        validated_(driver, {.device = {.validation = true}}),
        target_{device_.profile(), [this](VkFormat each) { return device_.formatSupport(each); }},
        subject_{device_.profile(),
                 [this](const Scene& scene) { return render(scene); },
                 {.threads = 1}} {
    if (driver != "llvmpipe" || parseVersion(driverVersion(device_.profile())) < Version{25})
      return;
    for (Workaround& each : llvmpipe25Workarounds()) workarounds_.push_back(std::move(each));
  }

  void run(uint64_t seed) {
    const Scene scene = fuzz::generateScene(seed, target_);
    reduce::Subject strict = subject_;
    strict.render = [&](const Scene& each) { return renderValidated(each, seed); };
    const std::optional<reduce::Fault> fault = findFault(scene, strict, &pixels_);
    ++scenes_;
    if (!fault) return;
    ++failing_;
    Choice used = all();
    Scene avoiding = scene;
    if (std::optional<reduce::Fault> rest = faultDespite(used, avoiding))
      return saveUntraced(seed, std::move(avoiding), std::move(*rest));
    used = findFault(scene, subject_) ? needed(used, scene) : erratic(used);
    if (used.empty()) return saveUntraced(seed, scene, *fault);
    for (const Workaround* each : used) {
      ++counts_[each->finding];
      fmt::print("seed {}: {} ({} pixels)\n", seed, each->finding, fault->count());
    }
  }

  bool report() const {
    fmt::print("{} scenes, {} with a fault, {} of them untraced; {} of {} pixels undefined\n",
               scenes_, failing_, untraced_, pixels_.undefined, pixels_.total());
    for (const auto& [finding, count] : counts_) fmt::print("{:6}  {}\n", count, finding);
    return untraced_ == 0;
  }

 private:
  using Choice = std::vector<const Workaround*>;

  // A driver that has overwritten its heap may crash in a later scene. The next worker is new.
  Frame render(const Scene& scene) {
    try {
      return device_.render(scene);
    } catch (const Error& error) {
      if (error.kind() != Error::Kind::device) throw;
      return device_.render(scene);
    }
  }

  // The validation layer has crashes of its own, which say nothing about the driver.
  Frame renderValidated(const Scene& scene, uint64_t seed) {
    try {
      return validated_.render(scene);
    } catch (const Error& error) {
      if (error.kind() != Error::Kind::device) throw;
      Frame frame = device_.render(scene);
      fmt::print("seed {}: not validated, as it fails only under the validation layer\n", seed);
      return frame;
    }
  }

  Choice all() const {
    Choice choice;
    for (const Workaround& each : workarounds_) choice.push_back(&each);
    return choice;
  }

  // Returns those that changed the scene.
  static Choice avoid(Scene& scene, const Choice& choice) {
    Choice used;
    for (const Workaround* each : choice) {
      if (each->apply && each->apply(scene)) used.push_back(each);
    }
    return used;
  }

  // Makes the workarounds, and leaves in `choice` those that have any effect.
  std::optional<reduce::Fault> faultDespite(Choice& choice, Scene& scene) {
    Choice used = avoid(scene, choice);
    std::optional<reduce::Fault> fault = findFault(scene, subject_);
    for (const Workaround* each : choice) {
      if (!fault || !each->reaches || !liesInReach(*fault, *each, scene)) continue;
      used.push_back(each);
      fault.reset();
    }
    choice = used;
    return fault;
  }

  // Where two would do, the earlier and narrower one takes the blame.
  Choice needed(Choice used, const Scene& scene) {
    for (const Workaround* each : Choice(used.rbegin(), used.rend())) {
      Choice fewer = used;
      std::erase(fewer, each);
      Scene avoiding = scene;
      if (!fewer.empty() && !faultDespite(fewer, avoiding)) used = fewer;
    }
    return used;
  }

  // Only these can be blamed for a fault that does not repeat.
  static Choice erratic(Choice used) {
    std::erase_if(used, [](const Workaround* each) { return !each->erratic; });
    return used;
  }

  static bool liesInReach(const reduce::Fault& fault, const Workaround& workaround, Scene& scene) {
    bool found = false;
    for (const Image& image : scene.images) {
      if (image.name == "copy") continue;  // It shows the wrong pixels again, elsewhere.
      for (const auto& [plane, pixels] : fault.places) {
        if (!plane.starts_with(image.name + " ")) continue;
        found = true;
        const uint32_t width = image.extent.width;
        for (uint32_t pixel : pixels) {
          if (!workaround.reaches(scene, pixel % width, pixel / width)) return false;
        }
      }
    }
    return found;
  }

  void saveUntraced(uint64_t seed, Scene scene, reduce::Fault fault) {
    ++untraced_;
    // The reducer must not slip into a fault that is listed.
    reduce::Subject careful = subject_;
    careful.render = [this](const Scene& trial) {
      Scene copy = trial;
      Choice choice = all();
      if (!faultDespite(choice, copy) || !choice.empty())
        throw Error(Error::Kind::invalid, "no fault, or a listed one");
      return device_.render(trial);
    };
    reduce::Reducer reducer(std::move(scene), std::move(fault), careful);
    reducer.isolate();
    reducer.polish();
    makeFolder(folder_);
    writeSceneFile(reducer.sceneFile(), fmt::format("{}/seed-{}.toml", folder_, seed));
    fmt::print("seed {}: UNTRACED: {} pixels, {}; needs {}\n", seed, reducer.fault().count(),
               reducer.fault().cause, reducer.needsText());
  }

  std::vector<Workaround> workarounds_;
  std::string folder_;
  ChildDevice device_, validated_;
  fuzz::Target target_;
  reduce::Subject subject_;
  uint64_t scenes_ = 0, failing_ = 0, untraced_ = 0;
  VerdictCounts pixels_;
  std::map<std::string, uint64_t> counts_;
};

bool traceSeeds(const std::vector<std::string>& arguments) {
  Tracer tracer(arguments[0], arguments[1]);
  bool judged = true;
  for (const std::string& range : std::span(arguments).subspan(2)) {
    const uint64_t last = std::stoull(range.substr(range.find('-') + 1));
    for (uint64_t seed = std::stoull(range); seed <= last; ++seed) {
      try {
        tracer.run(seed);
      } catch (const Error& error) {
        fmt::print("seed {}: NOT JUDGED: {}\n", seed, error.what());
        judged = false;
      }
      std::fflush(stdout);
    }
  }
  return tracer.report() && judged;
}

}  // namespace
}  // namespace refrast::trace

int main(int argc, char** argv) try {
  refrast::serveIfDeviceWorker(argc, argv);
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  if (arguments.size() < 3 || (arguments[0] != "llvmpipe" && arguments[0] != "swiftshader")) {
    std::fputs("usage: trace_fuzz llvmpipe|swiftshader FOLDER SEED|FIRST-LAST...\n", stderr);
    return 2;
  }
  return refrast::trace::traceSeeds(arguments) ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "trace_fuzz: %s\n", error.what());
  return 2;
}
