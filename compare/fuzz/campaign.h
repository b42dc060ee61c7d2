// Judges generated scenes, and groups the faults among them by cause.
#pragma once

#include "compare/fuzz/generator.h"
#include "compare/reduce/reducer.h"
#include "refrast/error.h"

namespace refrast::fuzz {

// Faults whose reduced scenes need the same states.
struct Group {
  std::string name;  // Fit for a file.
  SceneFile file;    // Of the first of them.
  reduce::Fault fault;
  std::vector<uint64_t> seeds;
};

// Scenes that could not be judged, for one reason.
struct Refusal {
  Error error;
  uint64_t firstSeed = 0, count = 0;
};

class Campaign {
 public:
  struct Options {
    std::vector<Topic> only;
    bool reduce = true;  // Else each fault is a group of its own.
    std::function<bool()> keepGoing = [] { return true; };  // Cuts a reduction short.
  };

  // The target and the subject must outlive it.
  Campaign(const Target& target, const reduce::Subject& subject, Options options);

  // Returns the group if this scene starts a new one. It is valid until the next call.
  const Group* run(uint64_t seed);

  uint64_t scenes() const { return scenes_; }  // Those that were judged.
  uint64_t faults() const;
  const VerdictCounts& pixels() const { return pixels_; }
  const std::vector<Group>& groups() const { return groups_; }
  const std::vector<Refusal>& refusals() const { return refusals_; }

 private:
  const Group* addFault(uint64_t seed, Scene scene, reduce::Fault fault);
  void addRefusal(uint64_t seed, const Error& error);

  const Target& target_;
  const reduce::Subject& subject_;
  Options options_;
  uint64_t scenes_ = 0;
  VerdictCounts pixels_;
  std::vector<Group> groups_;
  std::vector<Refusal> refusals_;
};

}  // namespace refrast::fuzz
