#include "compare/results/summary.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <map>

#include "compare/files/text.h"
#include "compare/results/exit_status.h"

namespace refrast {
namespace {

// With less than this share checked, a result that passes is not to be relied on.
constexpr double littleChecked = 0.75;
constexpr size_t mostImageLines = 6;

// Outside checks search for the word "unusual", so it appears only where something is.
std::string countsText(const VerdictCounts& counts, const char* unit, uint64_t unusual = 0) {
  return fmt::format("{} {} identical, {} allowed, {} undefined, {} in violation{}",
                     counts.identical, unit, counts.allowed, counts.undefined, counts.violation,
                     unusual > 0 ? fmt::format("; {} unusual", unusual) : "");
}

// Rounded down, so that 100% means all.
std::string percentText(double share) { return fmt::format("{}%", std::floor(100 * share + 1e-9)); }

std::string differenceText(const Difference& each) {
  std::string text = fmt::format("{}: {} of {} pixels differ, by at most {} step{} of {} ({:.4g})",
                                 each.name, each.differing, each.pixels, each.largestSteps,
                                 each.largestSteps == 1 ? "" : "s", each.format, each.largest);
  for (const auto& [count, what] : {std::pair(each.verdicts.violation, "in violation"),
                                    {each.unusual, "unusual"},
                                    {each.verdicts.undefined, "undefined"}}) {
    if (count > 0) text += fmt::format("; {} {}", count, what);
  }
  return text;
}

// The counts of a result without a final picture.
std::string allCountsText(const Result& result) {
  std::vector<std::string> counts;
  if (result.pixels && result.pixels->total() > 0) {
    counts.push_back(countsText(*result.pixels, "pixels"));
  }
  if (result.words) counts.push_back(countsText(*result.words, "buffer words"));
  if (result.unusual.value_or(0) > 0) counts.push_back(fmt::format("{} unusual", *result.unusual));
  return join(counts, "; ");
}

std::string pictureCountsText(const Result& result, const Difference& picture) {
  std::string text =
      picture.name + " has " + countsText(picture.verdicts, "pixels", picture.unusual);
  const uint64_t violations = result.pixels.value_or(VerdictCounts()).violation +
                              result.words.value_or(VerdictCounts()).violation;
  if (violations > picture.verdicts.violation) {
    text += fmt::format("; {} in violation elsewhere", violations - picture.verdicts.violation);
  }
  if (result.unusual.value_or(0) > picture.unusual) {
    text += fmt::format("; {} unusual elsewhere", *result.unusual - picture.unusual);
  }
  return text;
}

// The counts that the headline leaves out, and then the differences, the final picture's first.
std::vector<std::string> imageLines(const Result& result) {
  std::vector<std::string> lines;
  const Difference* picture = result.finalAttachment();
  if (picture && picture->differing > 0) lines.push_back(differenceText(*picture));
  if (picture && result.pixels && result.pixels->total() > picture->verdicts.total()) {
    const VerdictCounts &all = *result.pixels, &own = picture->verdicts;
    lines.push_back("other images: " +
                    countsText({all.identical - own.identical, all.allowed - own.allowed,
                                all.undefined - own.undefined, all.violation - own.violation},
                               "pixels"));
  }
  std::vector<const Difference*> others;
  for (const Difference& each : result.attachments) {
    if (each.differing > 0 && &each != picture) others.push_back(&each);
  }
  // A game has dozens of images and mip levels.
  const size_t folded =
      !picture || others.size() <= mostImageLines
          ? 0
          : std::erase_if(others, [](const Difference* each) {
              return each->verdicts.worst() <= Verdict::allowed && each->unusual == 0;
            });
  for (const Difference* each : others)
    lines.push_back((picture ? "  " : "") + differenceText(*each));
  if (folded > 0) {
    lines.push_back(
        fmt::format("  images, levels and layers that differ only as is allowed: {}", folded));
  }
  if (picture && result.words) lines.push_back("buffers: " + countsText(*result.words, "words"));
  return lines;
}

// Violations, then leads, then what is undefined in the final picture, and the rest last.
std::vector<const FindingText*> findingsInOrder(const Result& result) {
  std::vector<const FindingText*> all;
  for (const auto* list : {&result.findings, &result.leads}) {
    for (const FindingText& each : *list) all.push_back(&each);
  }
  std::ranges::stable_sort(all, {}, [&](const FindingText* each) {
    if (each->kind == "violation") return 0;
    return each->kind == "unusual" ? 1 : each->where == result.finalPicture ? 2 : 3;
  });
  return all;
}

}  // namespace

std::string statusWord(const Result& result) {
  if (result.unexpectedPass()) return "unexpected pass";
  if (result.failed() && result.knownFailure) return "known failure";
  if (!result.failedExpectations.empty() && result.verdict < Outcome::fail)
    return outcomeName(Outcome::fail);
  return outcomeName(result.verdict);
}

std::string headline(const Result& result) {
  const Difference* picture = result.finalAttachment();
  std::string counts = picture ? pictureCountsText(result, *picture) : allCountsText(result);
  if (result.checked && !counts.empty()) counts += "; " + percentText(*result.checked) + " checked";
  return fmt::format("{:<9}  {} on {}{}{}{}", statusWord(result), result.scene, result.target(),
                     result.omissions.empty() ? "" : " (not the whole frame)",
                     counts.empty() ? "" : ": ", counts);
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
  if (!result.failedOn.empty()) add("fails by --fail-on ", join(result.failedOn, ","));
  if (result.checked && *result.checked < littleChecked) {
    add("warning: ",
        fmt::format("only {} of {} was checked; in the rest, a wrong value could pass unnoticed",
                    percentText(*result.checked),
                    result.finalPicture.empty() ? "the result" : result.finalPicture));
  }
  for (std::string& line : imageLines(result)) lines.push_back(std::move(line));
  for (const FindingText* finding : findingsInOrder(result)) add("", finding->text);
  for (const std::string& each : result.failedExpectations) add("failed expectation: ", each);
  for (const std::string& each : result.omissions) add("left out: ", each);
  for (const std::string& each : result.notes) add("note: ", each);
  if (!result.pictures.empty()) add("pictures in ", result.pictures);
  return lines;
}

void printResult(const Result& result, bool quiet) {
  const int status = result.exitStatus();
  const bool plain = result.omissions.empty() && result.unusual.value_or(0) == 0;
  if (quiet && (status == exitFine || status == exitSkipped) && plain) return;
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
  std::string text = fmt::format("{} result{}{}{}", results.size(), results.size() == 1 ? "" : "s",
                                 parts.empty() ? "" : ": ", join(parts, ", "));
  size_t unusual = 0, refused = 0;
  for (const Result& result : results) {
    unusual += result.unusual.value_or(0) > 0;
    refused += !result.failedOn.empty() && !result.knownFailure;
  }
  if (unusual > 0) text += fmt::format("; {} with unusual values", unusual);
  if (refused > 0) text += fmt::format("; {} failing by --fail-on", refused);
  return text;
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
