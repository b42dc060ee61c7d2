#include "compare/scene/vulkan_values.h"

#include <fmt/core.h>

#include <bit>
#include <charconv>

#include "compare/files/text.h"

namespace refrast {
namespace {

using registry::EnumInfo;

// The constants whose bits are all set.
bool namesAllOnes(std::string_view name, size_t bytes) {
  if (name.starts_with("vk_")) name.remove_prefix(3);
  if (bytes == sizeof(VkDeviceSize)) return name == "whole_size";
  return bytes == sizeof(uint32_t) &&
         (name == "remaining_mip_levels" || name == "remaining_array_layers" ||
          name == "remaining" || name == "attachment_unused" || name == "unused" ||
          name == "subpass_external" || name == "external");
}

int64_t readName(const EnumInfo& info, std::string_view name, const TomlValue& value) {
  if (const registry::Enumerant* found = info.parse(trimmed(name))) return found->value;
  const bool full = lowerCase(name).starts_with("vk_");
  std::vector<std::string> choices;
  for (const registry::Enumerant& each : info.values) {
    if (!each.alias) choices.emplace_back(full ? each.name : each.shortName);
  }
  value.fail(fmt::format("\"{}\" is not a {}{}", name, info.name, didYouMean(name, choices)));
}

}  // namespace

uint64_t readUnsigned(const TomlValue& value, size_t bytes) {
  const uint64_t most = ~uint64_t{0} >> (64 - 8 * bytes);
  if (value.isString()) {
    const std::string name = lowerCase(value.text);
    if (namesAllOnes(name, bytes)) return most;
    // TOML's integers end at 2^63 - 1.
    if (bytes == sizeof(uint64_t) && name.starts_with("0x")) {
      uint64_t number = 0;
      const auto [end, error] = std::from_chars(&name[2], &name[name.size()], number, 16);
      if (error == std::errc() && *end == '\0') return number;
    }
  }
  return value.asInteger(0, static_cast<int64_t>(std::min<uint64_t>(most, INT64_MAX)));
}

int64_t readSigned(const TomlValue& value, size_t bytes) {
  const int64_t most = INT64_MAX >> (64 - 8 * bytes);
  return value.asInteger(-most - 1, most);
}

int64_t readEnum(const EnumInfo& info, const TomlValue& value) {
  if (info.flags && value.isArray() && value.items.size() == 1) {
    return readEnum(info, value.items[0]);
  }
  if (value.isString()) return readName(info, value.text, value);
  if (!value.isInteger()) value.failType(fmt::format("the name of a {}", info.name));
  if (!info.find(value.integer)) {
    value.fail(fmt::format("{} is not a value of {}", value.integer, info.name));
  }
  return value.integer;
}

uint64_t readFlags(const EnumInfo& info, const TomlValue& value) {
  uint64_t flags = 0;
  for (const TomlValue& item : value.asList()) {
    if (item.isString()) {
      for (const std::string& name : split(item.text, '|')) flags |= readName(info, name, item);
    } else if (!item.isInteger()) {
      item.failType(fmt::format("names of {} or a number", info.name));
    } else if ((item.integer & ~info.allBits()) != 0 && !info.find(item.integer)) {
      item.fail(fmt::format("{} has bits that are not in {}", item.integer, info.name));
    } else {
      flags |= item.integer;
    }
  }
  return flags;
}

TomlValue writeUnsigned(uint64_t value) {
  if (value == VK_WHOLE_SIZE) return TomlValue::ofString("WHOLE_SIZE");
  if (value > INT64_MAX) return TomlValue::ofString(fmt::format("{:#x}", value));
  return TomlValue::ofInteger(static_cast<int64_t>(value));
}

TomlValue writeEnum(const EnumInfo& info, int64_t value) {
  const registry::Enumerant* found = info.find(value);
  // Sample counts read best as numbers.
  if (!found || found->shortName == std::to_string(value)) return TomlValue::ofInteger(value);
  return TomlValue::ofString(info.parse(found->shortName)->value == value ? found->shortName
                                                                          : found->name);
}

TomlValue writeFlags(const EnumInfo& info, uint64_t flags) {
  const auto whole = static_cast<int64_t>(flags);
  if (flags == 0 || info.find(whole)) return writeEnum(info, whole);
  TomlValue list = TomlValue::ofArray();
  for (; flags != 0; flags &= flags - 1) {
    list.items.push_back(writeEnum(info, int64_t{1} << std::countr_zero(flags)));
  }
  return list;
}

}  // namespace refrast
