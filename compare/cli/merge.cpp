#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "compare/cli/run_arguments.h"
#include "compare/files/input.h"
#include "compare/results/fail_on.h"
#include "compare/results/json.h"
#include "compare/results/summary.h"
#include "refrast/base/fail.h"

namespace refrast::cli {
namespace {

// `indices` holds the shards that were given, by the number of shards in their run.
void requireEveryShard(const std::map<size_t, std::set<size_t>>& indices) {
  for (const auto& [count, given] : indices) {
    size_t index = 1;
    while (given.contains(index)) ++index;
    if (index <= count)
      failInvalid("shard {}/{} is missing, so these results are not the whole run", index, count);
  }
}

class Merge : public Subcommand {
  void declare(Arguments& arguments) override {
    arguments.positional("RESULTS", inputs_, "Files that --json wrote");
    declareFailOn(arguments, failOn_);
    declarePublication(arguments, publication_);
    arguments.example("refrast merge shard-*.json --report report --junit results.xml");
  }

  int run() override {
    const FailOn failOn(failOn_);
    std::vector<Result> results;
    std::set<std::string> seen;
    std::map<size_t, std::set<size_t>> shards;
    for (const std::string& path : inputs_) {
      if (!seen.insert(absolutePath(path)).second) continue;
      Shard shard;
      for (Result& result : readResults(path, &shard)) results.push_back(std::move(result));
      shards[shard.count].insert(shard.index);
    }
    for (Result& result : results) failOn.mark(result);
    std::stable_sort(results.begin(), results.end(),
                     [](const Result& a, const Result& b) { return a.scene < b.scene; });
    preparePublication(publication_);
    if (!publication_.jsonOnStdout()) {
      for (const Result& result : results) printResult(result, true);
      fmt::print("{}\n", totalsLine(results));
    }
    const int status = publish(std::move(results), publication_);
    requireEveryShard(shards);
    return status;
  }

  std::vector<std::string> inputs_, failOn_;
  Publication publication_;
};

const Registration<Merge> mergeCommand("merge", "Join the JSON results of shards into one report");

}  // namespace
}  // namespace refrast::cli
