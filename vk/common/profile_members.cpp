#include "vk/common/profile_members.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <limits>
#include <set>
#include <vector>

#include "vk/common/availability.h"

namespace refrast {
namespace {

using registry::Member;

std::span<const Member> limitMembers() {
  return registry::structInfo<VkPhysicalDeviceLimits>().members;
}

bool isWholeNumber(const Member& member) {
  using enum Member::Kind;
  const Member::Kind kind = member.kind;
  return !member.pointer && member.count == 1 && member.size >= sizeof(uint32_t) &&
         std::strcmp(member.name, "sType") != 0 &&
         (kind == unsignedInteger || kind == signedInteger || kind == boolean ||
          kind == enumeration || kind == flags);
}

// Calls `use` with a zero of the member's C type.
template <class Use>
auto withType(const Member& member, Use use) {
  if (member.kind == Member::Kind::real) return use(float{});
  if (member.size == sizeof(uint64_t)) return use(uint64_t{});
  if (member.kind == Member::Kind::signedInteger) return use(int32_t{});
  return use(uint32_t{});
}

template <class T>
T element(const void* object, const Member& member, uint32_t index) {
  T value;
  std::memcpy(&value, static_cast<const char*>(object) + member.offset + index * sizeof(T),
              sizeof(T));
  return value;
}

template <class T>
T saturate(double value) {
  if (value >= static_cast<double>(std::numeric_limits<T>::max())) {
    return std::numeric_limits<T>::max();
  }
  return static_cast<T>(std::max(static_cast<double>(std::numeric_limits<T>::lowest()), value));
}

std::string joined(const std::vector<std::string>& items, const std::string& separator) {
  std::string text;
  for (const std::string& item : items) text += (text.empty() ? "" : separator) + item;
  return text;
}

std::string jsonObject(const std::vector<std::string>& entries, size_t depth) {
  const std::string margin = "\n" + std::string(2 * depth, ' ');
  return "{" + margin + "  " + joined(entries, "," + margin + "  ") + margin + "}";
}

std::string jsonString(const std::string& text) {
  std::string quoted = "\"";
  for (char c : text) {
    const bool plain = c >= ' ' && c <= '~' && c != '"' && c != '\\';
    quoted += plain ? std::string(1, c) : fmt::format("\\u{:04x}", static_cast<uint8_t>(c));
  }
  return quoted + '"';
}

std::string jsonEntry(const std::string& key, const std::string& value) {
  return jsonString(key) + ": " + value;
}

template <class T>
std::string jsonNumber(const Member& member, T value) {
  return member.kind == Member::Kind::boolean ? fmt::format("{}", value != 0)
                                              : fmt::format("{}", value);
}

std::vector<std::string> limitEntries(const VkPhysicalDeviceLimits& limits) {
  std::vector<std::string> entries;
  for (const Member& member : limitMembers()) {
    std::vector<std::string> values;
    for (uint32_t i = 0; i < member.count; ++i) {
      values.push_back(withType(member, [&](auto zero) {
        return jsonNumber(member, element<decltype(zero)>(&limits, member, i));
      }));
    }
    const std::string list = joined(values, ", ");
    entries.push_back(jsonEntry(member.name, member.count == 1 ? list : "[" + list + "]"));
  }
  return entries;
}

}  // namespace

void addMembers(DeviceProfile& profile, const void* object, const registry::StructInfo& type) {
  for (const Member& member : type.members) {
    if (std::strcmp(member.name, "driverInfo") == 0) {
      const char* text = static_cast<const char*>(object) + member.offset;
      profile.driverInfo.assign(text, strnlen(text, member.count));
    }
    if (!isWholeNumber(member)) continue;
    const int64_t value = withType(member, [&](auto zero) {
      return static_cast<int64_t>(element<decltype(zero)>(object, member, 0));
    });
    // Structs may share a member's name; a feature counts when either has it.
    const auto [entry, added] = profile.values.emplace(member.name, value);
    if (!added && entry->second == 0) entry->second = value;
  }
}

bool setLimit(VkPhysicalDeviceLimits& limits, std::string_view name,
              std::span<const double> values) {
  for (const Member& member : limitMembers()) {
    if (member.name != name || member.count != values.size()) continue;
    char* target = reinterpret_cast<char*>(&limits) + member.offset;
    for (double value : values) {
      target += withType(member, [&](auto zero) {
        const auto stored = saturate<decltype(zero)>(value);
        std::memcpy(target, &stored, sizeof stored);
        return sizeof stored;
      });
    }
    return true;
  }
  return false;
}

std::string profileJson(const DeviceProfile& profile) {
  std::set<std::string> written;
  const auto entriesOf = [&](const char* structName) {
    std::vector<std::string> entries;
    const registry::StructInfo* type = registry::findStruct(structName);
    if (!type) return entries;
    for (const Member& member : type->members) {
      if (std::strcmp(member.name, "driverInfo") == 0 && !profile.driverInfo.empty() &&
          written.insert(member.name).second) {
        entries.push_back(jsonEntry(member.name, jsonString(profile.driverInfo)));
      }
      if (!profile.values.contains(member.name) || !written.insert(member.name).second) continue;
      entries.push_back(jsonEntry(member.name, jsonNumber(member, profile.value(member.name))));
    }
    return entries;
  };

  std::vector<std::string> core = entriesOf("VkPhysicalDeviceProperties");
  core.push_back(jsonEntry("deviceName", jsonString(profile.name)));
  core.push_back(jsonEntry("limits", jsonObject(limitEntries(profile.limits), 5)));
  std::vector properties = {jsonEntry("VkPhysicalDeviceProperties", jsonObject(core, 4))};
  std::vector features = {
      jsonEntry("VkPhysicalDeviceFeatures", jsonObject(entriesOf("VkPhysicalDeviceFeatures"), 4))};
  for (const DeviceStruct& each : deviceStructs()) {
    const std::vector<std::string> entries = entriesOf(each.name);
    if (entries.empty()) continue;
    (each.isFeatures ? features : properties)
        .push_back(jsonEntry(each.name, jsonObject(entries, 4)));
  }
  std::vector<std::string> extensions;
  for (const auto& [name, value] : profile.values) {
    if (name.starts_with("VK_") && value != 0) extensions.push_back(jsonEntry(name, "1"));
  }
  const std::string device = jsonObject({jsonEntry("extensions", jsonObject(extensions, 3)),
                                         jsonEntry("features", jsonObject(features, 3)),
                                         jsonEntry("properties", jsonObject(properties, 3))},
                                        2);
  const std::string capabilities = jsonObject({jsonEntry("device", device)}, 1);
  return jsonObject({jsonEntry("capabilities", capabilities)}, 0) + "\n";
}

}  // namespace refrast
