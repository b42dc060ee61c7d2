#include "compare/results/summary.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdio>
#include <map>

#include "compare/files/text.h"
#include "compare/results/exit_status.h"

namespace refrast {
namespace {

std::string countsText(const VerdictCounts& counts, const char* unit) {
  return fmt::format("{} {} identical, {} allowed, {} undefined, {} in violation", counts.identical,
                     unit, counts.allowed, counts.undefined, counts.violation);
}

std::string differenceText(const Difference& each) {
  return fmt::format("{}: {} of {} pixels differ, by at most {} step{} of {} ({:.4g})", each.name,
                     each.differing, each.pixels, each.largestSteps,
                     each.largestSteps == 1 ? "" : "s", each.format, each.largest);
}

}  // namespace

std::string statusWord(const Result& result) {
  if (result.unexpectedPass()) return "unexpected pass";
  if (result.failed() && result.knownFailure) return "known failure";
  if (result.failed() && result.verdict < Outcome::fail) return outcomeName(Outcome::fail);
  return outcomeName(result.verdict);
}

std::string headline(const Result& result) {
  std::vector<std::string> counts;
  if (result.pixels && result.pixels->total() > 0) {
    counts.push_back(countsText(*result.pixels, "pixels"));
  }
  if (result.words) counts.push_back(countsText(*result.words, "buffer words"));
  return fmt::format("{:<9}  {} on {}{}{}{}", statusWord(result), result.scene, result.target(),
                     result.omissions.empty() ? "" : " (not the whole frame)",
                     counts.empty() ? "" : ": ", join(counts, "; "));
}

std::vector<std::string> detailLines(const Result& result) {
  std::vector<std::string> lines;
  const auto add = [&](const std::string& prefix, const std::string& text) {
    for (std::string& line : split(prefix + std::string(trimmed(text)), '\n')) {
      lines.push_back(std::move(line));
    }
  };
  if (!result.message.empty()) add("", result.message);
  if (result.unexpectedPass()) add("", "it passes now: take it off the known-failures list");
  if (result.knownFailure && !result.knownFailure->empty())
    add("listed as: ", *result.knownFailure);
  for (const Difference& each : result.attachments) {
    if (each.differing > 0) add("", differenceText(each));
  }
  for (const FindingText& finding : result.findings) add("", finding.text);
  for (const std::string& each : result.failedExpectations) add("failed expectation: ", each);
  for (const std::string& each : result.omissions) add("left out: ", each);
  for (const std::string& each : result.notes) add("note: ", each);
  if (!result.pictures.empty()) add("pictures in ", result.pictures);
  return lines;
}

void printResult(const Result& result, bool quiet) {
  const int status = result.exitStatus();
  if (quiet && (status == exitFine || status == exitSkipped) && result.omissions.empty()) return;
  std::string text = headline(result) + '\n';
  for (const std::string& line : detailLines(result)) text += "    " + line + '\n';
  // Bad input is the same on every device, and one line suits editors and logs.
  if (status == exitBadInput && result.message.starts_with(result.scene)) {
    text = fmt::format("{:<9}  {}\n", statusWord(result), result.message);
  }
  FILE* stream = result.verdict == Outcome::error ? stderr : stdout;
  std::fputs(text.c_str(), stream);
  std::fflush(stream);
}

std::string totalsLine(const std::vector<Result>& results) {
  std::map<std::string, size_t> counts;
  for (const Result& result : results) ++counts[statusWord(result)];
  std::vector<std::string> words(std::begin(outcomeNames), std::end(outcomeNames)), parts;
  words.insert(words.end(), {"known failure", "unexpected pass"});
  for (const std::string& word : words) {
    if (counts[word] > 0) parts.push_back(fmt::format("{} {}", counts[word], word));
  }
  return fmt::format("{} result{}{}{}", results.size(), results.size() == 1 ? "" : "s",
                     parts.empty() ? "" : ": ", join(parts, ", "));
}

std::string formatTable(const std::vector<std::vector<std::string>>& rows, size_t leftColumns) {
  std::vector<size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
  }
  std::string text;
  for (const auto& row : rows) {
    for (size_t i = 0; i < row.size(); ++i) {
      const std::string padding(widths[i] - row[i].size(), ' ');
      text += (i < leftColumns ? row[i] + padding : padding + row[i]) + "  ";
    }
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

}  // namespace refrast
