#include "compare/results/junit.h"

#include <fmt/core.h>

#include <map>

#include "compare/files/input.h"
#include "compare/files/text.h"
#include "compare/results/exit_status.h"
#include "compare/results/summary.h"

namespace refrast {
namespace {

// XML 1.0 has no way to hold other control characters, or bytes that are not UTF-8.
std::string escaped(std::string_view text) {
  std::string out;
  for (const char c : asUtf8(text)) {
    if (c == '&' || c == '<' || c == '>' || c == '"') {
      out += c == '&' ? "&amp;" : c == '<' ? "&lt;" : c == '>' ? "&gt;" : "&quot;";
    } else {
      out += static_cast<unsigned char>(c) < ' ' && c != '\n' && c != '\t' ? '?' : c;
    }
  }
  return out;
}

struct Suite {
  std::string cases;
  std::map<std::string, int> counts;  // By the element that a case holds.
  int tests = 0;
  double seconds = 0;

  std::string attributes() {
    return fmt::format(R"(tests="{}" failures="{}" errors="{}" skipped="{}" time="{:.3f}")", tests,
                       counts["failure"], counts["error"], counts["skipped"], seconds);
  }
};

const char* elementOf(const Result& result) {
  switch (result.exitStatus()) {
    case exitFine: return result.failed() ? "skipped" : "system-out";
    case exitFailed: return "failure";
    case exitSkipped: return "skipped";
    default: return "error";
  }
}

std::string testCase(const Result& result) {
  const std::string element = elementOf(result);
  std::string message = statusWord(result);
  if (!result.message.empty()) message += ": " + result.message;
  if (!result.failedOn.empty()) message += ": fails by --fail-on " + join(result.failedOn, ",");
  return fmt::format(
      "    <testcase classname=\"{}\" name=\"{}\" time=\"{:.3f}\">\n"
      "      <{}{}>{}</{}>\n"
      "    </testcase>\n",
      escaped(result.target()), escaped(result.scene), result.seconds, element,
      element == "system-out" ? "" : " message=\"" + escaped(message) + '"',
      escaped(headline(result) + '\n' + join(detailLines(result), "\n")), element);
}

}  // namespace

std::string junitXml(const std::vector<Result>& results) {
  std::map<std::string, Suite> suites;
  Suite all;
  for (const Result& result : results) {
    suites[result.target()].cases += testCase(result);
    for (Suite* suite : {&suites[result.target()], &all}) {
      ++suite->tests;
      ++suite->counts[elementOf(result)];
      suite->seconds += result.seconds;
    }
  }
  std::string xml = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";
  xml += fmt::format("<testsuites name=\"refrast\" {}>\n", all.attributes());
  for (auto& [name, suite] : suites) {
    xml += fmt::format("  <testsuite name=\"{}\" {}>\n{}  </testsuite>\n", escaped(name),
                       suite.attributes(), suite.cases);
  }
  return xml + "</testsuites>\n";
}

}  // namespace refrast
