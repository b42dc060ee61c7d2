// Makes a scene smaller for as long as its fault remains.
#pragma once

#include <span>

#include "compare/reduce/edits.h"
#include "compare/reduce/fault.h"
#include "compare/scene_file.h"

namespace refrast::reduce {

class Reducer {
 public:
  // `keepGoing` is asked before each trial. The scene has the fault at every moment.
  Reducer(
      Scene scene, Fault fault, const Subject& subject,
      std::function<bool()> keepGoing = [] { return true; });

  // Drops the passes, draws, primitives and state that the fault does not need.
  void isolate();
  // Then drops what is only clutter, and rounds numbers.
  void polish();

  const Scene& scene() const { return scene_; }
  const Fault& fault() const { return fault_; }
  uint32_t trials() const { return trials_; }

  // Such as "Flat, polygonMode = LINE".
  std::string needsText() const;
  // The same for all scenes with the same cause, and fit for a file name: "Flat+polygonMode-LINE".
  std::string causeName() const;
  // The scene, with a description of its fault.
  SceneFile sceneFile() const;

 private:
  // Each says whether the scene has changed.
  bool apply(const Edits& edits);
  bool tryRange(const Scene& base, const Edits& edits, std::vector<bool>& taken, size_t first,
                size_t end);
  bool tryScene(const Scene& base, const Edits& edits, const std::vector<bool>& taken);
  bool dropWork();
  bool dropState();

  void tryParts(const Scene& base, const Edits& edits, std::vector<bool>& taken, size_t first,
                size_t end);

  Scene scene_;
  Fault fault_;
  const Subject& subject_;
  std::function<bool()> keepGoing_;
  uint32_t trials_ = 0;
  bool faultMaySpread_ = true;  // To pixels that were right before the trial.
  uint64_t leastCount_ = 0;     // Of violating pixels that a trial must keep.
};

}  // namespace refrast::reduce
