// A GoogleTest matcher for a device's frame. Only programs that include this header need gmock.
//
//   EXPECT_THAT(frame, refrast::IsAllowedFor(scene, profile));
#pragma once

#include <gmock/gmock.h>

#include <ostream>
#include <utility>

#include "refrast/oracle.h"

namespace refrast {

// Keeps GoogleTest from printing a frame byte by byte.
inline void PrintTo(const Frame& frame, std::ostream* out) {
  *out << "a frame of " << frame.images.size() << " images and " << frame.buffers.size()
       << " buffers";
}

class FrameMatcher {
 public:
  using is_gtest_matcher = void;

  FrameMatcher(const Scene& scene, DeviceProfile profile, OracleOptions options, Verdict worst)
      : scene_(&scene), profile_(std::move(profile)), options_(options), worst_(worst) {}

  bool MatchAndExplain(const Frame& frame, std::ostream* out) const {
    Oracle oracle(*scene_, profile_, options_);
    const Judgement judgement = oracle.judge(frame);
    if (judgement.pixels.total() + judgement.words.total() == 0) {
      if (out) *out << "which holds nothing to judge";
      return false;
    }
    if (judgement.worst() <= worst_) return true;
    if (!out) return false;
    *out << "in which the oracle finds:\n";
    for (const Finding& finding : judgement.findings) *out << toText(*scene_, finding);
    const Finding& first = judgement.findings.front();
    if (first.buffer == noId)
      *out << '\n' << toText(oracle.explain(first.x, first.y, &frame, first.plane));
    return false;
  }

  void DescribeTo(std::ostream* out) const { *out << "has no " << forbidden(); }
  void DescribeNegationTo(std::ostream* out) const { *out << "has a " << forbidden(); }

 private:
  std::string forbidden() const {
    return std::string("value that the Vulkan spec forbids") +
           (worst_ == Verdict::allowed ? " or leaves undefined" : "") + " on " + profile_.name;
  }

  const Scene* scene_;
  DeviceProfile profile_;
  OracleOptions options_;
  Verdict worst_;
};

// Matches a frame with no violation. A failure explains a pixel of the largest group of them.
// `scene` must outlive the matcher.
inline FrameMatcher IsAllowedFor(const Scene& scene, const DeviceProfile& profile,
                                 const OracleOptions& options = {}) {
  return {scene, profile, options, Verdict::undefined};
}

// Also fails on a value that is undefined or not bounded.
inline FrameMatcher IsDefinedAndAllowedFor(const Scene& scene, const DeviceProfile& profile,
                                           const OracleOptions& options = {}) {
  return {scene, profile, options, Verdict::allowed};
}

}  // namespace refrast
