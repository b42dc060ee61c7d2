#include <fmt/core.h>

#include <map>

#include "compare/bench/benchmark.h"
#include "compare/bench/statistics.h"
#include "compare/files/input.h"
#include "compare/results/summary.h"

namespace refrast {
namespace {

using Rows = std::vector<std::vector<std::string>>;

std::string figure(double value) {
  if (value < 0.1) return fmt::format("{:.2g}", value);
  return fmt::format("{:.{}f}", value, value >= 100 ? 0 : value >= 10 ? 1 : 2);
}

std::string figureOrBlank(double value) { return value > 0 ? figure(value) : ""; }

std::string frameTable(const std::vector<Result>& results) {
  Rows rows = {{"scene", "device", "picture", "first ms", "frame ms", "quartiles", "device ms",
                "Mtri/s", "Mfrag/s", "ratio"}};
  for (const Result& result : results) {
    auto& row = rows.emplace_back();
    row = {result.device == referenceName ? pathStem(result.scene) : "", result.target(),
           statusWord(result)};
    if (!result.timing) continue;
    const Timing& time = *result.timing;
    row.insert(row.end(), {figure(time.firstFrameMs), figure(time.frameMs),
                           figure(time.lowerQuartileMs) + "-" + figure(time.upperQuartileMs),
                           figureOrBlank(time.deviceMs), figure(time.trianglesPerSecond / 1e6),
                           figure(time.fragmentsPerSecond / 1e6), figureOrBlank(time.ratio)});
  }
  return formatTable(rows, 3);
}

std::string meanRatios(const std::vector<Result>& results) {
  std::map<std::string, std::vector<double>> ratios;
  size_t scenes = 0;
  for (const Result& result : results) {
    scenes += result.device == referenceName;
    if (result.timing && result.timing->ratio > 0) {
      ratios[result.target()].push_back(result.timing->ratio);
    }
  }
  std::string text;
  for (const auto& [device, values] : ratios) {
    text += fmt::format(
        "The reference is {:.2f} times as fast as {} (geometric mean over {} of {} scenes; "
        "least {:.2f}).\n",
        geometricMean(values), device, values.size(), scenes, quantile(values, 0));
  }
  return text.empty() ? text : "\n" + text;
}

std::string stageTable(const std::vector<const Result*>& references) {
  const Timing& first = *references[0]->timing;
  Rows rows = {{"scene"}};
  for (const Timing::Stage& stage : first.stages) rows[0].push_back(stage.name);
  for (const Result* result : references) {
    rows.push_back({pathStem(result->scene)});
    for (const Timing::Stage& stage : result->timing->stages)
      rows.back().push_back(figure(stage.ms));
  }
  return fmt::format("\nThe reference's ms by stage ({} thread{}, {}):\n{}", first.threads,
                     first.threads == 1 ? "" : "s", first.simd, formatTable(rows));
}

std::string sweepTable(const std::vector<const Result*>& references) {
  const std::vector<Timing::Threads>& counts = references[0]->timing->sweep;
  if (counts.empty()) return "";
  Rows rows = {{"scene"}};
  for (const Timing::Threads& each : counts) rows[0].push_back(std::to_string(each.threads));
  rows[0].emplace_back("speed-up");
  std::vector<double> speedUps;
  for (const Result* result : references) {
    const std::vector<Timing::Threads>& sweep = result->timing->sweep;
    rows.push_back({pathStem(result->scene)});
    for (const Timing::Threads& each : sweep) rows.back().push_back(figure(each.frameMs));
    rows.back().push_back(figure(speedUps.emplace_back(sweep[0].frameMs / sweep.back().frameMs)));
  }
  rows.emplace_back(rows[0].size());
  rows.back().front() = "geometric mean";
  rows.back().back() = figure(geometricMean(speedUps));
  return "\nThe reference's ms by threads:\n" + formatTable(rows);
}

}  // namespace

std::string benchTables(const std::vector<Result>& results) {
  std::vector<const Result*> references;
  for (const Result& result : results) {
    if (result.timing && result.device == referenceName) references.push_back(&result);
  }
  const std::string ofReference =
      references.empty() ? "" : stageTable(references) + sweepTable(references);
  return frameTable(results) + ofReference + meanRatios(results);
}

}  // namespace refrast
