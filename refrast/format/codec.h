// Reads and writes texels and vertex attributes of any uncompressed format.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "refrast/format/format.h"
#include "refrast/format/numeric.h"

namespace refrast {

// R, G, B, A as a shader sees them: integers for integer formats, else the bits of floats.
// Absent components read (0, 0, 0, 1). 64-bit components are narrowed to 32 bits.
using Texel = std::array<uint32_t, 4>;
using Color = std::array<float, 4>;

inline Color asColor(const Texel& texel) { return std::bit_cast<Color>(texel); }
inline Texel asTexel(const Color& color) { return std::bit_cast<Texel>(color); }
inline Texel asTexel(const VkClearColorValue& value) { return std::bit_cast<Texel>(value); }

// What a clear writes to one aspect. Vulkan spec, clears-values.
inline Texel clearTexel(const VkClearValue& value, VkImageAspectFlags aspect) {
  if (aspect == VK_IMAGE_ASPECT_DEPTH_BIT) return {asWord(value.depthStencil.depth)};
  if (aspect == VK_IMAGE_ASPECT_STENCIL_BIT) return {value.depthStencil.stencil & 0xFF};
  return asTexel(value.color);
}

// (0, 0, 0, 1) in the format's type.
Texel defaultTexel(const FormatInfo& format);

// `bytes` needs no alignment. sRGB is decoded to linear, and encoded from it.
Texel decodeTexel(const FormatInfo& format, const uint8_t* bytes);
void encodeTexel(const FormatInfo& format, const Texel& texel, uint8_t* bytes);

// decodeTexel as numbers, whatever the format's type. 64-bit floats keep their precision.
std::array<double, 4> decodeNumbers(const FormatInfo& format, const uint8_t* bytes);

// The stored bits of one component. Writing keeps all other bits.
uint64_t readCode(const Component& component, const uint8_t* bytes);
void writeCode(const Component& component, uint64_t code, uint8_t* bytes);

// One array of words for each of R, G, B, A.
using Channels = std::array<uint32_t*, 4>;
using ConstChannels = std::array<const uint32_t*, 4>;

// The same results as above, for `count` texels at once with SIMD. Nothing past `count` is
// touched. Decoding skips a null channel; encoding reads only those that the format has.
void decodeTexels(const FormatInfo& format, const uint8_t* bytes, size_t count, Channels out);
void encodeTexels(const FormatInfo& format, ConstChannels in, size_t count, uint8_t* bytes);
// Texel i is at bytes + offsets[i].
void gatherTexels(const FormatInfo& format, const uint8_t* bytes, const uint32_t* offsets,
                  size_t count, Channels out);

}  // namespace refrast
