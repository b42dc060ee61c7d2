#include "refrast/sampling/image_ops.h"

#include <algorithm>
#include <cstring>

#include "refrast/sampling/lookups.h"
#include "refrast/sampling/texture_unit.h"

namespace refrast {
namespace {

struct Rows {
  alignas(64) uint32_t words[4][Lookups::capacity];

  Channels channels() { return {words[0], words[1], words[2], words[3]}; }
};

// Calls run(first, count) for runs of lanes that fit Lookups and Rows.
template <class Run>
void forEachRun(const ImageOperands& operands, Run run) {
  for (size_t first = 0; first < operands.count; first += Lookups::capacity) {
    run(first, std::min(Lookups::capacity, operands.count - first));
  }
}

// The same, with Lookups that name the lanes.
template <class Run>
void forEachLookups(const ImageOperands& operands, Run run) {
  Lookups lookups;
  forEachRun(operands, [&](size_t first, size_t count) {
    lookups.first = first;
    lookups.count = count;
    run(lookups);
  });
}

// The channel of a texel that component c reads; nothing for a constant.
std::optional<uint32_t> swizzledChannel(const Texture& texture, size_t c) {
  if (texture.swizzle[c] < VK_COMPONENT_SWIZZLE_R) return std::nullopt;
  return texture.swizzle[c] - VK_COMPONENT_SWIZZLE_R;
}

// Has `produce` fill four unswizzled channels, straight into `out` where the swizzle allows.
template <class Produce>
void produceSwizzled(const Texture& texture, const Channels& out, size_t first, size_t count,
                     Produce produce) {
  Rows spare;
  Channels raw = spare.channels();
  for (size_t c = 0; c < 4; ++c) {
    if (out[c] && swizzledChannel(texture, c) == c) raw[c] = out[c] + first;
  }
  produce(raw);
  for (size_t c = 0; c < 4; ++c) {
    const std::optional<uint32_t> channel = swizzledChannel(texture, c);
    if (!out[c] || channel == c) continue;
    if (channel) {
      std::copy_n(raw[*channel], count, out[c] + first);
    } else {
      std::fill_n(out[c] + first, count, swizzleTexel(texture, {})[c]);
    }
  }
}

bool isActive(const ImageOperands& operands, size_t lane) {
  return !operands.mask || operands.mask[lane] != 0;
}

void fetchRun(const Texture& texture, const ImageOperands& operands, size_t first, size_t count,
              const Channels& out) {
  const FormatInfo& format = *texture.format;
  uint32_t offsets[Lookups::capacity];
  std::array<bool, Lookups::capacity> gathered = {};
  std::optional<uint32_t> anyOffset;
  for (size_t i = 0; i < count && !format.isCompressed(); ++i) {
    if (!isActive(operands, first + i)) continue;
    if (const auto offset = texelOffset(texture, fetchAddress(texture, operands, first + i))) {
      anyOffset = offsets[i] = static_cast<uint32_t>(*offset);
      gathered[i] = true;
    }
  }
  if (anyOffset) {
    for (size_t i = 0; i < count; ++i) offsets[i] = gathered[i] ? offsets[i] : *anyOffset;
    gatherTexels(format, texture.bytes, offsets, count, out);
  }
  const Texel outside = format.componentCount == 4 ? Texel{} : defaultTexel(format);
  for (size_t i = 0; i < count; ++i) {
    if (gathered[i]) continue;
    Texel texel = outside;
    if (isActive(operands, first + i)) {
      texel = readTexel(texture, fetchAddress(texture, operands, first + i)).value_or(outside);
    }
    for (size_t c = 0; c < 4; ++c) out[c][i] = texel[c];
  }
}

uint8_t* writableTexel(const Texture& texture, const ImageOperands& operands, size_t lane) {
  const std::optional<size_t> offset = texelOffset(texture, fetchAddress(texture, operands, lane));
  return offset && texture.writableBytes ? texture.writableBytes + *offset : nullptr;
}

}  // namespace

// Vulkan spec, textures-integer-coordinate-operations.
TexelAddress fetchAddress(const Texture& texture, const ImageOperands& operands, size_t lane) {
  const auto read = [&](const uint32_t* row) { return row ? row[lane] : 0; };
  const auto axis = [&](size_t a) {
    return static_cast<int32_t>(read(operands.coordinate[a]) + read(operands.offset[a]));
  };
  const bool isFlat = texture.dimensions() == 1;
  const bool hasLayer = texture.isArray() || texture.isCube() || texture.dimensions() == 3;
  return {axis(0), isFlat ? 0 : axis(1), hasLayer ? axis(isFlat ? 1 : 2) : 0,
          static_cast<int32_t>(read(operands.lod)), static_cast<int32_t>(read(operands.sample))};
}

void sampleImage(const Texture& texture, const Sampler& sampler, const ImageOperands& operands,
                 Channels out) {
  forEachLookups(operands, [&](Lookups& lookups) {
    placeLookupsWithLod(texture, sampler, operands, lookups);
    produceSwizzled(texture, out, lookups.first, lookups.count, [&](const Channels& raw) {
      if (!filterUnorm8Lookups(texture, sampler, operands, lookups, raw)) {
        filterLookups(texture, sampler, operands, lookups, raw);
      }
    });
  });
}

// Vulkan spec, textures-lod-query.
void queryImageLod(const Texture& texture, const Sampler& sampler, const ImageOperands& operands,
                   Channels out) {
  forEachLookups(operands, [&](Lookups& lookups) {
    placeLookupsWithLod(texture, sampler, operands, lookups);
    const size_t size = lookups.count * sizeof(float);
    if (out[0]) std::memcpy(out[0] + lookups.first, lookups.level.data(), size);
    if (out[1]) std::memcpy(out[1] + lookups.first, lookups.unclampedLod.data(), size);
  });
}

void gatherImage(const Texture& texture, const Sampler& sampler, const ImageOperands& operands,
                 uint32_t component, const int32_t* constOffsets, Channels out) {
  const std::optional<uint32_t> channel = swizzledChannel(texture, component % 4);
  if (!channel) {
    for (uint32_t* row : out) {
      if (row) std::fill_n(row, operands.count, swizzleTexel(texture, {})[component % 4]);
    }
    return;
  }
  forEachLookups(operands, [&](Lookups& lookups) {
    placeLookups(texture, operands, lookups);
    Rows texels;
    const auto gather = [&](VkOffset2D shift) {
      gatherLookups(texture, sampler, operands, lookups, *channel, shift, texels.channels());
    };
    if (!constOffsets) gather({0, 0});
    for (size_t c = 0; c < 4; ++c) {
      if (!out[c]) continue;
      // With ConstOffsets each result is texel i0j0, the last, of a footprint of its own.
      if (constOffsets) gather({constOffsets[2 * c], constOffsets[2 * c + 1]});
      std::copy_n(texels.words[constOffsets ? 3 : c], lookups.count, out[c] + lookups.first);
    }
  });
}

void fetchImage(const Texture& texture, const ImageOperands& operands, Channels out) {
  forEachRun(operands, [&](size_t first, size_t count) {
    produceSwizzled(texture, out, first, count,
                    [&](const Channels& raw) { fetchRun(texture, operands, first, count, raw); });
  });
}

void writeImage(const Texture& texture, const ImageOperands& operands, ConstChannels texels) {
  for (size_t lane = 0; lane < operands.count; ++lane) {
    uint8_t* bytes = isActive(operands, lane) ? writableTexel(texture, operands, lane) : nullptr;
    if (!bytes) continue;
    Texel texel;
    for (size_t c = 0; c < 4; ++c) texel[c] = texels[c] ? texels[c][lane] : 0;
    encodeTexel(*texture.format, texel, bytes);
  }
}

uint32_t* imageTexelPointer(const Texture& texture, const ImageOperands& operands, size_t lane) {
  uint8_t* bytes = writableTexel(texture, operands, lane);
  const bool isWord =
      texture.format->texelBytes == 4 && reinterpret_cast<uintptr_t>(bytes) % 4 == 0;
  return isWord ? reinterpret_cast<uint32_t*>(bytes) : nullptr;
}

}  // namespace refrast
