#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "compare/cli/run_arguments.h"
#include "compare/files/input.h"
#include "compare/results/json.h"
#include "compare/results/summary.h"

namespace refrast::cli {
namespace {

class Merge : public Subcommand {
  void declare(Arguments& arguments) override {
    arguments.positional("RESULTS", inputs_, "Files that --json wrote");
    declarePublication(arguments, publication_);
    arguments.example("refrast merge shard-*.json --report report --junit results.xml");
  }

  int run() override {
    std::vector<Result> results;
    std::set<std::string> seen;
    for (const std::string& path : inputs_) {
      if (!seen.insert(absolutePath(path)).second) continue;
      for (Result& result : readResults(path)) results.push_back(std::move(result));
    }
    std::stable_sort(results.begin(), results.end(),
                     [](const Result& a, const Result& b) { return a.scene < b.scene; });
    preparePublication(publication_);
    if (!publication_.jsonOnStdout()) {
      for (const Result& result : results) printResult(result, true);
      fmt::print("{}\n", totalsLine(results));
    }
    return publish(std::move(results), publication_);
  }

  std::vector<std::string> inputs_;
  Publication publication_;
};

const Registration<Merge> mergeCommand("merge", "Join the JSON results of shards into one report");

}  // namespace
}  // namespace refrast::cli
