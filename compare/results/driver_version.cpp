#include "compare/results/driver_version.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

namespace refrast {

// Vendors pack driverVersion as they like, and lavapipe leaves it at 1, so the text comes first.
std::string driverVersion(const DeviceProfile& profile) {
  const std::string& info = profile.driverInfo;
  for (size_t end = 0, start = 0; (start = info.find_first_of("0123456789", end)) != info.npos;) {
    end = info.find_first_not_of("0123456789.", start);
    std::string number = info.substr(start, end - start);
    if (number.ends_with('.')) number.pop_back();
    if (number.find('.') != number.npos && parseVersion(number)) return number;
  }
  const auto packed = static_cast<uint32_t>(profile.value("driverVersion"));
  if (packed == 0) return {};
  return fmt::format("{}.{}.{}", packed >> 22, packed >> 12 & 0x3FF, packed & 0xFFF);
}

std::optional<Version> parseVersion(std::string_view text) {
  Version version;
  for (size_t start = 0, end = 0; start <= text.size(); start = end + 1) {
    end = std::min(text.find('.', start), text.size());
    const auto [stop, error] =
        std::from_chars(text.data() + start, text.data() + end, version.emplace_back());
    if (error != std::errc() || stop != text.data() + end) return std::nullopt;
  }
  while (!version.empty() && version.back() == 0) version.pop_back();
  return version;
}

}  // namespace refrast
