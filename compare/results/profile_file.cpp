#include "compare/results/profile_file.h"

#include <fmt/core.h>

#include <charconv>
#include <optional>
#include <set>

#include "compare/files/input.h"
#include "compare/results/json_text.h"
#include "refrast/base/fail.h"
#include "refrast/oracle.h"
#include "refrast/registry/structs.h"
#include "vk/common/profile_members.h"

namespace refrast {
namespace {

// What the oracle's bounds rest on. A profile without them would be judged by guesses.
constexpr const char* neededLimits[] = {"subPixelPrecisionBits", "subTexelPrecisionBits",
                                        "mipmapPrecisionBits"};

std::optional<double> numberFromText(const std::string& text) {
  double number = 0;
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, number);
  if (error == std::errc() && stop == end) return number;
  if (text == "true" || text == "false") return text == "true";
  if (!text.starts_with("VK_")) return std::nullopt;
  for (const registry::EnumInfo& info : registry::enums()) {
    for (const registry::Enumerant& each : info.values) {
      if (text == each.name) return static_cast<double>(each.value);
    }
  }
  return std::nullopt;
}

// A number, a boolean, an enum's name, or a list of flags' names.
std::optional<double> scalar(const Json& value) {
  if (value.is_boolean()) return value.get<bool>();
  if (value.is_number()) return value.get<double>();
  if (value.is_string()) return numberFromText(value.get<std::string>());
  if (!value.is_array()) return std::nullopt;
  double flags = 0;
  for (const Json& name : value) {
    if (!name.is_string()) return std::nullopt;
    flags += numberFromText(name.get<std::string>()).value_or(0);
  }
  return flags;
}

class ProfileReader {
 public:
  void readObject(const Json& object) {
    for (const auto& entry : object.items()) {
      const std::string& key = entry.key();
      const Json& value = entry.value();
      if (key == "limits" && value.is_object()) {
        readLimits(value);
      } else if (key == "deviceName" && value.is_string()) {
        profile_.name = value.get<std::string>();
      } else if (key == "driverInfo" && value.is_string()) {
        profile_.driverInfo = value.get<std::string>();
      } else if (key == "extensions" && value.is_object()) {
        for (const auto& extension : value.items()) profile_.values[extension.key()] = 1;
      } else if (key == "ArrayOfVkExtensionProperties") {
        for (const Json& each : value) profile_.values[each.value("extensionName", "")] = 1;
      } else if (value.is_object()) {
        if (key != "formats" && key != "profiles") readObject(value);
      } else if (const std::optional<double> number = scalar(value)) {
        // Structs may share a member's name; a feature counts when either has it.
        int64_t& stored = profile_.values[key];
        if (stored == 0) stored = static_cast<int64_t>(std::clamp(*number, -0x1p62, 0x1p62));
      }
    }
  }

  DeviceProfile finish() {
    for (const char* name : neededLimits) {
      if (!limits_.contains(name)) {
        failInvalid("the limit {} is missing: a profile is the output of `vulkaninfo --json`",
                    name);
      }
    }
    // What is left out gets the widest reading, which for these is not that of 0.
    VkPhysicalDeviceLimits& limits = profile_.limits;
    if (!limits_.contains("pointSizeGranularity")) limits.pointSizeGranularity = 1;
    if (!limits_.contains("lineWidthGranularity")) limits.lineWidthGranularity = 1;
    if (limits_.contains("strictLines")) profile_.values["strictLines"] = limits.strictLines;
    return std::move(profile_);
  }

 private:
  void readLimits(const Json& limits) {
    if (!limits_.empty()) failInvalid("it describes several devices: use `vulkaninfo --json=N`");
    for (const auto& entry : limits.items()) {
      const registry::Member* member =
          registry::structInfo<VkPhysicalDeviceLimits>().member(entry.key());
      if (!member) continue;
      std::vector<double> numbers;
      for (const Json& each : member->count > 1 ? entry.value() : Json::array({entry.value()})) {
        const std::optional<double> number = scalar(each);
        if (!number || !inRange(*member, *number)) failLimit(entry.key(), entry.value());
        numbers.push_back(*number);
      }
      if (!setLimit(profile_.limits, entry.key(), numbers)) failLimit(entry.key(), entry.value());
      limits_.insert(entry.key());
    }
  }

  static bool inRange(const registry::Member& member, double number) {
    using Kind = registry::Member::Kind;
    if (std::string_view(member.name).ends_with("Bits") && number > 64) return false;
    if (member.kind == Kind::real) return std::isfinite(number);
    return number == std::floor(number) && (number >= 0 || member.kind == Kind::signedInteger);
  }

  [[noreturn]] static void failLimit(const std::string& name, const Json& value) {
    failInvalid("the limit {} cannot be {}", name, value.dump().substr(0, 80));
  }

  DeviceProfile profile_;
  std::set<std::string> limits_;
};

}  // namespace

DeviceProfile readProfile(const std::string& path) {
  if (path == "weakest" && !isFile(path)) return weakestProfile();
  const Json json = readJsonFile(path);
  try {
    ProfileReader reader;
    if (json.is_object()) reader.readObject(json);
    DeviceProfile profile = reader.finish();
    if (profile.name.empty()) profile.name = pathStem(path);
    return profile;
  } catch (const Error& error) {
    throw error.at(path, 0);
  } catch (const Json::exception&) {
    throw Error(Error::Kind::invalid, "this is not the output of `vulkaninfo --json`", path);
  }
}

}  // namespace refrast
