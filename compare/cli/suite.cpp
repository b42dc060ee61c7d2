#include <fmt/core.h>

#include <map>

#include "compare/cli/run_arguments.h"
#include "compare/files/input.h"
#include "compare/results/summary.h"
#include "refrast/base/fail.h"

namespace refrast::cli {
namespace {

std::string suiteFolder() {
  const std::string tool = absolutePath("/proc/self/exe");
  std::string folder = absolutePath(pathBeside(tool, REFRAST_SUITE));
  if (!isFolder(folder)) {
    failInvalid("the spec suite is not in {}: give its folder with --scenes", folder);
  }
  return folder;
}

// The suite's folders are named after pipeline states.
std::string stateOf(const std::string& folder, const Result& result) {
  const std::string relative = pathRelativeTo(folder + "/", result.scene);
  const size_t slash = relative.find('/');
  return slash == relative.npos ? "(other)" : relative.substr(0, slash);
}

std::string stateTable(const std::string& folder, const std::vector<const Result*>& results) {
  enum Column { scenes, passed, failed, known, skipped, errors, columnCount };
  std::map<std::string, std::array<int, columnCount>> states;
  std::array<int, columnCount> total = {};
  for (const Result* result : results) {
    const int status = result->exitStatus();
    const Column column = status == exitSkipped  ? skipped
                          : status == exitFailed ? failed
                          : status != exitFine   ? errors
                          : result->failed()     ? known
                                                 : passed;
    for (auto* counts : {&states[stateOf(folder, *result)], &total}) {
      ++(*counts)[scenes];
      ++(*counts)[column];
    }
  }
  std::vector<std::vector<std::string>> rows = {
      {"pipeline state", "scenes", "passed", "failed", "known", "skipped", "errors"}};
  const auto addRow = [&](const std::string& name, const std::array<int, columnCount>& counts) {
    rows.push_back({name});
    for (const int count : counts) rows.back().push_back(count > 0 ? std::to_string(count) : "-");
  };
  for (const auto& [name, counts] : states) addRow(name, counts);
  addRow("total", total);
  return formatTable(rows);
}

class Suite : public Subcommand {
  void declare(Arguments& arguments) override {
    common_.declare(arguments, "the first");
    declareFailOn(arguments, common_.failOn);
    arguments.option("--scenes", "DIR", folder_, "Another folder of scenes, with a folder a state");
    arguments.flag("-v,--verbose", verbose_, "Print every result, with the reasons for skips");
    arguments.example("refrast suite --device 0 --report report");
  }

  int run() override {
    if (folder_.empty()) folder_ = suiteFolder();
    common_.plan.compare = true;
    common_.quiet = !verbose_;
    const std::vector<Result> results = common_.run({folder_}, "");
    std::map<std::string, std::vector<const Result*>> byTarget;
    for (const Result& result : results) byTarget[result.target()].push_back(&result);
    for (const auto& [target, its] : byTarget) {
      if (common_.publication.jsonOnStdout()) break;
      fmt::print("\n{}\n{}", target, stateTable(folder_, its));
    }
    return common_.finish(results);
  }

  RunArguments common_;
  std::string folder_;
  bool verbose_ = false;
};

const Registration<Suite> suiteCommand(
    "suite", "Check a device with the spec suite, and print a table by pipeline state");

}  // namespace
}  // namespace refrast::cli
