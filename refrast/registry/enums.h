// The names of Vulkan's enums and flags, both ways. The tables are generated from vk.xml.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace refrast::registry {

struct Enumerant {
  const char* name;       // "VK_CULL_MODE_BACK_BIT"
  const char* shortName;  // "BACK"
  int64_t value;
  const char* extension;  // The one that adds it; null in core Vulkan.
  bool alias;             // Another name for an earlier value.
};

struct EnumInfo {
  const char* name;  // Flags go by their bits' type: "VkCullModeFlagBits".
  bool flags;
  std::span<const Enumerant> values;

  // Null when no enumerant has this value.
  const Enumerant* find(int64_t value) const;
  // Takes the full or the short name, in any case, with or without _BIT and a vendor suffix.
  const Enumerant* parse(std::string_view text) const;
  // The bits that some enumerant has.
  uint64_t allBits() const;
  // "BACK", "R|G|B" for flags; a number for what has no name.
  std::string shortText(int64_t value) const;
  std::string fullText(int64_t value) const;
};

std::span<const EnumInfo> enums();

// For any enum of vulkan_core.h.
template <class Enum>
const EnumInfo& enumInfo();

// "KHR", "EXT" and the other vendor suffixes.
std::span<const char* const> vendorTags();

}  // namespace refrast::registry

namespace refrast {

// "VK_COMPARE_OP_LESS", or the number when it has no name.
template <class Enum>
std::string enumName(Enum value) {
  return registry::enumInfo<Enum>().fullText(value);
}

// "LESS", as scene files write it.
template <class Enum>
std::string shortEnumName(Enum value) {
  return registry::enumInfo<Enum>().shortText(value);
}

// flagNames<VkColorComponentFlagBits>(3) is "R|G".
template <class Bits>
std::string flagNames(VkFlags flags) {
  return registry::enumInfo<Bits>().shortText(flags);
}

// True for the values of extensions too. Enumerant::extension tells them from core ones.
template <class Enum>
bool isValidEnum(Enum value) {
  return registry::enumInfo<Enum>().find(value) != nullptr;
}

template <class Bits>
bool isValidFlags(VkFlags flags) {
  return (flags & ~registry::enumInfo<Bits>().allBits()) == 0;
}

template <class Enum>
std::optional<Enum> parseEnum(std::string_view text) {
  const registry::Enumerant* found = registry::enumInfo<Enum>().parse(text);
  if (!found) return std::nullopt;
  return static_cast<Enum>(found->value);
}

}  // namespace refrast
