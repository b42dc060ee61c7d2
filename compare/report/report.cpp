#include "compare/report/report.h"

#include <filesystem>

#include "compare/files/input.h"
#include "compare/files/output.h"
#include "compare/files/text.h"
#include "compare/report/page_files.h"
#include "compare/results/json.h"

namespace refrast {
namespace {

namespace fs = std::filesystem;

// Takes only the kinds of file that writeDetails makes.
void copyDetails(const std::string& from, const std::string& to) {
  std::error_code error;
  for (const fs::directory_entry& entry : fs::directory_iterator(from, error)) {
    const std::string name = entry.path().filename();
    if (name == "details.js" || pathExtension(name) == ".png") {
      writeFile(to + "/" + name, readBytes(entry.path()));
    }
  }
}

void gatherDetails(const std::string& report, std::vector<Result>& results) {
  const std::string inside = absolutePath(report) + "/";
  UniqueNames folders;
  for (Result& result : results) {
    if (result.details.empty()) continue;
    if (!isFile(result.details + "/details.js")) {
      result.notes.push_back("its pictures are missing from " + result.details);
      result.details.clear();
    } else if (!absolutePath(result.details).starts_with(inside)) {
      const std::string name = safeFileName(pathStem(result.scene) + "-" + result.target());
      const std::string folder = report + "/merged/" + folders.add(name);
      copyDetails(result.details, folder);
      result.details = folder;
    }
  }
}

}  // namespace

std::string reportFolder(const std::string& report, const std::string& scene,
                         const std::string& target) {
  return report + "/scenes/" + scene + "/" + target;
}

std::string writeReport(const std::string& report, std::vector<Result>& results) {
  gatherDetails(report, results);
  const std::string script = report + "/results.js";
  writeFile(script, "window.refrastResults = " + resultsJson(results, script));
  for (const PageFile& file : pageFiles()) writeFile(report + "/" + file.name, file.text);
  return (fs::path(report) / "index.html").string();
}

}  // namespace refrast
