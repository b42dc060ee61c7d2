#include "compare/run/runner.h"

#include <algorithm>
#include <atomic>
#include <mutex>
#include <thread>

#include "compare/comparison/plane_pictures.h"
#include "compare/comparison/saved_frame.h"
#include "compare/comparison/saved_snapshots.h"
#include "compare/comparison/selection.h"
#include "compare/comparison/stopwatch.h"
#include "compare/files/input.h"
#include "compare/read/omissions.h"
#include "compare/report/report.h"
#include "refrast/render.h"
#include "vk/device/plan/scene_plan.h"

namespace refrast {
namespace {

// One scene on all the targets.
class SceneJob {
 public:
  SceneJob(const RunPlan& plan, const SceneEntry& entry, DevicePool& devices)
      : plan_(plan), entry_(entry), devices_(devices), judge_(plan.judge) {}

  std::vector<Result> run() {
    std::vector<Result> results;
    Stopwatch clock;
    Result loading = {.scene = entry_.path};
    const bool loaded = attempt(loading, [&] { load(); });
    for (const Target& target : plan_.targets) {
      Result& result = results.emplace_back(target.startResult(entry_.path));
      result.description = file_.scene.description;
      result.omissions = file_.omissions;
      if (loaded) {
        attempt(result,
                [&] { plan_.compare ? compare(target, result) : renderOn(target, result); });
      } else {
        result.verdict = loading.verdict;
        result.message = loading.message;
      }
      result.seconds = clock.lapMs() / 1000;
    }
    return results;
  }

 private:
  void load() {
    file_ = plan_.against.empty() ? readSceneToReplay(entry_.path) : readSceneFile(entry_.path);
    if (!plan_.compare) return;
    reference_ = renderReference();
    for (std::string& each : selectObjects(file_.scene, reference_, plan_.only, judge_.oracle))
      file_.omissions.push_back(std::move(each));
  }

  RenderOptions renderOptions() const {
    return {plan_.judge.oracle.threads, plan_.judge.oracle.stepBudget};
  }
  Frame renderReference() const { return render(file_.scene, renderOptions()); }

  // A driver that damages its own memory may fail only in a later, innocent scene.
  Frame renderOnDevice(const Target& target, Result& result) {
    ChildDevice& device = devices_.open(target);
    try {
      return device.render(file_.scene, target.build);
    } catch (const Error&) {
      Result again;
      if (device.failedAfterOtherScenes() &&
          attempt(again, [&] { device.render(file_.scene, target.build); })) {
        result.notes.emplace_back(
            "the driver ran this scene in a new process, so an earlier one may be the cause");
      }
      throw;
    }
  }

  Frame frameOf(const Target& target, Result& result) {
    if (target.kind == Target::Kind::reference) return renderReference();
    if (target.model) return target.model->render(file_.scene, renderOptions());
    if (target.kind == Target::Kind::missing) validate(file_.scene);
    if (target.kind != Target::Kind::saved) return renderOnDevice(target, result);
    if (plan_.profile) requireSupport(*plan_.profile, file_.scene);
    std::string folder = plan_.against + "/" + entry_.folder;
    if (plan_.flatAgainst && !isFolder(folder)) folder = plan_.against;
    SavedFrame saved = readSavedFrame(file_.scene, reference_, folder, judge_.oracle,
                                      plan_.judge.threshold.has_value());
    result.omissions.insert(result.omissions.end(), saved.omissions.begin(), saved.omissions.end());
    result.notes = saved.notes;
    saved.markUnread(file_.scene);
    return std::move(saved.frame);
  }

  // Empty without -o.
  std::string outputFolder(const Target& target) const {
    if (plan_.output.empty()) return "";
    return plan_.output + (plan_.targets.size() > 1 ? "/" + target.folder : "") + "/" +
           entry_.folder;
  }

  std::string detailsFolder(const Target& target) const {
    return plan_.report.empty() ? "" : reportFolder(plan_.report, entry_.folder, target.folder);
  }

  void renderOn(const Target& target, Result& result) {
    const Frame frame = frameOf(target, result);
    describeRender(file_, frame, result);
    if (const std::string folder = outputFolder(target); !folder.empty()) {
      writeFrame(file_.scene, frame, folder, plan_.raw);
      if (isFolder(folder)) result.pictures = folder;
    }
    if (const std::string folder = detailsFolder(target); !folder.empty()) {
      writeDetails(file_.scene, frame, folder);
      result.details = folder;
    }
  }

  void compare(const Target& target, Result& result) {
    const Frame frame = frameOf(target, result);
    const DeviceProfile& profile = plan_.profile ? *plan_.profile : target.profile;
    const Comparison comparison(file_, reference_, frame, profile, judge_);
    comparison.describe(result);
    if (const std::string folder = outputFolder(target); !folder.empty()) {
      writeComparisonPictures(comparison, folder);
      if (plan_.raw) {
        writeFrameRaw(file_.scene, frame, folder);
        writeSnapshots(file_.scene, frame, folder);
      }
      if (isFolder(folder)) result.pictures = folder;
    }
    if (const std::string folder = detailsFolder(target); !folder.empty()) {
      writeDetails(comparison, folder);
      result.details = folder;
    }
  }

  const RunPlan& plan_;
  const SceneEntry& entry_;
  DevicePool& devices_;
  JudgeOptions judge_;
  SceneFile file_;
  Frame reference_;
};

}  // namespace

std::vector<Result> runScenes(const RunPlan& plan, const std::function<void(Result&)>& finished) {
  std::vector<Result> results;
  std::map<size_t, std::vector<Result>> waiting;  // Done, but behind a scene that is not.
  size_t delivered = 0;
  std::atomic<size_t> next = 0;
  std::mutex mutex;
  const auto work = [&] {
    DevicePool devices(plan.child);
    for (size_t index = next++; index < plan.scenes.size(); index = next++) {
      std::vector<Result> done = SceneJob(plan, plan.scenes[index], devices).run();
      const std::lock_guard lock(mutex);
      waiting[index] = std::move(done);
      for (; waiting.contains(delivered); waiting.erase(delivered++)) {
        for (Result& result : waiting[delivered]) finished(results.emplace_back(std::move(result)));
      }
    }
  };
  std::vector<std::thread> helpers;
  while (helpers.size() + 1 < std::min<size_t>(plan.jobs, plan.scenes.size())) {
    helpers.emplace_back(work);
  }
  work();
  for (std::thread& helper : helpers) helper.join();
  return results;
}

}  // namespace refrast
