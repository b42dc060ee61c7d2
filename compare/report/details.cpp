#include <fmt/core.h>

#include <map>
#include <numeric>

#include "compare/comparison/plane_pictures.h"
#include "compare/comparison/stopwatch.h"
#include "compare/files/output.h"
#include "compare/files/text.h"
#include "compare/report/report.h"
#include "compare/results/json_text.h"
#include "refrast/oracle/verdict/value_text.h"

namespace refrast {
namespace {

// Explanations are worked out in advance, so each result gets a share of space and time.
constexpr size_t explanationBytes = 4 << 20;
constexpr double explanationMs = 2000;
constexpr size_t explainedLegalPixels = 16;
// With more planes, further levels and layers are shown only where something is amiss.
constexpr size_t mostPlainPlanes = 12;
constexpr size_t shownSourceBytes = 64 << 10;

// Pairs of a mark and the number of pixels in a row that have it. The numbers of the verdicts are
// those of earlier releases, whose reports may be merged.
std::vector<uint32_t> runLengths(const PlaneVerdicts& verdicts) {
  constexpr uint32_t codes[] = {0, 1, 2, 4, 3};
  std::vector<uint32_t> runs;
  for (size_t i = 0; i < verdicts.pixels.size(); ++i) {
    const uint32_t code = codes[static_cast<int>(markOf(verdicts, i))];
    if (runs.empty() || runs[runs.size() - 2] != code) runs.insert(runs.end(), {code, 0});
    ++runs.back();
  }
  return runs;
}

// The pixels with this mark, in an order whose every beginning is spread over all of them.
std::vector<size_t> spreadPixels(const PlaneVerdicts& verdicts, Mark wanted) {
  std::vector<size_t> found, order;
  for (size_t i = 0; i < verdicts.pixels.size(); ++i) {
    if (markOf(verdicts, i) == wanted) found.push_back(i);
  }
  auto stride = static_cast<size_t>(0.618 * static_cast<double>(found.size()));
  while (!found.empty() && std::gcd(stride, found.size()) != 1) ++stride;
  for (size_t i = 0; i < found.size(); ++i) order.push_back(found[i * stride % found.size()]);
  return order;
}

bool isFailing(const PlaneVerdicts* verdicts) {
  return verdicts->counts.violation > 0 ||
         std::ranges::find(verdicts->unusual, true) != verdicts->unusual.end();
}

// Keeps each distinct line once, since neighbouring pixels share most of their history.
class Explainer {
 public:
  Explainer(const Comparison& comparison, size_t failingPlanes, size_t planes)
      : comparison_(comparison), failingPlanes_(failingPlanes), planes_(planes) {}

  // By pixel index, the numbers of its explanation's lines.
  Json explainPlane(const PlaneVerdicts& verdicts) {
    if (!comparison_.oracle) return Json::array();
    explained_.clear();
    bytes_ = 0;
    for (const auto* list : {&comparison_.judgement.findings, &comparison_.judgement.leads}) {
      for (const Finding& finding : *list) {
        if (finding.buffer != noId || finding.plane != verdicts.plane) continue;
        explain(verdicts, size_t{finding.y} * verdicts.width + finding.x);
      }
    }
    const Stopwatch clock;
    const size_t share = isFailing(&verdicts) ? failingPlanes_ : planes_;
    for (const Mark mark : {Mark::violation, Mark::unusual, Mark::undefined, Mark::allowed}) {
      std::vector<size_t> pixels = spreadPixels(verdicts, mark);
      if (mark < Mark::unusual) pixels.resize(std::min(pixels.size(), explainedLegalPixels));
      for (const size_t pixel : pixels) {
        if (bytes_ * share > explanationBytes || clock.elapsedMs() * share > explanationMs) break;
        explain(verdicts, pixel);
      }
    }
    Json list = Json::array();
    for (const auto& [pixel, numbers] : explained_)
      list.push_back({{"pixel", pixel}, {"lines", numbers}});
    return list;
  }

