#include "compare/comparison/comparison.h"

#include <algorithm>

#include "compare/comparison/selection.h"
#include "compare/results/json.h"

namespace refrast {
namespace {

Outcome outcomeOf(Verdict verdict) {
  constexpr Outcome outcomes[] = {Outcome::identical, Outcome::allowed, Outcome::undefined,
                                  Outcome::violation};
  return outcomes[static_cast<int>(verdict)];
}

// What the device's frame lacks is not judged, so there the reference stands in for it.
Frame completed(Frame device, const Frame& reference) {
  for (size_t i = 0; i < device.images.size(); ++i) {
    if (device.images[i] == ImageData()) device.images[i] = reference.images[i];
  }
  for (size_t i = 0; i < device.buffers.size(); ++i) {
    if (device.buffers[i].empty()) device.buffers[i] = reference.buffers[i];
  }
  return device;
}

std::vector<std::string> failuresOfBoth(const SceneFile& file, const Frame& reference,
                                        const Frame& device, const OracleOptions& options) {
  if (file.imageExpectations.empty() && file.bufferExpectations.empty() &&
      file.likenessExpectations.empty()) {
    return {};
  }
  std::vector<std::string> failures =
      checkExpectations(file, completed(selectedPart(device, options), reference));
  for (const std::string& failure : checkExpectations(file, reference)) {
    const auto same = std::find(failures.begin(), failures.end(), failure);
    if (same != failures.end()) {
      *same += " (on the reference too)";
    } else {
      failures.push_back(failure + " (on the reference)");
    }
  }
  return failures;
}

}  // namespace

Comparison::Comparison(const SceneFile& sceneFile, const Frame& referenceFrame,
                       const Frame& deviceFrame, const DeviceProfile& profile,
                       const JudgeOptions& judgeOptions)
    : file(sceneFile), reference(referenceFrame), device(deviceFrame), options(judgeOptions) {
  if (options.threshold) {
    judgement = judgeByThreshold(file.scene, reference, selectedPart(device, options.oracle),
                                 *options.threshold);
  } else {
    oracle = std::make_unique<Oracle>(file.scene, profile, options.oracle, reference);
    judgement = oracle->judge(device);
  }
}

void Comparison::describe(Result& result) const {
  result.verdict = outcomeOf(judgement.worst());
  result.pixels = judgement.pixels;
  if (!judgement.buffers.empty()) result.words = judgement.words;
  if (oracle && options.oracle.askModels) result.unusual = judgement.unusual;
  result.checked = judgement.checked;
  for (const Plane& plane : planesOf(file.scene, device)) {
    if (!selectsImage(options.oracle, plane.image)) continue;
    Difference difference = planeDifference(file.scene, reference, device, plane);
    const auto judged = std::ranges::find(judgement.planes, plane, &PlaneVerdicts::plane);
    if (judged != judgement.planes.end()) {
      difference.verdicts = judged->counts;
      difference.unusual = std::count(judged->unusual.begin(), judged->unusual.end(), true);
    }
    const bool isFinal = plane == judgement.finalPicture;
    if (isFinal) result.finalPicture = difference.name;
    if (difference.differing > 0 || isFinal || (plane.mipLevel == 0 && plane.arrayLayer == 0)) {
      result.attachments.push_back(std::move(difference));
    }
  }
  for (const Finding& finding : judgement.findings) {
    result.findings.push_back(describeFinding(file.scene, finding));
  }
  for (const Finding& lead : judgement.leads)
    result.leads.push_back(describeLead(file.scene, lead));
  result.failedExpectations = failuresOfBoth(file, reference, device, options.oracle);
  if (!oracle) result.notes.emplace_back("judged by --tolerance, not by the spec");
  if (judgement.planes.empty() && judgement.buffers.empty()) {
    result.notes.emplace_back("the scene writes no single-sample image and no buffer to compare");
  }
}

void describeRender(const SceneFile& file, const Frame& frame, Result& result) {
  result.failedExpectations = checkExpectations(file, frame);
  result.verdict = result.failedExpectations.empty() ? Outcome::pass : Outcome::fail;
}

}  // namespace refrast
