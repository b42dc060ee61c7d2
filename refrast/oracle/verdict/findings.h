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

struct SpotFinding {
  Finding finding;
  Spot spot;  // Its sample.
};

class Findings {
 public:
  // `place` may be null.
  void addUndefined(const Cause& cause, const CommandPlace* place, const Spot& spot);
  // `proven`: the value stays illegal with every assumption lifted. `distance` is as in Match.
  void addViolation(const Diagnosis& diagnosis, const Spot& spot, bool proven,
                    int64_t distance = 0);
  // Then it changes nothing whether the violation at `spot` is proven too.
  bool isProvenBefore(const Diagnosis& diagnosis, const Spot& spot) const;
  void merge(const Findings& other);
  void forgetViolations() { violations_.clear(); }

  // The same whatever the order of the calls above.
  std::vector<SpotFinding> summary() const;

 private:
  struct Tally {
    uint64_t count = 0;
    Spot first;  // Of those that are proven, if any is.
    bool proven = false;
    int64_t distance = 0;  // The greatest.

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
  std::vector<SpotFinding> groupViolations() const;

  std::map<std::tuple<Object, const Cause*, const CommandPlace*>, Tally> undefined_;
  std::map<Violation, Tally> violations_;
};

}  // namespace refrast::oracle
