#include "compare/report/publish.h"

#include <fmt/core.h>

#include "compare/files/input.h"
#include "compare/files/output.h"
#include "compare/read/script_file.h"
#include "compare/report/report.h"
#include "compare/results/json.h"
#include "compare/results/junit.h"

namespace refrast {

void preparePublication(const Publication& publication) {
  makeFolder(publication.report);
  for (const std::string& path : {publication.json, publication.junit}) {
    if (isFolder(path)) throw Error(Error::Kind::invalid, "this is a folder, not a file", path);
    if (pathExtension(path) == ".toml" || isScriptPath(path)) {
      throw Error(Error::Kind::invalid, "results would overwrite this scene: name another file",
                  path);
    }
    makeFolder(pathBeside(path, ""));
  }
}

int publish(std::vector<Result> results, const Publication& publication) {
  if (!publication.report.empty()) {
    const std::string page = writeReport(publication.report, results);
    if (!publication.jsonOnStdout()) fmt::print("report: {}\n", page);
  }
  if (publication.jsonOnStdout()) {
    fmt::print("{}", resultsJson(results, publication.json, publication.shard));
  } else if (!publication.json.empty()) {
    writeFile(publication.json, resultsJson(results, publication.json, publication.shard));
  }
  if (!publication.junit.empty()) writeFile(publication.junit, junitXml(results));
  return exitStatus(results);
}

}  // namespace refrast
