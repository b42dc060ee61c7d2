// What each VkFormat holds. The table behind it is generated from vk.xml.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <cstdint>
#include <span>

namespace refrast {

// Vulkan spec, formats-numericformat. The alpha of an sRGB format is unorm.
enum class NumericKind : uint8_t {
  unorm,
  snorm,
  uscaled,
  sscaled,
  uint,
  sint,
  ufloat,
  sfloat,
  srgb
};

struct Component {
  uint8_t bits = 0;   // 0: the format lacks this component.
  uint8_t shift = 0;  // Its lowest bit, with the texel read as one little-endian number.
  NumericKind kind = NumericKind::unorm;

  // The largest code, for at most 32 bits.
  constexpr uint32_t mask() const { return bits >= 32 ? ~0u : (1u << bits) - 1; }
};

enum class Compression : uint8_t { none, bc1, bc2, bc3, bc4, bc5, bc6h, bc7 };

inline constexpr uint32_t maxTexelBytes = 32;

// Describes ImageData::texels: the colour or the depth aspect. See aspectInfo for stencil.
struct FormatInfo {
  VkFormat format = VK_FORMAT_UNDEFINED;
  uint32_t texelBytes = 0;                   // Of a whole block when compressed. 0 for S8_UINT.
  uint32_t componentCount = 0;               // The first so many of R, G, B, A are present.
  std::array<Component, 4> components = {};  // R, G, B, A. Depth is R.
  bool hasDepth = false, hasStencil = false;
  bool sharedExponent = false;  // E5B9G9R9: the components are mantissas.
  // Components of a compressed format have the precision of its endpoints, and no shift.
  Compression compression = Compression::none;

  NumericKind kind() const { return components[0].kind; }
  bool isColor() const { return !hasDepth && !hasStencil; }
  bool isCompressed() const { return compression != Compression::none; }
  bool isInteger() const { return kind() == NumericKind::uint || kind() == NumericKind::sint; }
  bool isFloat() const { return kind() == NumericKind::ufloat || kind() == NumericKind::sfloat; }
  bool isSrgb() const { return kind() == NumericKind::srgb; }
  bool isNormalized() const {
    return kind() == NumericKind::unorm || kind() == NumericKind::snorm || isSrgb();
  }
  // The width and height of a texel block.
  uint32_t blockSize() const { return isCompressed() ? 4 : 1; }
  VkImageAspectFlags aspects() const {
    if (isColor()) return VK_IMAGE_ASPECT_COLOR_BIT;
    return (hasDepth ? VK_IMAGE_ASPECT_DEPTH_BIT : 0) |
           (hasStencil ? VK_IMAGE_ASPECT_STENCIL_BIT : 0);
  }
};

// Every uncompressed core format, the 4444 formats and BC1 to BC7.
std::span<const FormatInfo> allFormats();

// Null for any other format, UNDEFINED too.
const FormatInfo* findFormat(VkFormat format);

// Throws Error: unsupported for a format that is not in the table, invalid for UNDEFINED.
const FormatInfo& formatInfo(VkFormat format);

// How one aspect is stored: stencil as R8_UINT, any other as formatInfo says.
const FormatInfo& aspectInfo(VkFormat format, VkImageAspectFlags aspect);

// Such as "VK_FORMAT_R8_UNORM", for every format in vk.xml.
const char* formatName(VkFormat format);

}  // namespace refrast
