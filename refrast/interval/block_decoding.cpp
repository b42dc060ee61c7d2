#include "refrast/interval/block_decoding.h"

#include "refrast/format/block_compression.h"
#include "refrast/interval/bounds.h"
#include "refrast/interval/conversion.h"

namespace refrast {
namespace {

// The distance between the two R5G6B5 endpoints at the start of a colour block.
Float4 colorSpreads(const uint8_t* block) {
  constexpr Int4 masks = {31 << 11, 63 << 5, 31, 0};
  const Int4 difference =
      (masks & (block[0] | block[1] << 8)) - (masks & (block[2] | block[3] << 8));
  const Float4 spreads = __builtin_convertvector(difference, Float4) *
                         Float4{1.0f / (31 << 11), 1.0f / (63 << 5), 1.0f / 31, 0};
  return max(spreads, -spreads);
}

float channelSpread(const uint8_t* block, bool isSigned) {
  const int difference = isSigned ? static_cast<int8_t>(block[0]) - static_cast<int8_t>(block[1])
                                  : block[0] - block[1];
  return static_cast<float>(std::abs(difference)) * (isSigned ? 1.0f / 127 : 1.0f / 255);
}

Float4 endpointSpreads(const FormatInfo& format, const uint8_t* block) {
  const bool isSigned = format.kind() == NumericKind::snorm;
  switch (format.compression) {
    case Compression::bc1: return colorSpreads(block);
    case Compression::bc2: return colorSpreads(block + 8);
    case Compression::bc3:
      return colorSpreads(block + 8) + Float4{0, 0, 0, channelSpread(block, false)};
    case Compression::bc4: return Float4{channelSpread(block, isSigned)};
    default: return Float4{channelSpread(block, isSigned), channelSpread(block + 8, isSigned)};
  }
}

// Within 1e-6 of srgbToLinear, which is slow, and exact at 0 and 1.
float roughlyLinear(float encoded) {
  constexpr int steps = 2048;
  static const std::array<float, steps + 2> table = [] {
    std::array<float, steps + 2> values = {};
    for (int i = 0; i <= steps; ++i) values[i] = static_cast<float>(srgbToLinear(1.0 * i / steps));
    return values;
  }();
  const auto below = static_cast<int>(encoded * steps);
  return table[below] +
         (table[below + 1] - table[below]) * (encoded * steps - static_cast<float>(below));
}

}  // namespace

uint32_t paletteIndex(const FormatInfo& format, const uint8_t* block, uint32_t x, uint32_t y) {
  // Each half of a block ends in so many bits for each of its 16 texels.
  const auto index = [&](size_t half, uint32_t bits) {
    const uint64_t all = loadBits(block + 8 * half, 8) >> (64 - 16 * bits);
    return static_cast<uint32_t>(all >> (4 * y + x) * bits) & ((1u << bits) - 1);
  };
  switch (format.compression) {
    case Compression::bc1: return index(0, 2);
    case Compression::bc2: return index(0, 4) << 2 | index(1, 2);
    case Compression::bc3: return index(0, 3) << 2 | index(1, 2);
    case Compression::bc4: return index(0, 3);
    default: return index(0, 3) << 3 | index(1, 3);
  }
}

ColorBox decodeBlockBox(const FormatInfo& format, const uint8_t* block, uint32_t x, uint32_t y) {
  // Each sRGB format comes right after the UNORM one with the same blocks.
  const FormatInfo& stored =
      format.isSrgb() ? formatInfo(static_cast<VkFormat>(format.format - 1)) : format;
  const auto color = std::bit_cast<Float4>(decodeBlockTexel(stored, block, x, y));
  const bool isSigned = format.kind() == NumericKind::snorm;
  // R5G6B5 endpoints may be widened to 8 bits before they are mixed.
  const auto ofColors = static_cast<float>(
      (format.isSrgb() ? bounds::srgbDecoding.value / 255 : 0) +
      (format.compression <= Compression::bc3 ? bounds::narrowDecoding.value : 0));
  const int32_t inexact =
      format.compression == Compression::bc1 ? 3 : static_cast<int32_t>(format.componentCount);
  Float4 error = (isSigned ? 2.0f / 255 : 1.0f / 255) + Float4{ofColors, ofColors, ofColors, 0} +
                 static_cast<float>(bounds::blockDecoding.value) * endpointSpreads(format, block);
  error = Int4{0, 1, 2, 3} < inexact ? error : Float4{};
  ColorBox box = {max(color - error, Float4{} - (isSigned ? 1.0f : 0.0f)),
                  min(color + error, Float4{} + 1)};
  for (int c = 0; c < 3 && format.isSrgb(); ++c) {
    box.lo[c] = roughlyLinear(box.lo[c]);
    box.hi[c] = roughlyLinear(box.hi[c]);
  }
  return box;
}

TexelSet decodeBlockTexelSet(const FormatInfo& format, const uint8_t* block, uint32_t x,
                             uint32_t y) {
  TexelSet texel;
  if (hasInexactBlocks(format)) {
    const ColorBox box = decodeBlockBox(format, block, x, y);
    for (size_t i = 0; i < texel.size(); ++i) {
      texel[i] = box.lo[i] == box.hi[i] ? ValueSet::exactFloat(box.lo[i])
                                        : ValueSet::between({box.lo[i], box.hi[i]});
    }
    return texel;
  }
  texel = exactTexel(asTexel(decodeBlockTexel(format, block, x, y)));
  const uint8_t bits = format.isFloat() ? 16 : 8;
  for (uint32_t i = 0; i < format.componentCount; ++i)
    texel[i] = readComponent({bits, 0, format.components[i].kind}, texel[i]);
  return texel;
}

}  // namespace refrast
