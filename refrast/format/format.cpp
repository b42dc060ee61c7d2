#include "refrast/format/format.h"

#include <algorithm>
#include <utility>

#include "refrast/state/fail.h"

namespace refrast {
namespace {

#include "refrast/format/format_table.inc"

constexpr bool isBefore(const FormatInfo& info, VkFormat format) { return info.format < format; }

static_assert(std::is_sorted(std::begin(formatTable), std::end(formatTable),
                             [](const auto& a, const auto& b) { return isBefore(a, b.format); }));

}  // namespace

std::span<const FormatInfo> allFormats() { return formatTable; }

const FormatInfo* findFormat(VkFormat format) {
  const FormatInfo* found =
      std::lower_bound(std::begin(formatTable), std::end(formatTable), format, isBefore);
  return found != std::end(formatTable) && found->format == format ? found : nullptr;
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