  std::vector<std::string> lines;

 private:
  void explain(const PlaneVerdicts& verdicts, size_t pixel) {
    if (explained_.contains(pixel)) return;
    const Explanation explanation = comparison_.oracle->explain(
        pixel % verdicts.width, pixel / verdicts.width, &comparison_.device, verdicts.plane);
    for (const std::string& line : split(trimmed(toText(explanation)), '\n')) {
      const auto [entry, added] = numbers_.emplace(line, lines.size());
      if (added) lines.push_back(line);
      bytes_ += (added ? line.size() : 0) + 4;
      explained_[pixel].push_back(entry->second);
    }
  }

  const Comparison& comparison_;
  size_t failingPlanes_, planes_, bytes_ = 0;
  std::map<std::string, size_t> numbers_;
  std::map<size_t, std::vector<size_t>> explained_;
};

Json describePlane(const Scene& scene, const Plane& plane, const std::vector<const Frame*>& frames,
                   const std::string& folder, size_t index) {
  std::vector<PlaneTexels> texels;
  for (const Frame* frame : frames) texels.push_back(planeTexels(scene, *frame, plane));
  Json json = {{"name", oracle::describe(scene, plane)},
               {"width", texels[0].width},
               {"height", texels[0].height},
               {"pictures", Json::array()}};
  for (const Picture& picture : viewPictures(texels)) {
    const std::string name = fmt::format("{}-{}.png", index, json["pictures"].size());
    writePng(folder + "/" + name, picture);
    json["pictures"].push_back(name);
  }
  return json;
}

// A script, since a page that is opened from a file may not fetch data.
void writeDetailsScript(const Scene& scene, Json details, const std::string& folder) {
  details["shaders"] = Json::array();
  for (const Shader& shader : scene.shaders) {
    if (shader.source.empty()) continue;
    details["shaders"].push_back(
        {{"name", shader.name}, {"text", shader.source.substr(0, shownSourceBytes)}});
  }
  writeFile(folder + "/details.js", "window.refrastDetails = " + jsonText(details, -1));
}

}  // namespace

void writeDetails(const Comparison& comparison, const std::string& folder) {
  const Scene& scene = comparison.file.scene;
  std::vector<const PlaneVerdicts*> shown = planesToShow(comparison);
  if (shown.size() > mostPlainPlanes) {
    std::erase_if(shown, [&](const PlaneVerdicts* each) {
      const Plane& plane = each->plane;
      return (plane.mipLevel != 0 || plane.arrayLayer != 0) && !isFailing(each) &&
             each->counts.undefined == 0 && plane != comparison.judgement.finalPicture;
    });
  }
  Explainer explainer(comparison, std::ranges::count_if(shown, isFailing), shown.size());
  Json planes = Json::array();
  for (const PlaneVerdicts* verdicts : shown) {
    Json plane = describePlane(scene, verdicts->plane, {&comparison.reference, &comparison.device},
                               folder, planes.size());
    plane["runs"] = runLengths(*verdicts);
    plane["explained"] = explainer.explainPlane(*verdicts);
    planes.push_back(std::move(plane));
  }
  writeDetailsScript(scene, {{"planes", planes}, {"lines", explainer.lines}}, folder);
}

void writeDetails(const Scene& scene, const Frame& frame, const std::string& folder) {
  Json planes = Json::array();
  for (const Plane& plane : planesOf(scene, frame)) {
    if (plane.mipLevel != 0 || plane.arrayLayer != 0) continue;
    if (formatInfo(scene.images[plane.image].format).isCompressed()) continue;
    planes.push_back(describePlane(scene, plane, {&frame}, folder, planes.size()));
  }
  writeDetailsScript(scene, {{"planes", planes}, {"lines", Json::array()}}, folder);
}

}  // namespace refrast
