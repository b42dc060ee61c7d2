#include "compare/scene/clear_value.h"

#include <cmath>

#include "compare/scene/contents.h"
#include "compare/scene/vulkan_values.h"
#include "refrast/format/format.h"

namespace refrast {
namespace {

using Type = BufferExpectation::Type;

const NumberType& componentType(VkFormat format) {
  const FormatInfo* info = findFormat(format);
  if (!info || !info->isInteger()) return numberType(Type::f32);
  return numberType(info->kind() == NumericKind::uint ? Type::u32 : Type::i32);
}

// The value under `key` if the table holds just that; else the value itself.
const TomlValue& unwrap(const TomlValue& value, std::string_view key) {
  const TomlValue* inner = value.find(key);
  return inner && value.items.size() == 1 ? *inner : value;
}

VkClearColorValue readColor(const TomlValue& value, VkFormat format) {
  if (value.isTable()) {
    if (value.items.size() > 1) value.fail("give only one of float32, int32 and uint32");
    return decode<VkClearColorValue>(value);
  }
  const std::span<const TomlValue> items = value.asList();
  if (items.empty() || items.size() > 4) value.fail("a colour has one to four numbers");
  const FormatInfo* info = findFormat(format);
  if (!value.isArray() && info && info->componentCount > 1) value.failType("[r, g, b, a]");
  VkClearColorValue color = {};
  for (size_t i = 0; i < items.size(); ++i) {
    color.uint32[i] = static_cast<uint32_t>(componentType(format).read(items[i]));
  }
  return color;
}

VkClearDepthStencilValue readDepthStencil(const TomlValue& value, VkImageAspectFlags aspects) {
  if (value.isTable()) return decode<VkClearDepthStencilValue>(value);
  const std::span<const TomlValue> items = value.asList();
  if (items.size() == 2) return {items[0].asFloat(), decode<uint32_t>(items[1])};
  if (items.size() != 1) value.fail("expected one number, or [depth, stencil]");
  if (aspects == VK_IMAGE_ASPECT_STENCIL_BIT) return {0, decode<uint32_t>(items[0])};
  return {items[0].asFloat(), 0};
}

}  // namespace

VkClearValue readClearValue(const TomlValue& value, VkFormat format, VkImageAspectFlags aspects) {
  VkClearValue result = {};
  if (aspects & VK_IMAGE_ASPECT_COLOR_BIT) {
    result.color = readColor(unwrap(value, "color"), format);
  } else {
    result.depthStencil = readDepthStencil(unwrap(value, "depthStencil"), aspects);
  }
  return result;
}

TomlValue writeClearValue(const VkClearValue& value, VkFormat format, VkImageAspectFlags aspects) {
  if (aspects == VK_IMAGE_ASPECT_DEPTH_BIT) return encode(value.depthStencil.depth);
  if (aspects == VK_IMAGE_ASPECT_STENCIL_BIT) return encode(value.depthStencil.stencil);
  if (!(aspects & VK_IMAGE_ASPECT_COLOR_BIT)) return encode(value.depthStencil);
  const NumberType& type = componentType(format);
  TomlValue numbers = TomlValue::ofArray(), words = TomlValue::ofArray();
  bool hasNan = false;
  for (const uint32_t word : value.color.uint32) {
    numbers.items.push_back(type.write(word));
    words.items.push_back(encode(word));
    hasNan = hasNan || std::isnan(type.number(word));
  }
  if (!hasNan) return numbers;
  TomlValue exact;
  exact.set("uint32", std::move(words));
  return exact;
}

VkFormat borderColorFormat(VkBorderColor color) {
  return color == VK_BORDER_COLOR_INT_CUSTOM_EXT ? VK_FORMAT_R32G32B32A32_SINT
                                                 : VK_FORMAT_R32G32B32A32_SFLOAT;
}

}  // namespace refrast
