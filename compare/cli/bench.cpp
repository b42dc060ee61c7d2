#include <fmt/core.h>
#include <unistd.h>

#include <charconv>
#include <set>

#include "compare/bench/benchmark.h"
#include "compare/cli/run_arguments.h"
#include "compare/files/text.h"
#include "compare/results/summary.h"
#include "refrast/base/fail.h"
#include "refrast/render.h"
#include "refrast/renderer/simd_targets.h"

namespace refrast::cli {
namespace {

std::vector<int> parseThreads(const std::vector<std::string>& lists) {
  std::set<int> counts;
  for (const std::string& list : lists) {
    for (const std::string& text : split(list, ',')) {
      int count = 0;
      const char* end = text.data() + text.size();
      if (std::from_chars(text.data(), end, count).ptr != end || count < 1 || count > mostThreads) {
        failInvalid("--threads {}: expected counts from 1 to {}, such as 1,2,4", list, mostThreads);
      }
      counts.insert(count);
    }
  }
  if (counts.empty()) return {defaultThreads()};
  return {counts.begin(), counts.end()};
}

class Bench : public Subcommand {
  void declare(Arguments& arguments) override {
    declareScenes(arguments, scenes_);
    arguments.option(
        "--device", "NAME", devices_,
        "An index, part of a device's name, all (default), a model, or reference for no device");
    arguments.option("--frames", "N", options_.frames, "Timed frames after the first (default 10)")
        .range(1, 1e6);
    arguments.option("--threads", "N,...", threads_,
                     "The reference's threads; several counts make a sweep (default: the cores)");
    arguments.option("--simd", "TARGET", simd_, "Use no better SIMD than this, such as avx2");
    judge_.declare(arguments);
    declareGuards(arguments, options_.judge, child_);
    declarePublication(arguments, publication_);
    arguments.example("refrast bench scene.toml --device lavapipe --threads 1,2");
  }

  int run() override {
    judge_.apply(options_.judge);
    options_.threads = parseThreads(threads_);
    capSimdTarget(simd_);
    options_.simd = simdTargets().front();
    // No layer may slow a device, and no cache on disk may speed up its first frame.
    child_.environment = {"VK_INSTANCE_LAYERS=", "VK_LOADER_LAYERS_ENABLE=",
                          "MESA_SHADER_CACHE_DISABLE=true", "__GL_SHADER_DISK_CACHE=0"};
    const std::vector<SceneEntry> scenes = findScenes(scenes_);
    preparePublication(publication_);
    std::vector<Target> targets = findTargets(devices_, buildNames[0], child_);
    std::erase_if(targets, [](const Target& each) { return each.kind == Target::Kind::reference; });

    DevicePool pool(child_);
    std::vector<Result> results;
    for (const SceneEntry& scene : scenes) {
      if (isatty(STDERR_FILENO)) fmt::print(stderr, "timing {}\n", scene.path);
      for (Result& result : benchScene(scene.path, targets, pool, options_)) {
        results.push_back(std::move(result));
      }
    }
    if (!publication_.jsonOnStdout()) print(results);
    return publish(std::move(results), publication_);
  }

  void print(const std::vector<Result>& results) const {
    for (const Result& result : results) {
      if (!result.timing || !result.omissions.empty()) printResult(result, false);
    }
    fmt::print("{}", benchTables(results));
    if (options_.judge.threshold)
      fmt::print("Pictures were judged by --tolerance, not by the spec.\n");
  }

  std::vector<std::string> scenes_, devices_ = {"all"}, threads_;
  std::string simd_;
  BenchOptions options_;
  JudgeArguments judge_;
  ChildOptions child_;
  Publication publication_;
};

const Registration<Bench> benchCommand("bench", "Time the reference beside the devices");

}  // namespace
}  // namespace refrast::cli
