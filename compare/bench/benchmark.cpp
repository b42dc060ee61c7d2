#include "compare/bench/benchmark.h"

#include <omp.h>

#include <ctime>
#include <thread>

#include "compare/bench/statistics.h"
#include "compare/comparison/stopwatch.h"
#include "refrast/renderer/scene_renderer.h"

namespace refrast {
namespace {

// OpenMP's threads spin for a while after their work, which would take cores from a CPU driver.
void waitUntilThreadsSleep() {
  constexpr int tries = 50;
  constexpr auto nap = std::chrono::milliseconds(5);
  constexpr std::clock_t idleTicks = CLOCKS_PER_SEC / 2000;
  for (int i = 0; i < tries; ++i) {
    const std::clock_t before = std::clock();
    std::this_thread::sleep_for(nap);
    if (std::clock() - before < idleTicks) return;
  }
  // With OMP_WAIT_POLICY=active they never sleep.
  omp_pause_resource_all(omp_pause_soft);
}

struct Series {
  Result result;
  double firstMs = 0;
  std::vector<double> frameMs, deviceMs;
  Frame modelFrame = {};  // The last one, if the series is a model's.

  bool running() const { return result.verdict < Outcome::skipped && !result.failed(); }

  Timing timing(const FrameStatistics& work) const {
    const double median = quantile(frameMs, 0.5);
    return {.frameMs = median,
            .firstFrameMs = firstMs,
            .minMs = quantile(frameMs, 0),
            .lowerQuartileMs = quantile(frameMs, 0.25),
            .upperQuartileMs = quantile(frameMs, 0.75),
            .maxMs = quantile(frameMs, 1),
            .frames = static_cast<uint32_t>(frameMs.size()),
            .trianglesPerSecond = static_cast<double>(work.triangles) * 1000 / median,
            .fragmentsPerSecond = static_cast<double>(work.fragments) * 1000 / median,
            .deviceMs = deviceMs.empty() ? 0 : quantile(deviceMs, 0.5)};
  }
};

// The reference at one thread count.
struct ReferenceRun {
  int threads = 0;
  std::unique_ptr<SceneRenderer> renderer;
  Series series;
  std::vector<FrameStatistics> frames;

  void timeFrame() {
    double total = 0;
    for (const auto& stage : frames.emplace_back(renderer->renderFrame()).stages) {
      total += stage.milliseconds;
    }
    series.frameMs.push_back(total);
  }

  std::vector<Timing::Stage> medianStages() const {
    std::vector<Timing::Stage> stages;
    for (size_t i = 0; i < frames[0].stages.size(); ++i) {
      std::vector<double> times;
      for (const FrameStatistics& frame : frames) times.push_back(frame.stages[i].milliseconds);
      stages.push_back({frames[0].stages[i].name, quantile(times, 0.5)});
    }
    return stages;
  }
};

class Benchmark {
 public:
  Benchmark(const std::string& path, const std::vector<Target>& targets, DevicePool& pool,
            const BenchOptions& options)
      : targets_(targets), pool_(pool), options_(options), reference_(Target().startResult(path)) {
    for (const Target& target : targets) devices_.push_back({target.startResult(path)});
  }

  std::vector<Result> run() {
    const bool ran = attempt(reference_, [&] {
      file_ = readSceneFile(reference_.scene);
      runFirstFrames();
      for (uint32_t i = 0; i < options_.frames; ++i) runRound();
      judge();
    });
    std::vector<Result> results = {reference_};
    for (Series& device : devices_) {
      if (ran) results.push_back(std::move(device.result));
    }
    for (Result& result : results) {
      result.description = file_.scene.description;
      result.omissions = file_.omissions;
    }
    return results;
  }

 private:
  template <class Work>
  void onEachDevice(Work work) {
    for (size_t i = 0; i < devices_.size(); ++i) {
      if (!devices_[i].running()) continue;
      attempt(devices_[i].result, [&] { work(targets_[i], devices_[i]); });
    }
  }

  // A model's time includes compiling its shaders.
  double timeModel(const Target& target, Series& series) const {
    const Stopwatch clock;
    series.modelFrame = target.model->render(
        file_.scene, {options_.threads.back(), options_.judge.oracle.stepBudget});
    return clock.elapsedMs();
  }

  // The main thread count goes first, so that its first frame finds nothing compiled.
  void runFirstFrames() {
    for (auto threads = options_.threads.rbegin(); threads != options_.threads.rend(); ++threads) {
      const Stopwatch clock;
      ReferenceRun& run = runs_.emplace_back(ReferenceRun{*threads});
      run.renderer = std::make_unique<SceneRenderer>(
          file_.scene, RenderOptions{*threads, options_.judge.oracle.stepBudget});
      run.renderer->renderFrame();
      run.series.firstMs = clock.elapsedMs();
    }
    onEachDevice([&](const Target& target, Series& series) {
      waitUntilThreadsSleep();
      series.firstMs = target.model ? timeModel(target, series)
                                    : pool_.open(target).prepare(file_.scene, target.build).wallMs;
    });
  }

  void runRound() {
    for (ReferenceRun& run : runs_) {
      waitUntilThreadsSleep();
      run.timeFrame();
    }
    onEachDevice([&](const Target& target, Series& series) {
      waitUntilThreadsSleep();
      if (target.model) return series.frameMs.push_back(timeModel(target, series));
      const FrameTime time = pool_.open(target).timeFrame();
      series.frameMs.push_back(time.wallMs);
      if (time.deviceMs) series.deviceMs.push_back(*time.deviceMs);
    });
  }

  Timing referenceTiming() const {
    Timing timing = runs_[0].series.timing(runs_[0].frames[0]);
    timing.threads = runs_[0].threads;
    timing.simd = options_.simd;
    timing.stages = runs_[0].medianStages();
    for (auto run = runs_.rbegin(); runs_.size() > 1 && run != runs_.rend(); ++run) {
      timing.sweep.push_back({run->threads, quantile(run->series.frameMs, 0.5)});
    }
    return timing;
  }

  // The pictures that count are those of the last timed frames.
  void judge() {
    const Frame frame = runs_[0].renderer->frame();
    describeRender(file_, frame, reference_);
    for (size_t i = 1; i < runs_.size(); ++i) {
      if (runs_[i].renderer->frame() == frame) continue;
      throw Error(Error::Kind::invalid, "internal error: the picture depends on the thread count");
    }
    if (!reference_.failed()) reference_.timing = referenceTiming();
    onEachDevice([&](const Target& target, Series& series) {
      const Frame shown =
          target.model ? std::move(series.modelFrame) : pool_.open(target).readFrame();
      Comparison(file_, frame, shown, target.profile, options_.judge).describe(series.result);
      if (series.result.failed()) return;
      Timing& timing = series.result.timing.emplace(series.timing(runs_[0].frames[0]));
      if (reference_.timing) timing.ratio = timing.frameMs / reference_.timing->frameMs;
    });
  }

  const std::vector<Target>& targets_;
  DevicePool& pool_;
  const BenchOptions& options_;
  SceneFile file_;
  Result reference_;
  std::vector<ReferenceRun> runs_;
  std::vector<Series> devices_;
};

}  // namespace

std::vector<Result> benchScene(const std::string& path, const std::vector<Target>& devices,
                               DevicePool& pool, const BenchOptions& options) {
  return Benchmark(path, devices, pool, options).run();
}

int defaultThreads() { return omp_get_max_threads(); }

}  // namespace refrast
