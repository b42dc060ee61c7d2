#include <fmt/core.h>

#include "compare/cli/long_run.h"
#include "compare/comparison/stopwatch.h"
#include "compare/files/output.h"
#include "compare/files/text.h"
#include "compare/fuzz/campaign.h"
#include "compare/report/report.h"
#include "compare/results/known_failures.h"
#include "compare/results/summary.h"
#include "refrast/render.h"

namespace refrast::cli {
namespace {

constexpr uint64_t defaultCount = 1000;

class Fuzz : public Subcommand {
  void declare(Arguments& arguments) override {
    arguments.option("--seed", "N", seed_,
                     "The first scene's seed; the next has N + 1 (default 1)");
    const Argument count =
        arguments
            .option("--count", "N", count_, fmt::format("Scenes to run (default {})", defaultCount))
            .range(1, 1e18);
    arguments.option("--time", "SECONDS", seconds_, "Start no scene after so long")
        .range(0.001, 1e9)
        .excludes(count);
    const std::vector<std::string> topics(fuzz::topicNames().begin(), fuzz::topicNames().end());
    arguments.option("--only", "STATE,...", only_, "Vary only these, of: " + join(topics, ", "));
    arguments.option("-o,--output", "DIR", output_,
                     "Where to save one scene for each cause (default " + output_ + ")");
    arguments.flag("--no-reduce", unreduced_, "Save every failing scene as it is");
    run_.declare(arguments);
    arguments.option("--known-failures", "FILE", knownFailures_,
                     "Causes to accept, by the names of their scenes. May be repeated");
    declarePublication(arguments, publication_);
    arguments.example("refrast fuzz --device swiftshader --time 60 --report report");
  }

  int run() override {
    const std::vector<fuzz::Topic> topics = fuzz::parseTopics(join(only_, ","));
    known_ = KnownFailures(knownFailures_);
    preparePublication(publication_);
    makeFolder(output_);
    run_.start();
    const fuzz::Target target = run_.abilities();
    fuzz::Campaign campaign(target, run_.subject(),
                            {topics, !unreduced_, [] { return !LongRun::interrupted(); }});

    const Stopwatch stopwatch;
    uint64_t done = 0;
    for (; !LongRun::interrupted() &&
           (seconds_ > 0 ? stopwatch.elapsedMs() < seconds_ * 1000 : done < count_);
         ++done) {
      LongRun::showProgress(fmt::format("seed {}: {}", seed_ + done, totals(campaign)));
      if (const fuzz::Group* group = campaign.run(seed_ + done)) save(*group);
    }
    LongRun::showProgress("");
    return finish(campaign, done);
  }

  static std::string totals(const fuzz::Campaign& campaign) {
    return fmt::format("{} judged, {} with a fault, {} saved", campaign.scenes(), campaign.faults(),
                       campaign.groups().size());
  }

  // At once, so that nothing is lost when the run is cut short.
  void save(const fuzz::Group& group) {
    Result result = run_.startResult(output_ + "/" + group.name + ".toml");
    writeSceneFile(group.file, result.scene);
    result.description = group.file.scene.description;
    attempt(result, [&] {
      const Scene& scene = group.file.scene;
      const reduce::Subject& subject = run_.subject();
      const Frame frame = subject.render(scene),
                  reference = render(scene, {subject.oracle.threads, subject.oracle.stepBudget});
      const Comparison comparison(group.file, reference, frame, subject.profile, {subject.oracle});
      comparison.describe(result);
      if (publication_.report.empty()) return;
      result.details = reportFolder(publication_.report, group.name, safeFileName(result.target()));
      writeDetails(comparison, result.details);
    });
    if (!result.failed() && result.verdict != Outcome::error) {
      result.verdict = Outcome::fail;
      result.failedExpectations.push_back("the device does not repeat its fault: " +
                                          group.fault.cause);
    }
    known_.mark(result);
    LongRun::showProgress("");
    if (!publication_.jsonOnStdout()) printResult(result, false);
    results_.push_back(std::move(result));
  }

  int finish(const fuzz::Campaign& campaign, uint64_t done) {
    std::string text;
    for (size_t i = 0; i < campaign.groups().size(); ++i) {
      const std::vector<uint64_t>& seeds = campaign.groups()[i].seeds;
      results_[i].notes.push_back(fmt::format("scenes with this cause: {}, the first from seed {}",
                                              seeds.size(), seeds[0]));
      text += fmt::format("{:6}  {} (seed {})\n", seeds.size(), results_[i].scene, seeds[0]);
    }
    for (const fuzz::Refusal& refusal : campaign.refusals()) {
      results_.push_back(run_.startResult(fmt::format("seed {}", refusal.firstSeed)));
      results_.back().setError(refusal.error);
      text += fmt::format("{:6}  not judged (seed {}): {}\n", refusal.count, refusal.firstSeed,
                          refusal.error.cause());
    }
    const std::string seeds =
        fmt::format("seeds {} to {}", seed_, seed_ + std::max<uint64_t>(done, 1) - 1);
    if (campaign.scenes() > campaign.faults()) {
      results_.push_back(run_.startResult(seeds));
      results_.back().verdict = Outcome::pass;
      results_.back().description =
          fmt::format("The {} scenes without a fault", campaign.scenes() - campaign.faults());
    }
    const VerdictCounts& pixels = campaign.pixels();
    text += fmt::format("{}{}: {}; {:.2f}% of pixels undefined\n",
                        LongRun::interrupted() ? "interrupted; " : "", seeds, totals(campaign),
                        100.0 * static_cast<double>(pixels.undefined) /
                            static_cast<double>(std::max<uint64_t>(pixels.total(), 1)));
    if (!publication_.jsonOnStdout()) fmt::print("{}", text);
    return publish(results_, publication_);
  }

  uint64_t seed_ = 1, count_ = defaultCount;
  double seconds_ = 0;
  std::vector<std::string> only_, knownFailures_;
  std::string output_ = "findings";
  bool unreduced_ = false;
  Publication publication_;
  KnownFailures known_;
  LongRun run_;
  std::vector<Result> results_;  // The first are those of the groups, in order.
};

const Registration<Fuzz> fuzzCommand(
    "fuzz", "Judge a device on random scenes, and save a small scene for each fault");

}  // namespace
}  // namespace refrast::cli
