#include "compare/results/known_failures.h"

#include <fnmatch.h>

#include <algorithm>

#include "compare/files/input.h"
#include "compare/files/text.h"
#include "compare/scene/vulkan_values.h"
#include "refrast/model/model.h"
#include "vk/device/context/device_choice.h"

namespace refrast {
namespace {

// The pattern stands for the end of the path, from a folder boundary on, and may omit the
// extension.
bool matchesScene(const std::string& pattern, const std::string& scene) {
  const std::string path = absolutePath(scene);
  const std::string bare = path.substr(0, path.size() - pathExtension(path).size());
  const std::string anchored = pattern.starts_with('/') ? pattern : "*/" + pattern;
  return fnmatch(anchored.c_str(), path.c_str(), 0) == 0 ||
         fnmatch(anchored.c_str(), bare.c_str(), 0) == 0 || path.ends_with('/' + pattern);
}

bool matchesDevice(const std::string& name, const std::string& device) {
  // The whole name, since model:1 is another device than model:12.
  if (model::isModelName(device)) return name.empty() || lowerCase(name) == device;
  if (name.empty()) return device != referenceName;
  try {
    chooseDevice({{.name = device}}, name);
    return true;
  } catch (const Error&) {
    return false;
  }
}

void readDevice(TomlTable& table, std::string& device) {
  const TomlValue* value = table.take("device");
  if (!value) return;
  device = trimmed(value->asString());
  if (device.find_first_not_of("0123456789") == device.npos) {
    value->fail("give a part of the device's name; an index differs between machines");
  }
}

void readVersion(TomlTable& table, const char* key, std::optional<Version>& version) {
  const TomlValue* value = table.take(key);
  if (!value) return;
  version = parseVersion(trimmed(value->asString()));
  if (!version) value->fail("give a driver's version in quotes, such as \"25.0\" or \"22.3.6\"");
}

}  // namespace

// A range never excuses a driver whose version is unknown.
bool KnownFailures::Entry::covers(const std::string& driverVersion) const {
  if (!since && !before) return true;
  const std::optional<Version> version = parseVersion(driverVersion);
  return version && (!since || *version >= *since) && (!before || *version < *before);
}

KnownFailures::KnownFailures(const std::vector<std::string>& paths) {
  for (const std::string& path : paths) {
    try {
      read(path);
    } catch (const Error& error) {
      throw Error(error.kind(), error.cause(), path, error.line());
    }
  }
}

void KnownFailures::read(const std::string& path) {
  const auto root = parseToml(readText(path));
  TomlTable document(*root);
  document.requireVersion(1);
  Entry common;
  readDevice(document, common.device);
  readVersion(document, "since", common.since);
  readVersion(document, "before", common.before);
  for (const TomlValue& value : document.list("failures")) {
    TomlTable table(value);
    Entry entry = common;
    entry.scene = trimmed(table.require("scene").asString());
    std::replace(entry.scene.begin(), entry.scene.end(), '\\', '/');
    if (entry.scene.starts_with("./")) entry.scene.erase(0, 2);
    readDevice(table, entry.device);
    readVersion(table, "since", entry.since);
    readVersion(table, "before", entry.before);
    if (entry.since && entry.before && *entry.since >= *entry.before) {
      value.fail("no version is both at least `since` and under `before`");
    }
    if (const TomlValue* build = table.take("build")) {
      entry.build = buildNames[build->asChoice(buildNames)];
    }
    decodeInto(table.take("crash"), entry.crash);
    decodeInto(table.take("reason"), entry.reason);
    table.finish();
    entries_.push_back(std::move(entry));
  }
  document.finish();
}

void KnownFailures::mark(Result& result) const {
  const std::string build = result.build.empty() ? buildNames[0] : result.build;
  for (const Entry& entry : entries_) {
    // A known wrong picture does not excuse a crash, nor the other way round.
    if (result.failed() && entry.crash != result.deviceError) continue;
    if (!entry.covers(result.driverVersion)) continue;
    if (!entry.build.empty() && entry.build != build) continue;
    if (!matchesScene(entry.scene, result.scene) || !matchesDevice(entry.device, result.device)) {
      continue;
    }
    result.knownFailure = entry.reason;
    return;
  }
}

}  // namespace refrast
