#include "compare/run/targets.h"

#include <algorithm>

#include "compare/files/output.h"
#include "compare/files/text.h"
#include "compare/results/driver_version.h"
#include "vk/device/context/device_choice.h"

namespace refrast {
namespace {

class TargetFinder {
 public:
  TargetFinder(const std::string& build, const ChildOptions& options)
      : build_(build), options_(options) {}

  void add(const std::string& name) {
    if (lowerCase(name) == referenceName) return append({});
    if (model::isModelName(name)) {
      const model::Model found(name);
      return append({.kind = Target::Kind::model, .profile = found.profile(), .model = found});
    }
    try {
      if (!devices_) devices_ = listDevicesInChild(options_);
      if (lowerCase(name) != "all") return addDevice(chooseDevice(*devices_, name));
      for (size_t i = chooseDevice(*devices_, ""); i < devices_->size(); ++i) addDevice(i);
    } catch (const Error& error) {
      append({.kind = Target::Kind::missing,
              .profile = {.name = name.empty() ? "the first device" : name},
              .problem = error.cause()});
    }
  }

  std::vector<Target> targets;

 private:
  void addDevice(size_t index) {
    for (size_t build = 0; build < std::size(buildNames); ++build) {
      if (build_ != "all" && build_ != buildNames[build]) continue;
      append({Target::Kind::device, (*devices_)[index], index, static_cast<PipelineBuild>(build)});
    }
  }

  void append(Target target) {
    const auto same = [&](const Target& other) {
      return other.profile.name == target.profile.name && other.index == target.index &&
             other.build == target.build;
    };
    if (std::any_of(targets.begin(), targets.end(), same)) return;
    const Result names = target.startResult("");
    std::string folder = lowerCase(shortDeviceName(names.device));
    if (!names.build.empty()) folder += "-" + names.build;
    std::ranges::replace_if(
        folder, [](char c) { return c == ' ' || c == ':'; }, '-');
    target.folder = folders_.add(safeFileName(folder));
    targets.push_back(std::move(target));
  }

  const std::string& build_;
  const ChildOptions& options_;
  std::optional<std::vector<DeviceProfile>> devices_;
  UniqueNames folders_;
};

}  // namespace

Result Target::startResult(const std::string& scene) const {
  return {.scene = scene,
          .device = profile.name,
          .driverVersion = driverVersion(profile),
          .build = build == PipelineBuild::monolithic ? "" : buildNames[static_cast<int>(build)]};
}

std::vector<Target> findTargets(const std::vector<std::string>& names, const std::string& build,
                                const ChildOptions& options) {
  TargetFinder finder(build, options);
  for (const std::string& name : names) finder.add(name);
  return std::move(finder.targets);
}

ChildDevice& DevicePool::open(const Target& target) {
  if (target.kind == Target::Kind::missing) throw Error(Error::Kind::device, target.problem);
  std::unique_ptr<ChildDevice>& device = devices_[target.index];
  if (!device) device = std::make_unique<ChildDevice>(std::to_string(target.index), options_);
  return *device;
}

}  // namespace refrast
