// What a command runs its scenes on.
#pragma once

#include <map>
#include <memory>
#include <optional>

#include "compare/results/result.h"
#include "refrast/model/model.h"
#include "vk/device/worker/child_device.h"

namespace refrast {

struct Target {
  enum class Kind { reference, device, model, saved, missing };

  Kind kind = Kind::reference;
  DeviceProfile profile = {.name = referenceName};
  size_t index = 0;  // Of a device, in the loader's order.
  PipelineBuild build = PipelineBuild::monolithic;
  std::optional<model::Model> model;
  std::string problem;  // Why it is missing.
  std::string folder;   // A name for its files that no other target of the run has.

  // A result with the names filled in.
  Result startResult(const std::string& scene) const;
};

// Each name is "all", "reference", a model's, or a device's as for chooseDevice. `build` is "all"
// or one of buildNames. A device that is not there gives a target of the kind `missing`. Throws
// Error for a model that does not exist.
std::vector<Target> findTargets(const std::vector<std::string>& names, const std::string& build,
                                const ChildOptions& options);

// Opens each device when it is first needed, and keeps it open. For one thread.
class DevicePool {
 public:
  explicit DevicePool(ChildOptions options) : options_(std::move(options)) {}

  // Throws Error (device).
  ChildDevice& open(const Target& target);

 private:
  ChildOptions options_;
  std::map<size_t, std::unique_ptr<ChildDevice>> devices_;
};

}  // namespace refrast
