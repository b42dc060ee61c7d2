#include "refrast/oracle/verdict/value_text.h"

#include <fmt/core.h>

namespace refrast::oracle {
namespace {

void append(std::string& list, const std::string& item) {
  list += (list.empty() ? "" : ", ") + item;
}

std::string describeIntegers(int64_t low, int64_t high) {
  return low == high ? std::to_string(low) : fmt::format("{}..{}", low, high);
}

}  // namespace

int digitsToTell(double a, double b) {
  int digits = 4;
  while (a != b && digits < 9 &&
         fmt::format("{:.{}g}", a, digits) == fmt::format("{:.{}g}", b, digits))
    ++digits;
  return digits;
}

std::string describe(Interval range) {
  if (range.isPoint()) return fmt::format("{:.7g}", range.lo + 0.0);
  const int digits = digitsToTell(range.lo, range.hi);
  return fmt::format("{:.{}g}..{:.{}g}", range.lo + 0.0, digits, range.hi + 0.0, digits);
}

std::string describe(const ValueSet& value, bool isFloat) {
  if (isFloat ? value.floatCause() : value.cause()) return "undefined";
  if (isFloat) return describe(value.floats());
  const Interval range = value.signedIntegers();
  return describeIntegers(static_cast<int64_t>(range.lo), static_cast<int64_t>(range.hi));
}

std::string describe(const FormatInfo& format, const TexelCodes& codes) {
  const Component& first = format.components[0];
  const bool asCodes =
      format.isInteger() ||
      (format.isColor() && format.isNormalized() &&
       std::all_of(format.components.begin(), format.components.begin() + format.componentCount,
                   [&](const Component& each) { return each.bits == first.bits; }));
  std::string list;
  for (uint32_t c = 0; c < format.componentCount; ++c) {
    const CodeRange range = codes[c].range;
    if (codes[c].cause) {
      append(list, "undefined");
    } else {
      append(list, asCodes ? describeIntegers(range.lo, range.hi)
                           : describe(codeValues(format.components[c], range)));
    }
  }
  if (format.componentCount > 1) list = "(" + list + ")";
  if (!asCodes || format.isInteger()) return list;
  return fmt::format("{}/{}{}", list,
                     first.kind == NumericKind::snorm ? first.mask() / 2 : first.mask(),
                     format.isSrgb() ? " sRGB" : "");
}

std::string describe(const StencilSet& values) {
  if (values == StencilSet::range(0, 255)) return "any value";
  std::string list;
  values.forEach(
      [&](uint32_t value) { list += (list.empty() ? "" : " or ") + std::to_string(value); });
  return list;
}

std::string describe(const Scene& scene, const CommandPlace& place) {
  if (place.pass == noId) return "";
  std::string details;
  if (place.pipeline != noId) append(details, "pipeline " + scene.pipelines[place.pipeline].name);
  if (place.line != 0) append(details, fmt::format("line {}", place.line));
  std::string name = fmt::format("pass {}", place.pass);
  if (place.command != noId) name = fmt::format("command {} of {}", place.command, name);
  if (place.draw != noId) name = fmt::format("draw {}", place.draw);
  return details.empty() ? name : fmt::format("{} ({})", name, details);
}

std::string describe(const Scene& scene, const Plane& plane) {
  const Image& image = scene.images[plane.image];
  const FormatInfo& format = formatInfo(image.format);
  std::string details;
  if (format.hasDepth && plane.aspect == VK_IMAGE_ASPECT_STENCIL_BIT) append(details, "stencil");
  if (plane.mipLevel != 0) append(details, fmt::format("level {}", plane.mipLevel));
  if (plane.arrayLayer != 0) append(details, fmt::format("layer {}", plane.arrayLayer));
  return details.empty() ? image.name : fmt::format("{} ({})", image.name, details);
}

}  // namespace refrast::oracle
