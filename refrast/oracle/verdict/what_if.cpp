#include "refrast/oracle/verdict/what_if.h"

#include <utility>

#include "refrast/error.h"
#include "refrast/oracle/verdict/hypotheses.h"
#include "refrast/oracle/verdict/levels.h"
#include "refrast/renderer/rerun.h"

namespace refrast::oracle {
namespace {

// Each trial renders the scene again, so a large one gets fewer.
constexpr size_t mostTrials = 48, fewestTrials = 8, pixelsOfAllTrials = size_t{1} << 23;

// How the reference's pixels under a hypothesis compare with the device's.
class Fit {
 public:
  Fit(const Subject& subject, PlaneBytes tried) : subject_(subject), tried_(std::move(tried)) {
    for (int32_t y = 0; y < subject.height(); ++y) {
      for (int32_t x = 0; x < subject.width(); ++x) {
        if (isSameTexel(*subject.format, tried_.at(x, y), subject.rerun.at(x, y))) continue;
        if (subject.verdicts[subject.indexOf(x, y)] == Verdict::violation) {
          mended_ += mends(x, y) ? 1 : 0;
        } else {
          broken_ += errorOf(tried_, x, y) > errorOf(subject.rerun, x, y) + slight ? 1 : 0;
        }
      }
    }
  }

  bool explains(const SpotFinding& each) const {
    const Spot& spot = each.spot;
    const auto x = static_cast<int32_t>(subject_.isBuffer() ? spot.offset / 4 : spot.x);
    return 10 * mended_ >= 9 * each.finding.count && 10 * broken_ <= mended_ &&
           mends(x, static_cast<int32_t>(spot.y));
  }

 private:
  static constexpr float slight = 3.5f / 255;

  float errorOf(const PlaneBytes& bytes, int32_t x, int32_t y) const {
    return distanceBetween(levelsOf(*subject_.format, bytes.at(x, y)),
                           levelsOf(*subject_.format, subject_.device.at(x, y)));
  }

  // Integers and words have no scale on which to be near.
  bool mends(int32_t x, int32_t y) const {
    if (subject_.agreesWith(tried_, x, y)) return true;
    return !subject_.isBuffer() && !subject_.format->isInteger() &&
           errorOf(tried_, x, y) < std::min(slight, errorOf(subject_.rerun, x, y) / 4);
  }

  const Subject& subject_;
  PlaneBytes tried_;
  uint64_t mended_ = 0, broken_ = 0;
};

class WhatIf {
 public:
  explicit WhatIf(const Inquiry& inquiry)
      : inquiry_(inquiry), scene_(inquiry.scene), renderer_(inquiry.renderOptions()) {}

  // Absent if the changed scene is invalid.
  PlaneBytes render(const Hypothesis& hypothesis, const Subject& subject) {
    scene_.passes = inquiry_.scene.passes;
    scene_.pipelines = inquiry_.scene.pipelines;
    scene_.samplers = inquiry_.scene.samplers;
    hypothesis.apply(scene_);
    PlaneBytes result;
    const auto keep = [&](size_t moment, const MemoryTable& memory) {
      if (moment == subject.moment) result = subject.in(scene_, memory).copy();
    };
    try {
      validate(scene_);
      rerun(renderer_, scene_, inquiry_.runnable, keep,
            [&](const Step&) { return !result.isPresent(); });
    } catch (const Error&) {
      return {};
    }
    return result;
  }

 private:
  const Inquiry& inquiry_;
  Scene scene_;
  Renderer renderer_;
};

void rename(Finding& finding, const Hypothesis& hypothesis) {
  std::vector<std::string>& others = finding.otherStages;
  others.insert(others.begin(), std::exchange(finding.stage, hypothesis.stage));
  std::erase_if(others,
                [&](const std::string& each) { return each.starts_with(hypothesis.stage); });
  finding.cause = "the values are as if " + hypothesis.asIf;
  finding.anchor = hypothesis.anchor;
}

}  // namespace

void tryHypotheses(const Inquiry& inquiry, const std::vector<Subject>& subjects,
                   std::vector<SpotFinding>& findings) {
  if (findings.empty() || findings[0].finding.kind != Finding::Kind::violation) return;
  size_t pixels = 1;
  for (const Subject& each : subjects) pixels += each.verdicts.size();
  size_t trials = std::clamp(pixelsOfAllTrials / pixels, fewestTrials, mostTrials);
  WhatIf whatIf(inquiry);
  for (SpotFinding& each : findings) {
    const Subject* subject = findSubject(subjects, each.spot);
    if (each.finding.kind != Finding::Kind::violation || each.finding.place.pass == noId ||
        !subject->rerun.isPresent())
      continue;
    bool isRenamed = false;
    for (const Hypothesis& hypothesis : hypothesesFor(inquiry.scene, each.finding.place)) {
      if (trials-- == 0) return;
      PlaneBytes tried = whatIf.render(hypothesis, *subject);
      if (!tried.isPresent() || !Fit(*subject, std::move(tried)).explains(each)) continue;
      if (std::exchange(isRenamed, true)) {
        each.finding.otherStages.push_back(hypothesis.stage + ", as if " + hypothesis.asIf);
      } else {
        rename(each.finding, hypothesis);
      }
    }
  }
}

}  // namespace refrast::oracle
