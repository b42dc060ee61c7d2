#include "refrast/model/texels.h"

#include "refrast/format/bptc.h"
#include "refrast/model/conversion.h"
#include "refrast/sampling/cube_map.h"

namespace refrast::model {
namespace {

// The colour half of BC1 to BC3, from endpoints that are widened to 8 bits. It leaves alpha alone.
void decodeWidenedColor(BlockDecoding decoding, const FormatInfo& format, const uint8_t* block,
                        uint32_t texel, Color& color) {
  const bool isBc1 = format.compression == Compression::bc1;
  if (!isBc1) block += 8;
  const int code = blockBits(block, 32 + 2 * texel, 2);
  const bool hasThirds = !isBc1 || blockBits(block, 0, 16) > blockBits(block, 16, 16);
  if (!hasThirds && code == 3) return;
  // One third, in 192nds.
  const int third = decoding == BlockDecoding::widened        ? 64
                    : decoding == BlockDecoding::sixtyFourths ? 63
                                                              : 60;
  const int weight = std::array{0, 192, hasThirds ? third : 96, 192 - third}[code];
  for (uint32_t c = 0; c < 3; ++c) {
    const uint32_t bits = c == 1 ? 6 : 5, shift = std::array{11, 5, 0}[c];
    const auto endpoint = [&](uint32_t start) {
      const int narrow = blockBits(block, start + shift, bits);
      return narrow << (8 - bits) | narrow >> (2 * bits - 8);
    };
    const int rounder = decoding == BlockDecoding::widened ? 0 : 96;
    const int value = ((192 - weight) * endpoint(0) + weight * endpoint(16) + rounder) / 192;
    color[c] = format.isSrgb() ? srgbDecodeTable()[value] : unormToFloat(value, 8);
  }
}

void approximateBlock(BlockDecoding decoding, const Texture& texture, const TexelAddress& address,
                      Color& color) {
  const FormatInfo& format = *texture.format;
  if (decoding == BlockDecoding::exact || format.compression > Compression::bc5) return;
  const bool hasColor = format.compression <= Compression::bc3;
  if (hasColor) {
    decodeWidenedColor(decoding, format, texture.bytes + *texelOffset(texture, address),
                       address.y % 4 * 4 + address.x % 4, color);
  }
  const uint32_t bits = format.kind() == NumericKind::snorm ? 7 : 8;
  for (uint32_t c = hasColor ? 3 : 0; c < 4; ++c) {
    color[c] = toUnorm(color[c], bits, Rounding::nearest);
  }
}

// Vulkan spec, textures-cubemapedge.
Texel seamlessTexel(const Choices& choices, const Texture& texture, const TexelAddress& address) {
  const auto last = static_cast<int32_t>(texture.levels[address.level].extent.width) - 1;
  const int32_t x = std::clamp(address.x, 0, last), y = std::clamp(address.y, 0, last);
  const int32_t stepX = std::clamp(address.x - x, -1, 1), stepY = std::clamp(address.y - y, -1, 1);
  const auto beside = [&](int32_t dx, int32_t dy) {
    CubeTexel at = {address.layer % 6, x + dx, y + dy};
    if (dx != 0 || dy != 0) at = crossCubeEdge(at, last + 1);
    return *decodedTexel(choices, texture,
                         {at.x, at.y, address.layer / 6 * 6 + at.face, address.level});
  };
  if (stepX == 0 || stepY == 0) return beside(stepX, stepY);
  if (choices.cubeCorner == CubeCorner::neighbour) return beside(stepX, 0);
  if (choices.cubeCorner == CubeCorner::own || texture.format->isInteger()) return beside(0, 0);
  const std::array three = {asColor(beside(0, 0)), asColor(beside(stepX, 0)),
                            asColor(beside(0, stepY))};
  Color mean;
  for (size_t c = 0; c < 4; ++c) {
    mean[c] = static_cast<float>((double{three[0][c]} + three[1][c] + three[2][c]) / 3);
  }
  return asTexel(mean);
}

}  // namespace

std::optional<Texel> decodedTexel(const Choices& choices, const Texture& texture,
                                  const TexelAddress& address) {
  const std::optional<Texel> exact = readTexel(texture, address);
  const FormatInfo& format = *texture.format;
  if (!exact || !format.isNormalized()) return exact;
  Color color = asColor(*exact);
  if (format.isCompressed()) approximateBlock(choices.blockDecoding, texture, address, color);
  for (uint32_t c = 0; c < format.componentCount && !format.isCompressed(); ++c) {
    const Component& component = format.components[c];
    if (component.kind == NumericKind::srgb && choices.coarseSrgb) {
      color[c] = toUnorm(color[c], 12, Rounding::nearest);
    } else if (component.kind == NumericKind::unorm && component.bits < 8 &&
               choices.widensNarrowTexels) {
      color[c] = toUnorm(color[c], 8, Rounding::nearest);
    }
  }
  return asTexel(color);
}

Texel filteredTexel(const Choices& choices, const Texture& texture, const Sampler& sampler,
                    TexelAddress address) {
  if (isSeamlessCube(texture, sampler)) return seamlessTexel(choices, texture, address);
  const auto sizes = std::bit_cast<std::array<int32_t, 3>>(texture.levels[address.level].extent);
  const std::array modes = {sampler.info.addressModeU, sampler.info.addressModeV,
                            sampler.info.addressModeW};
  const std::array axes = {&address.x, &address.y, &address.layer};
  for (uint32_t a = 0; a < texture.dimensions(); ++a) {
    *axes[a] = wrapCoordinate(modes[a], *axes[a], sizes[a]);
  }
  const std::optional<Texel> texel = decodedTexel(choices, texture, address);
  return texel ? *texel : borderTexel(texture, sampler);
}

}  // namespace refrast::model
