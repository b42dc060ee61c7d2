// Explanations and findings for a terminal.
#include <fmt/core.h>

#include "refrast/oracle/verdict/value_text.h"

namespace refrast {
namespace {

using oracle::describe;

std::string boundOf(const Finding& finding) {
  if (finding.anchor.empty()) return "[no verdict]";
  if (finding.kind != Finding::Kind::violation) return fmt::format("[{}]", finding.anchor);
  return fmt::format("[{}, {} bound]", finding.anchor, finding.assumed ? "assumed" : "spec");
}

std::string otherCausesOf(const Finding& finding) {
  std::string list;
  for (const std::string& stage : finding.otherStages) list += (list.empty() ? "" : "; ") + stage;
  return list.empty() ? "" : "  these causes fit too: " + list + "\n";
}

// Enough to tell the device's value from the ends of every range.
int digitsFor(const Explanation::Value& value) {
  int digits = 4;
  for (const AllowedValues::Range& range : value.allowed.alternatives) {
    for (uint32_t c = 0; c < value.allowed.components; ++c) {
      digits = std::max(digits, oracle::digitsToTell(range.low[c], range.high[c]));
      if (value.device.empty()) continue;
      digits = std::max({digits, oracle::digitsToTell(range.low[c], value.device[c]),
                         oracle::digitsToTell(range.high[c], value.device[c])});
    }
  }
  return digits;
}

class ValueTable {
 public:
  explicit ValueTable(const Explanation::Value& value) : digits_(digitsFor(value)) {
    constexpr size_t maxShown = 12;
    const std::vector<AllowedValues::Range>& alternatives = value.allowed.alternatives;
    for (size_t i = 0; i < std::min(alternatives.size(), maxShown); ++i) {
      std::vector<std::string>& row = rows_.emplace_back(1, i == 0 ? "allowed" : "or");
      for (uint32_t c = 0; c < value.allowed.components; ++c)
        row.push_back(range(alternatives[i].low[c], alternatives[i].high[c]));
    }
    if (alternatives.size() > maxShown)
      rows_.push_back({"or", fmt::format("{} more", alternatives.size() - maxShown)});
    if (value.models) {
      std::vector<std::string>& row = rows_.emplace_back(1, "models");
      for (uint32_t c = 0; c < value.allowed.components; ++c)
        row.push_back(range(value.models->low[c], value.models->high[c]));
    }
    addNumbers("reference", value.reference);
    addNumbers("device", value.device);
    if (value.verdict != Verdict::violation) return;
    for (size_t c = 0; c < value.device.size(); ++c) {
      const bool fits =
          std::any_of(alternatives.begin(), alternatives.end(), [&](const auto& each) {
            return Interval(each.low[c], each.high[c]).contains(value.device[c]);
          });
      if (!fits) rows_.back()[c + 1] += " (!)";
    }
  }

  std::string text() const {
    std::array<size_t, 5> widths = {};
    for (const std::vector<std::string>& row : rows_) {
      for (size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
    }
    std::string text;
    for (const std::vector<std::string>& row : rows_) {
      for (size_t i = 0; i < row.size(); ++i)
        text += fmt::format("  {:{}}", row[i], i + 1 < row.size() ? widths[i] : 1);
      text += '\n';
    }
    return text;
  }

 private:
  std::string number(double value) const {
    return fmt::format("{:.{}g}", value + 0.0, value == std::floor(value) ? 10 : digits_);
  }
  std::string range(double low, double high) const {
    if (Interval(low, high) == Interval::whole()) return "anything";
    return low == high ? number(low) : number(low) + ".." + number(high);
  }
  void addNumbers(const char* name, const std::vector<double>& numbers) {
    if (numbers.empty()) return;
    std::vector<std::string>& row = rows_.emplace_back(1, name);
    for (const double each : numbers) row.push_back(number(each));
  }

  int digits_;
  std::vector<std::vector<std::string>> rows_;
};

std::string valueText(const Explanation::Value& value) {
  std::string text = value.name;
  if (value.verdict) text += fmt::format(": {}", verdictName(*value.verdict));
  if (value.unusual) text += ", but unusual";
  text += '\n' + ValueTable(value).text();
  if (value.verdict == Verdict::violation) {
    const Finding& finding = *value.finding;
    const std::string draw =
        finding.place.draw == noId ? "" : fmt::format(" of draw {}", finding.place.draw);
    text += fmt::format("  likely cause: {}{}: {} {}\n", finding.stage, draw, finding.cause,
                        boundOf(finding));
    text += otherCausesOf(finding);
  }
  if (value.unusual)
    text += fmt::format("  {} {}\n", value.finding->cause, boundOf(*value.finding));
  if (!value.allowed.undefinedCause.empty())
    text += fmt::format("  may be anything: {}\n", value.allowed.undefinedCause);
  if (value.allowed.widened)
    text +=
        "  There were too many alternatives to keep apart, so the ranges are wider than the "
        "spec's.\n";
  return text;
}

}  // namespace

std::string toText(const Explanation& explanation) {
  std::string text = fmt::format("Pixel ({}, {})\n\n", explanation.x, explanation.y);
  for (const Explanation::Event& event : explanation.events) {
    text += fmt::format("{}: {}\n", event.title, event.outcome);
    for (const Explanation::Step& step : event.steps)
      text += fmt::format("    {:15} {}\n", step.stage, step.text);
  }
  for (const Explanation::Value& value : explanation.values) text += '\n' + valueText(value);
  return text;
}

std::string toText(const Scene& scene, const Finding& finding) {
  constexpr std::array kinds = {"violation", "undefined", "not bounded"};
  const bool inBuffer = finding.buffer != noId;
  const std::string where = inBuffer
                                ? fmt::format("{} word{} of {}, first at byte {}", finding.count,
                                              finding.count == 1 ? "" : "s",
                                              scene.buffers[finding.buffer].name, finding.offset)
                                : fmt::format("{} pixel{} of {}, first at ({}, {})", finding.count,
                                              finding.count == 1 ? "" : "s",
                                              describe(scene, finding.plane), finding.x, finding.y);
  const std::string place = describe(scene, finding.place);
  return fmt::format("{}{}{}{}{}: {}\n  {} {}\n{}{}", kinds[static_cast<size_t>(finding.kind)],
                     finding.stage.empty() ? "" : " in ", finding.stage, place.empty() ? "" : ", ",
                     place, where, finding.cause, boundOf(finding),
                     finding.values.empty() ? "" : "  " + finding.values + '\n',
                     otherCausesOf(finding));
}

}  // namespace refrast
