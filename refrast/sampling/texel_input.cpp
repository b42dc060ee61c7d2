#include "refrast/sampling/texel_input.h"

#include <algorithm>
#include <cstdlib>

#include "refrast/format/block_compression.h"
#include "refrast/sampling/cube_map.h"
#include "refrast/state/compare_op.h"

namespace refrast {
namespace {

int32_t modulo(int32_t i, int32_t size) { return (i % size + size) % size; }
int32_t mirror(int32_t n) { return n >= 0 ? n : -(1 + n); }

bool isWithin(int32_t i, uint32_t size) { return static_cast<uint32_t>(i) < size; }

Texel cubeTexel(const Texture& texture, const TexelAddress& address) {
  const int32_t size = static_cast<int32_t>(texture.levels[address.level].extent.width);
  const int32_t face = address.layer % 6;
  const auto read = [&](CubeTexel texel) {
    if (!isWithin(texel.x, size) || !isWithin(texel.y, size)) texel = crossCubeEdge(texel, size);
    return *readTexel(texture,
                      {texel.x, texel.y, address.layer - face + texel.face, address.level});
  };
  const int32_t x = std::clamp(address.x, -1, size), y = std::clamp(address.y, -1, size);
  if (isWithin(x, size) || isWithin(y, size)) return read({face, x, y});

  const int32_t nearX = std::clamp(x, 0, size - 1), nearY = std::clamp(y, 0, size - 1);
  const Texel own = read({face, nearX, nearY});
  if (texture.format->isInteger()) return own;
  const Color besideX = asColor(read({face, x, nearY})), besideY = asColor(read({face, nearX, y}));
  Color mean = asColor(own);
  for (size_t c = 0; c < 4; ++c) {
    mean[c] = static_cast<float>((double{mean[c]} + besideX[c] + besideY[c]) / 3);
  }
  return asTexel(mean);
}

}  // namespace

int32_t wrapCoordinate(VkSamplerAddressMode mode, int32_t i, int32_t size) {
  switch (mode) {
    case VK_SAMPLER_ADDRESS_MODE_REPEAT: return modulo(i, size);
    case VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT:
      return size - 1 - mirror(modulo(i, 2 * size) - size);
    case VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE: return std::clamp(i, 0, size - 1);
    case VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER: return std::clamp(i, -1, size);
    case VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE: return std::min(mirror(i), size - 1);
    default: std::abort();  // Our bug: validation rejects other values.
  }
}

Texel borderTexel(const Texture& texture, const Sampler& sampler) {
  Texel texel = defaultTexel(*texture.format);
  const uint32_t one = texel[3];
  const Texel border = [&]() -> Texel {
    switch (sampler.info.borderColor) {
      case VK_BORDER_COLOR_FLOAT_OPAQUE_BLACK:
      case VK_BORDER_COLOR_INT_OPAQUE_BLACK: return {0, 0, 0, one};
      case VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE:
      case VK_BORDER_COLOR_INT_OPAQUE_WHITE: return {one, one, one, one};
      case VK_BORDER_COLOR_FLOAT_CUSTOM_EXT:
      case VK_BORDER_COLOR_INT_CUSTOM_EXT: return asTexel(sampler.customBorderColor);
      default: return {0, 0, 0, 0};
    }
  }();
  std::copy_n(border.begin(), texture.format->componentCount, texel.begin());
  return texel;
}

Texel swizzleTexel(const Texture& texture, const Texel& texel) {
  Texel result;
  for (size_t c = 0; c < 4; ++c) {
    switch (texture.swizzle[c]) {
      case VK_COMPONENT_SWIZZLE_ZERO: result[c] = 0; break;
      case VK_COMPONENT_SWIZZLE_ONE: result[c] = defaultTexel(*texture.format)[3]; break;
      default: result[c] = texel[texture.swizzle[c] - VK_COMPONENT_SWIZZLE_R];
    }
  }
  return result;
}

bool compareDepthTexel(const Texture& texture, VkCompareOp op, float reference, float depth) {
  if (texture.format->kind() == NumericKind::unorm) reference = std::clamp(reference, 0.0f, 1.0f);
  return applyCompareOp(op, reference, depth);
}

std::optional<size_t> texelOffset(const Texture& texture, const TexelAddress& address) {
  if (!isWithin(address.level, texture.levelCount)) return std::nullopt;
  const LevelLayout& level = texture.levels[address.level];
  if (!isWithin(address.x, level.extent.width) || !isWithin(address.y, level.extent.height) ||
      !isWithin(address.layer, level.extent.depth * texture.layerCount) ||
      !isWithin(address.sample, texture.samples)) {
    return std::nullopt;
  }
  const int shift = texture.format->isCompressed() ? 2 : 0;
  return level.at(address.x >> shift, address.y >> shift, address.layer, address.sample);
}

std::optional<Texel> readTexel(const Texture& texture, const TexelAddress& address) {
  const std::optional<size_t> offset = texelOffset(texture, address);
  if (!offset) return std::nullopt;
  const FormatInfo& format = *texture.format;
  if (!format.isCompressed()) return decodeTexel(format, texture.bytes + *offset);
  return asTexel(decodeBlockTexel(format, texture.bytes + *offset, address.x % 4, address.y % 4));
}

Texel sampledTexel(const Texture& texture, const Sampler& sampler, TexelAddress address) {
  if (isSeamlessCube(texture, sampler)) return cubeTexel(texture, address);
  const VkExtent3D& extent = texture.levels[address.level].extent;
  const VkSamplerCreateInfo& info = sampler.info;
  address.x = wrapCoordinate(info.addressModeU, address.x, extent.width);
  address.y =
      texture.dimensions() < 2 ? 0 : wrapCoordinate(info.addressModeV, address.y, extent.height);
  if (texture.dimensions() == 3) {
    address.layer = wrapCoordinate(info.addressModeW, address.layer, extent.depth);
  }
  const std::optional<Texel> texel = readTexel(texture, address);
  return texel ? *texel : borderTexel(texture, sampler);
}

}  // namespace refrast
