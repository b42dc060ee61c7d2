// The options that the commands which run scenes have in common.
#pragma once

#include "compare/cli/subcommand.h"
#include "compare/report/publish.h"
#include "compare/run/runner.h"

namespace refrast::cli {

inline constexpr int mostThreads = 1024;

void declareScenes(Arguments& arguments, std::vector<std::string>& scenes);
// --json, --junit and --report.
void declarePublication(Arguments& arguments, Publication& publication);
Argument declareFailOn(Arguments& arguments, std::vector<std::string>& lists);
// --step-budget and --timeout.
void declareGuards(Arguments& arguments, JudgeOptions& judge, ChildOptions& child);

// --tolerance and --all-pixels.
class JudgeArguments {
 public:
  // Returns the --tolerance option.
  Argument declare(Arguments& arguments);
  // Throws Error.
  void apply(JudgeOptions& options) const;

 private:
  std::string tolerance_;
  bool allPixels_ = false;
};

// What render, compare and suite share.
class RunArguments {
 public:
  // Returns the --device option.
  Argument declare(Arguments& arguments, const std::string& defaultDevice);

  // Finds the scenes, and the devices unless the plan has a target already. Then runs them and
  // prints each result. Throws Error.
  std::vector<Result> run(const std::vector<std::string>& scenes, const std::string& defaultDevice);
  // Prints the totals and writes the files. Returns the exit status.
  int finish(const std::vector<Result>& results) const;

  RunPlan plan;
  Publication publication;
  std::vector<std::string> failOn;
  bool quiet = false;

 private:
  std::vector<std::string> devices_, knownFailures_;
  std::string build_ = buildNames[0], shard_;
};

}  // namespace refrast::cli
