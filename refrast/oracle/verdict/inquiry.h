// A scene, a device's limits, and what that device had between the scene's steps.
#pragma once

#include <optional>
#include <unordered_map>

#include "refrast/oracle/renderer/timeline.h"
#include "refrast/oracle/verdict/levels.h"
#include "refrast/oracle/verdict/planes.h"
#include "refrast/render.h"

namespace refrast::oracle {

class Inquiry {
 public:
  // The first three must outlive it, and the scene must be valid.
  Inquiry(const Scene& given, const DeviceProfile& limits, const OracleOptions& asked,
          Evidence seen)
      : scene(given),
        profile(limits),
        options(asked),
        evidence(std::move(seen)),
        runnable(evidence) {}

  // It is walked when it is first needed. Throws Error.
  const Timeline& timeline() {
    if (!timeline_) timeline_.emplace(scene, profile, options.stepBudget, evidence);
    return *timeline_;
  }
  RenderOptions renderOptions() const { return {options.threads, options.stepBudget}; }

  const Scene& scene;
  const DeviceProfile& profile;
  const OracleOptions& options;
  const Evidence evidence;
  Evidence runnable;  // For renderers. rerunReference takes the buffers with a violation out of it.

  // What the reference gives from this evidence, once it has been asked: by moment, image, buffer,
  // aspect, level and layer.
  using Place = std::tuple<size_t, Id, Id, uint32_t, uint32_t, uint32_t>;
  std::map<Place, PlaneBytes> reruns;
  // Likewise the reference and the models, for some pixels of a plane by their index.
  std::map<Place, std::unordered_map<size_t, std::vector<Levels>>> answers;

 private:
  std::optional<Timeline> timeline_;
};

}  // namespace refrast::oracle
