// Finds the accesses of one workgroup or patch to a word that the spec does not order. The
// stretches between its barriers must come one after the other.
#pragma once

#include <cstdint>

namespace refrast {

struct Accessor {
  uint32_t invocation = 0;  // In its workgroup, patch or quad.
};

// When an access is made, and by whom. Time starts at 1 and goes up at a barrier of either scope.
struct AccessMoment {
  uint32_t time = 1;
  uint32_t epoch = 1;  // The time of the last barrier of the whole group.
  uint16_t subgroup = 0, invocation = 0;
};

// Enough of a history to say whether any access in it is unordered with a later one.
class AccessHistory {
 public:
  void add(const AccessMoment& now) {
    if (!isRecent(now) || (subgroup_ == now.subgroup && time_ != now.time)) {
      time_ = now.time;
      subgroup_ = now.subgroup;
      invocation_ = now.invocation;
    } else if (subgroup_ != now.subgroup) {
      subgroup_ = several;
    } else if (invocation_ != now.invocation) {
      invocation_ = several;
    }
  }

  bool isRecent(const AccessMoment& now) const { return time_ >= now.epoch; }
  bool racesWith(const AccessMoment& now) const {
    return isRecent(now) &&
           (subgroup_ != now.subgroup || (time_ == now.time && invocation_ != now.invocation));
  }

 private:
  static constexpr uint16_t several = 0xFFFF;

  uint32_t time_ = 0;
  uint16_t subgroup_ = 0, invocation_ = 0;
};

}  // namespace refrast
