#include "refrast/format/block_compression.h"

#include <algorithm>
#include <cstdlib>
#include <cstring>

#include "refrast/format/bptc.h"

namespace refrast {
namespace {

// The code that lies `step` of `steps` from the first endpoint to the second, as a fraction of
// `one`. It is a single division, so it is correctly rounded.
float interpolate(int first, int second, int step, int steps, int one) {
  return static_cast<float>((steps - step) * first + step * second) /
         static_cast<float>(steps * one);
}

// Codes 0 and 1 are the endpoints, and the rest lie between them in order.
int stepOfCode(int code, int steps) { return code == 0 ? 0 : code == 1 ? steps : code - 1; }

// s3tc_bc1_alpha. BC2 and BC3 always have four colours.
Color decodeColor(const uint8_t* block, uint32_t texel, bool alwaysFourColors) {
  const int first = blockBits(block, 0, 16), second = blockBits(block, 16, 16);
  const int code = blockBits(block, 32 + 2 * texel, 2);
  const int steps = alwaysFourColors || first > second ? 3 : 2;
  if (code > steps) return {0, 0, 0, 0};
  const auto channel = [&](int shift, int one) {
    return interpolate(first >> shift & one, second >> shift & one, stepOfCode(code, steps), steps,
                       one);
  };
  return {channel(11, 31), channel(5, 63), channel(0, 31), 1};
}

// rgtc_bc4, which is also the alpha of BC3.
float decodeChannel(const uint8_t* block, uint32_t texel, bool isSigned) {
  const int one = isSigned ? 127 : 255;
  const int first = isSigned ? signExtend(block[0], 8) : block[0];
  const int second = isSigned ? signExtend(block[1], 8) : block[1];
  const int code = blockBits(block, 16 + 3 * texel, 3);
  const int steps = first > second ? 7 : 5;
  if (code > steps) return code == 7 ? 1 : isSigned ? -1 : 0;
  return interpolate(std::max(first, -one), std::max(second, -one), stepOfCode(code, steps), steps,
                     one);
}

Color withAlpha(Color color, float alpha) {
  color[3] = alpha;
  return color;
}

Color decodeStoredValues(const FormatInfo& format, const uint8_t* block, uint32_t texel) {
  const bool isSigned = format.kind() == NumericKind::snorm || format.kind() == NumericKind::sfloat;
  switch (format.compression) {
    case Compression::bc1: {
      const Color color = decodeColor(block, texel, false);
      return format.componentCount == 4 ? color : withAlpha(color, 1);
    }
    case Compression::bc2:
      return withAlpha(decodeColor(block + 8, texel, true),
                       unormToFloat(blockBits(block, 4 * texel, 4), 4));
    case Compression::bc3:
      return withAlpha(decodeColor(block + 8, texel, true), decodeChannel(block, texel, false));
    case Compression::bc4: return {decodeChannel(block, texel, isSigned), 0, 0, 1};
    case Compression::bc5:
      return {decodeChannel(block, texel, isSigned), decodeChannel(block + 8, texel, isSigned), 0,
              1};
    case Compression::bc6h: return decodeBc6h(block, texel, isSigned);
    case Compression::bc7: return decodeBc7(block, texel);
    case Compression::none: break;
  }
  std::abort();
}

// The exact curve is slow, and all of BC7's values have an 8-bit code.
float decodeSrgb(float encoded) {
  const uint32_t code = floatToUnorm(encoded, 8);
  if (unormToFloat(code, 8) == encoded) return srgbDecodeTable()[code];
  return static_cast<float>(srgbToLinear(encoded));
}

// Filters read each texel several times, so a thread keeps the blocks that it met last. They are
// known by their contents, and so never go stale.
struct DecodedBlock {
  std::array<uint64_t, 2> bits;
  VkFormat format;
  uint32_t knownTexels;  // A bit for each.
  std::array<Color, 16> colors;
};

DecodedBlock& recentBlock(const FormatInfo& format, const uint8_t* block) {
  constexpr int slotBits = 7;
  thread_local std::array<DecodedBlock, 1 << slotBits> recent;
  std::array<uint64_t, 2> bits;
  std::memcpy(&bits[0], block, 8);
  std::memcpy(&bits[1], block + format.texelBytes - 8, 8);
  DecodedBlock& slot = recent[(bits[0] + 2 * bits[1]) * 0x9E3779B97F4A7C15 >> (64 - slotBits)];
  if (slot.bits[0] != bits[0] || slot.bits[1] != bits[1] || slot.format != format.format) {
    slot.bits = bits;
    slot.format = format.format;
    slot.knownTexels = 0;
  }
  return slot;
}

}  // namespace

Color decodeBlockTexel(const FormatInfo& format, const uint8_t* block, uint32_t x, uint32_t y) {
  const uint32_t texel = 4 * y + x;
  DecodedBlock& decoded = recentBlock(format, block);
  Color& color = decoded.colors[texel];
  if (decoded.knownTexels >> texel & 1) return color;
  color = decodeStoredValues(format, block, texel);
  if (format.isSrgb()) std::transform(color.begin(), color.end() - 1, color.begin(), decodeSrgb);
  decoded.knownTexels |= 1 << texel;
  return color;
}

}  // namespace refrast
