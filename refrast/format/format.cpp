#include "refrast/format/format.h"

#include <algorithm>
#include <utility>

#include "refrast/base/fail.h"

namespace refrast {
namespace {

#include "refrast/format/format_table.inc"

constexpr bool isBefore(const FormatInfo& info, VkFormat format) { return info.format < format; }

// The registry lists formats in no promised order.
constexpr auto sortedFormats = [] {
  auto formats = std::to_array(formatTable);
  std::sort(formats.begin(), formats.end(),
            [](const FormatInfo& a, const FormatInfo& b) { return isBefore(a, b.format); });
  return formats;
}();

}  // namespace

std::span<const FormatInfo> allFormats() { return sortedFormats; }

const FormatInfo* findFormat(VkFormat format) {
  const auto found = std::lower_bound(sortedFormats.begin(), sortedFormats.end(), format, isBefore);
  return found != sortedFormats.end() && found->format == format ? &*found : nullptr;
}

const FormatInfo& formatInfo(VkFormat format) {
  if (const FormatInfo* info = findFormat(format)) return *info;
  if (format == VK_FORMAT_UNDEFINED) failInvalid("format must not be VK_FORMAT_UNDEFINED");
  failUnsupported("format {}", formatName(format));
}

const FormatInfo& aspectInfo(VkFormat format, VkImageAspectFlags aspect) {
  const bool stencil = aspect == VK_IMAGE_ASPECT_STENCIL_BIT || format == VK_FORMAT_S8_UINT;
  return formatInfo(stencil ? VK_FORMAT_R8_UINT : format);
}

const char* formatName(VkFormat format) {
  for (const auto& [value, name] : formatNames) {
    if (value == format) return name;
  }
  return "(not a VkFormat)";
}

}  // namespace refrast
