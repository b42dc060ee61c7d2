#include "refrast/registry/enums.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

namespace refrast::registry {
namespace {

bool equalIgnoringCase(std::string_view a, std::string_view b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), [](unsigned char x, unsigned char y) {
    return std::toupper(x) == std::toupper(y);
  });
}

std::string_view withoutLastWord(std::string_view name, std::string_view word) {
  const size_t split = name.rfind('_');
  const bool found = split != name.npos && equalIgnoringCase(name.substr(split + 1), word);
  return found ? name.substr(0, split) : name;
}

// The name without its vendor suffix and _BIT.
std::string_view stem(std::string_view name) {
  for (const char* tag : vendorTags()) {
    const std::string_view shorter = withoutLastWord(name, tag);
    if (shorter.size() != name.size()) return withoutLastWord(shorter, "BIT");
  }
  return withoutLastWord(name, "BIT");
}

std::string text(const EnumInfo& info, int64_t value, const char* Enumerant::*name) {
  if (const Enumerant* found = info.find(value)) return found->*name;
  if (!info.flags || value == 0) return std::to_string(value);
  std::string result;
  for (uint64_t rest = value; rest != 0; rest &= rest - 1) {
    const uint64_t bit = rest & (~rest + 1);
    const Enumerant* found = info.find(static_cast<int64_t>(bit));
    if (!result.empty()) result += '|';
    result += found ? found->*name : fmt::format("{:#x}", bit);
  }
  return result;
}

}  // namespace

const Enumerant* EnumInfo::find(int64_t value) const {
  for (const Enumerant& each : values) {
    if (each.value == value) return &each;
  }
  return nullptr;
}

const Enumerant* EnumInfo::parse(std::string_view text) const {
  for (const Enumerant& each : values) {
    if (equalIgnoringCase(text, each.shortName) || equalIgnoringCase(text, each.name)) return &each;
  }
  const std::string_view wanted = stem(text);
  for (const Enumerant& each : values) {
    if (equalIgnoringCase(wanted, each.shortName) || equalIgnoringCase(wanted, stem(each.name))) {
      return &each;
    }
  }
  return nullptr;
}

uint64_t EnumInfo::allBits() const {
  uint64_t bits = 0;
  for (const Enumerant& each : values) {
    // VK_SHADER_STAGE_ALL sets bits that mean nothing yet.
    if (each.value != VK_SHADER_STAGE_ALL) bits |= each.value;
  }
  return bits;
}

std::string EnumInfo::shortText(int64_t value) const {
  return text(*this, value, &Enumerant::shortName);
}

std::string EnumInfo::fullText(int64_t value) const { return text(*this, value, &Enumerant::name); }

}  // namespace refrast::registry
