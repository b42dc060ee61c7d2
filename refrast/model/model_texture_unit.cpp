#include "refrast/model/model_texture_unit.h"

#include <vector>

#include "refrast/model/conversion.h"
#include "refrast/model/filter.h"
#include "refrast/model/texels.h"

namespace refrast::model {
namespace {

// Stores result(lane) for each active lane, and zeros for the others.
template <class Result>
void fillLanes(const ImageOperands& operands, const Channels& out, Result result) {
  for (size_t lane = 0; lane < operands.count; ++lane) {
    const Texel texel = !operands.mask || operands.mask[lane] ? result(lane) : Texel{};
    for (size_t c = 0; c < 4; ++c) {
      if (out[c]) out[c][lane] = texel[c];
    }
  }
}

Texel texelOfLane(const ConstChannels& rows, size_t lane) {
  Texel texel;
  for (size_t c = 0; c < 4; ++c) texel[c] = rows[c] ? rows[c][lane] : 0;
  return texel;
}

}  // namespace

void ModelTextureUnit::sample(const Texture& texture, const Sampler& sampler,
                              const ImageOperands& operands, Channels out) const {
  fillLanes(operands, out, [&](size_t lane) {
    const Lookup lookup = placeLookupWithLod(choices_, texture, sampler, operands, lane);
    return swizzleTexel(texture,
                        Filter(choices_, texture, sampler, operands, lane, lookup).sample());
  });
}

void ModelTextureUnit::queryLod(const Texture& texture, const Sampler& sampler,
                                const ImageOperands& operands, Channels out) const {
  fillLanes(operands, out, [&](size_t lane) {
    const Lookup lookup = placeLookupWithLod(choices_, texture, sampler, operands, lane);
    return asTexel(
        Color{static_cast<float>(lookup.level), static_cast<float>(lookup.unclampedLod)});
  });
}

void ModelTextureUnit::gather(const Texture& texture, const Sampler& sampler,
                              const ImageOperands& operands, uint32_t component,
                              const int32_t* constOffsets, Channels out) const {
  constexpr int32_t footprint[] = {0, 1, 1, 1, 1, 0, 0, 0};
  const int32_t* offsets = constOffsets ? constOffsets : footprint;
  fillLanes(operands, out, [&](size_t lane) {
    const Lookup lookup = placeLookup(choices_, texture, operands, lane);
    const Filter filter(choices_, texture, sampler, operands, lane, lookup);
    Texel four;
    for (size_t i = 0; i < 4; ++i) {
      four[i] =
          swizzleTexel(texture, filter.gathered(offsets[2 * i], offsets[2 * i + 1]))[component % 4];
    }
    return four;
  });
}

// Vulkan spec, shaders-robust-image-access: outside, an absent alpha is 0 or 1.
void ModelTextureUnit::fetch(const Texture& texture, const ImageOperands& operands,
                             Channels out) const {
  const bool opaque = texture.format->componentCount < 4 && !choices_.transparentOutside;
  const Texel outside = opaque ? defaultTexel(*texture.format) : Texel{};
  fillLanes(operands, out, [&](size_t lane) {
    const TexelAddress address = fetchAddress(texture, operands, lane);
    return swizzleTexel(texture, decodedTexel(choices_, texture, address).value_or(outside));
  });
}

void ModelTextureUnit::write(const Texture& texture, const ImageOperands& operands,
                             ConstChannels texels) const {
  const size_t count = operands.count;
  std::vector<uint32_t> words(4 * count);
  uint32_t* const row = words.data();
  const Channels rounded = {row, row + count, row + 2 * count, row + 3 * count};
  fillLanes(operands, rounded, [&](size_t lane) {
    return toFormat(choices_, *texture.format, texelOfLane(texels, lane));
  });
  writeImage(texture, operands, {rounded[0], rounded[1], rounded[2], rounded[3]});
}

void ModelTextureUnit::encode(const FormatInfo& format, ConstChannels in, size_t count,
                              uint8_t* bytes) const {
  for (size_t i = 0; i < count; ++i) {
    encodeTexel(format, toFormat(choices_, format, texelOfLane(in, i)),
                bytes + i * format.texelBytes);
  }
}

}  // namespace refrast::model
