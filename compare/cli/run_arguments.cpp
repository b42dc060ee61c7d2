#include "compare/cli/run_arguments.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "compare/bench/benchmark.h"
#include "compare/files/output.h"
#include "compare/results/fail_on.h"
#include "compare/results/known_failures.h"
#include "compare/results/summary.h"
#include "refrast/base/fail.h"

namespace refrast::cli {

void declareScenes(Arguments& arguments, std::vector<std::string>& scenes) {
  arguments.positional("SCENE", scenes, "Scene files, or folders to search for them");
}

void declarePublication(Arguments& arguments, Publication& publication) {
  arguments.option("--json", "FILE", publication.json,
                   "Write the results as JSON; - is standard output");
  arguments.option("--junit", "FILE", publication.junit, "Write the results as JUnit XML");
  arguments.option("--report", "DIR", publication.report, "Write an HTML report");
}

Argument declareFailOn(Arguments& arguments, std::vector<std::string>& lists) {
  return arguments.option("--fail-on", "WHAT,...", lists,
                          "Also exit with 1 for values that are undefined, unusual or either");
}

void declareGuards(Arguments& arguments, JudgeOptions& judge, ChildOptions& child) {
  arguments.option("--step-budget", "N", judge.oracle.stepBudget,
                   "Loop iterations that one shader invocation may take on the reference");
  arguments
      .option("--timeout", "SECONDS", child.timeoutSeconds,
              fmt::format("A device that takes longer has hung (default {})", child.timeoutSeconds))
      .range(0.001, 1e6);
}

Argument JudgeArguments::declare(Arguments& arguments) {
  const Argument tolerance =
      arguments.option("--tolerance", "T", tolerance_,
                       "Judge by a threshold instead of the spec: a whole number of the format's "
                       "steps, or a value such as 0.01");
  arguments.flag("--all-pixels", allPixels_, "Also replay the pixels that equal the reference's")
      .excludes(tolerance);
  return tolerance;
}

void JudgeArguments::apply(JudgeOptions& options) const {
  if (!tolerance_.empty()) options.threshold = Threshold::parse(tolerance_);
  options.oracle.allPixels = allPixels_;
}

Argument RunArguments::declare(Arguments& arguments, const std::string& defaultDevice) {
  const Argument device =
      arguments.option("--device", "NAME", devices_,
                       fmt::format("An index, part of a device's name, all, model:NAME or "
                                   "model:SEED; may be repeated (default: {})",
                                   defaultDevice));
  const Argument output =
      arguments.option("-o,--output", "DIR", plan.output, "Write pictures to DIR/<scene stem>/");
  arguments.flag("--raw", plan.raw, "With -o, write the raw bytes too").needs(output);
  std::vector<std::string> builds(std::begin(buildNames), std::end(buildNames));
  builds.emplace_back("all");
  arguments
      .option("--build", "KIND", build_,
              "How a device builds pipelines: monolithic (default), library, dynamic or all")
      .choices(builds);
  arguments.flag("--validate", plan.child.device.validation,
                 "Run devices under the validation layer; a message is an error");
  arguments
      .option("--threads", "N", plan.judge.oracle.threads,
              "The reference's threads (default: the cores, shared among the jobs)")
      .range(1, mostThreads);
  arguments.option("-j,--jobs", "N", plan.jobs, "Scenes to run at once (default 1)").range(1, 256);
  arguments.option("--shard", "I/N", shard_, "Run every Nth scene, from the Ith on (I is 1 to N)");
  arguments.option("--known-failures", "FILE", knownFailures_,
                   "Failures to accept; an unexpected pass then fails. May be repeated");
  declareGuards(arguments, plan.judge, plan.child);
  declarePublication(arguments, publication);
  arguments.flag("-q,--quiet", quiet, "Print only the results that need attention");
  return device;
}

std::vector<Result> RunArguments::run(const std::vector<std::string>& scenes,
                                      const std::string& defaultDevice) {
  const FailOn refused(failOn);
  const KnownFailures known(knownFailures_);
  const std::vector<SceneEntry> all = findScenes(scenes, knownFailures_);
  publication.shard = parseShard(shard_);
  plan.scenes = selectShard(all, publication.shard);
  plan.flatAgainst = all.size() == 1;
  plan.report = publication.report;
  plan.judge.oracle.askModels = plan.compare;
  if (plan.jobs > 1 && plan.judge.oracle.threads == 0) {
    plan.judge.oracle.threads = std::max(1, defaultThreads() / static_cast<int>(plan.jobs));
  }
  preparePublication(publication);
  makeFolder(plan.output);
  if (devices_.empty()) devices_ = {defaultDevice};
  if (plan.targets.empty()) plan.targets = findTargets(devices_, build_, plan.child);
  for (Target& target : plan.targets) {
    if (plan.compare && target.kind == Target::Kind::reference) {
      target.profile = referenceProfile();
      target.profile.name = referenceName;
    }
  }
  const bool hasDevice = plan.targets.size() > 1 || plan.targets[0].kind == Target::Kind::device ||
                         plan.targets[0].kind == Target::Kind::missing;
  if (!hasDevice && (build_ != buildNames[0] || plan.child.device.validation)) {
    failInvalid("--build and --validate are for devices: give --device with a real one");
  }
  std::string lastBadInput;
  return runScenes(plan, [&](Result& result) {
    refused.mark(result);
    known.mark(result);
    const bool badInput = result.exitStatus() == exitBadInput;
    if (badInput && std::exchange(lastBadInput, result.message) == result.message) return;
    if (!publication.jsonOnStdout() || result.verdict == Outcome::error) printResult(result, quiet);
  });
}

int RunArguments::finish(const std::vector<Result>& results) const {
  if (results.size() != 1 && !publication.jsonOnStdout()) fmt::print("{}\n", totalsLine(results));
  return publish(results, publication);
}

}  // namespace refrast::cli
