// A scene, a device's limits, and what that device had between the scene's steps.
#pragma once

#include <optional>

#include "refrast/oracle/renderer/timeline.h"
#include "refrast/render.h"

namespace refrast::oracle {

class Inquiry {
 public:
  // The first three must outlive it, and the scene must be valid.
  Inquiry(const Scene& given, const DeviceProfile& limits, const OracleOptions& asked,
          Evidence seen)
      : scene(given), profile(limits), options(asked), evidence(std::move(seen)) {}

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

 private:
  std::optional<Timeline> timeline_;
};

}  // namespace refrast::oracle
