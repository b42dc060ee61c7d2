// Groups violations and undefined values by their likely cause.
#pragma once

#include <map>

#include "refrast/command/evidence.h"
#include "refrast/oracle/verdict/diagnosis.h"

namespace refrast::oracle {

// A pixel of a plane, or a word of a buffer.
struct Spot {
  Plane plane;
  uint32_t x = 0, y = 0;
  Id buffer = noId;
  uint64_t offset = 0;
  size_t moment = atEnd;
};

// `place` may be null.
Finding findingAt(const Spot& spot, uint64_t count, const CommandPlace* place);

class Findings {
 public:
  // `place` may be null.
  void addUndefined(const Cause& cause, const CommandPlace* place, const Spot& spot);
  // `proven`: the value stays illegal with every assumption lifted.
  void addViolation(const Diagnosis& diagnosis, const Spot& spot, bool proven);
  // Then it changes nothing whether the violation at `spot` is proven too.
  bool isProvenBefore(const Diagnosis& diagnosis, const Spot& spot) const;
  void merge(const Findings& other);
  void forgetViolations() { violations_.clear(); }

  // The same whatever the order of the calls above. `valuesAt` words a violation's sample.
  std::vector<Finding> summary(const std::function<std::string(const Spot&)>& valuesAt = {}) const;

 private:
  struct Tally {
    uint64_t count = 0;
    Spot first;  // Of those that are proven, if any is.
    bool proven = false;

    void add(const Tally& other);
  };
  struct Object {
    Id image, buffer;
    VkImageAspectFlagBits aspect;

    auto operator<=>(const Object&) const = default;
  };
  using Violation = std::pair<Object, Diagnosis>;

  static Object objectOf(const Spot& spot) {
    return {spot.plane.image, spot.buffer, spot.plane.aspect};
  }
  std::map<const Diagnosis*, Rule> chooseRules() const;

  std::map<std::tuple<Object, const Cause*, const CommandPlace*>, Tally> undefined_;
  std::map<Violation, Tally> violations_;
};

}  // namespace refrast::oracle
