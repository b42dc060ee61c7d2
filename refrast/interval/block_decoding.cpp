#include "refrast/interval/block_decoding.h"

#include "refrast/format/block_compression.h"
#include "refrast/interval/bounds.h"
#include "refrast/interval/conversion.h"

namespace refrast {
namespace {

using Spreads = std::array<double, 4>;

// The distance between the two R5G6B5 endpoints at the start of a colour block.
Spreads colorSpreads(const uint8_t* block) {
  const int first = block[0] | block[1] << 8, second = block[2] | block[3] << 8;
  const auto spread = [=](int shift, int mask) {
    return std::abs((first >> shift & mask) - (second >> shift & mask)) / static_cast<double>(mask);
  };
  return {spread(11, 31), spread(5, 63), spread(0, 31), 0};
}

double channelSpread(const uint8_t* block, bool isSigned) {
  if (!isSigned) return std::abs(block[0] - block[1]) / 255.0;
  return std::abs(static_cast<int8_t>(block[0]) - static_cast<int8_t>(block[1])) / 127.0;
}

Spreads endpointSpreads(const FormatInfo& format, const uint8_t* block) {
  const bool isSigned = format.kind() == NumericKind::snorm;
  switch (format.compression) {
    case Compression::bc1: return colorSpreads(block);
    case Compression::bc2: return colorSpreads(block + 8);
    case Compression::bc3: {
      Spreads spreads = colorSpreads(block + 8);
      spreads[3] = channelSpread(block, false);
      return spreads;
    }
    case Compression::bc4: return {channelSpread(block, isSigned)};
    default: return {channelSpread(block, isSigned), channelSpread(block + 8, isSigned)};
  }
}

}  // namespace

TexelSet decodeBlockTexelSet(const FormatInfo& format, const uint8_t* block, uint32_t x,
                             uint32_t y) {
  const Color color = decodeBlockTexel(format, block, x, y);
  TexelSet texel = exactTexel(asTexel(color));
  // BC6H and BC7 decode to exactly these halves and bytes.
  if (format.compression >= Compression::bc6h) {
    const uint8_t bits = format.isFloat() ? 16 : 8;
    for (uint32_t i = 0; i < format.componentCount; ++i) {
      texel[i] = readComponent({bits, 0, format.components[i].kind}, texel[i]);
    }
    return texel;
  }
  const Spreads spreads = endpointSpreads(format, block);
  const bool isSigned = format.kind() == NumericKind::snorm;
  const uint32_t inexact = format.compression == Compression::bc1 ? 3 : format.componentCount;
  for (uint32_t i = 0; i < inexact; ++i) {
    const bool srgb = format.components[i].kind == NumericKind::srgb;
    const double codes = (isSigned ? 2 : 1) + (srgb ? bounds::srgbDecoding.value : 0);
    // R5G6B5 endpoints may be widened to 8 bits before they are mixed.
    const double widening =
        i < 3 && format.compression <= Compression::bc3 ? bounds::narrowDecoding.value : 0;
    const double error = codes / 255 + widening + bounds::blockDecoding.value * spreads[i];
    const double encoded = srgb ? linearToSrgb(color[i]) : color[i];
    const Interval range = clamp(widen(encoded, error), isSigned ? -1 : 0, 1);
    texel[i] =
        ValueSet::between(srgb ? Interval(srgbToLinear(range.lo), srgbToLinear(range.hi)) : range);
  }
  return texel;
}

}  // namespace refrast
