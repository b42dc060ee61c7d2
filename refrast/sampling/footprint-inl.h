// Vulkan spec, textures-unnormalized-to-integer and textures-wrapping-operation: the texels that
// a vector of lanes filters. Included once for each SIMD target.
#if defined(REFRAST_SAMPLING_FOOTPRINT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef REFRAST_SAMPLING_FOOTPRINT_INL_H
#undef REFRAST_SAMPLING_FOOTPRINT_INL_H
#else
#define REFRAST_SAMPLING_FOOTPRINT_INL_H
#endif

#include <algorithm>

#include "refrast/format/vectors-inl.h"
#include "refrast/sampling/cube_map.h"
#include "refrast/sampling/lookups.h"

HWY_BEFORE_NAMESPACE();
namespace refrast::HWY_NAMESPACE::sampling {

using namespace vectors;

// The lanes whose filter is LINEAR: magFilter at an LOD up to 0, and minFilter above.
class LinearLanes {
 public:
  LinearLanes(const Texture& texture, const Sampler& sampler)
      : magnified_(sampler.info.magFilter == VK_FILTER_LINEAR && !texture.format->isInteger()),
        minified_(sampler.info.minFilter == VK_FILTER_LINEAR && !texture.format->isInteger()) {}

  HWY_INLINE FloatMask at(Floats lod) const {
    return hn::IfThenElse(lod > floats(0), floats(minified_), floats(magnified_)) != floats(0);
  }

 private:
  float magnified_, minified_;
};

// One axis of a filter's footprint in one level.
struct Span {
  Ints size;
  Ints unwrapped;      // i0. The second texel is the next one.
  Ints first, second;  // Wrapped. Always inside the level: a border is clamped to the edge.
  Floats weight;       // Of the second texel; 0 with a nearest filter.
};

// What stays the same along one axis for all lanes.
class Axis {
 public:
  Axis(const Texture& texture, const Sampler& sampler, const ImageOperands& operands, size_t axis)
      : size_(std::bit_cast<std::array<int32_t, 3>>(texture.levels[0].extent)[axis]),
        mode_(std::array{sampler.info.addressModeU, sampler.info.addressModeV,
                         sampler.info.addressModeW}[axis]),
        normalized_(!sampler.info.unnormalizedCoordinates),
        offsets_(operands.offset[axis]) {
    const bool seamless = isSeamlessCube(texture, sampler);
    hasOutside_ = axis < texture.dimensions() &&
                  (seamless || mode_ == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER);
    if (seamless || axis >= texture.dimensions()) mode_ = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
  }

  // Whether texels past the edge come from a border or another face, rather than by wrapping.
  bool hasOutside() const { return hasOutside_; }

  HWY_INLINE Span span(Floats coordinate, Ints level, FloatMask isLinear, size_t lane,
                       int32_t shift = 0) const {
    const Ints size = hn::Max(hn::BitCast(di, words(size_) >> hn::BitCast(du, level)), ints(1));
    const Floats scaled = normalized_ ? coordinate * toFloats(size) : coordinate;
    const Floats u = hn::Min(hn::Max(scaled, floats(-farthest)), floats(farthest)) -
                     hn::IfThenElseZero(isLinear, floats(0.5f));
    const Floats whole = hn::Floor(u);
    Ints i = wholeToInts(whole) + ints(std::clamp(shift, -farthest, farthest));
    if (offsets_) {
      const Ints offset = hn::BitCast(di, hn::LoadU(du, offsets_ + lane));
      i = i + hn::Min(hn::Max(offset, ints(-farthest)), ints(farthest));
    }
    return {size, i, wrap(i, size), wrap(i + ints(1), size),
            hn::IfThenElseZero(isLinear, u - whole)};
  }

 private:
  // Coordinates and offsets stop here, so that their sum is still exact as a float.
  static constexpr int32_t farthest = 1 << 21;

  static HWY_INLINE Ints mirror(Ints n) { return n ^ hn::BroadcastSignBit(n); }

  HWY_INLINE Ints modulo(Ints i, Ints size) const {
    if (std::has_single_bit(static_cast<uint32_t>(size_))) return i & (size - ints(1));
    // Below 2^24 a quotient never rounds up to a whole number.
    return i - size * hn::ConvertTo(di, hn::Floor(toFloats(i) / toFloats(size)));
  }

  HWY_INLINE Ints wrap(Ints i, Ints size) const {
    const Ints last = size - ints(1);
    switch (mode_) {
      case VK_SAMPLER_ADDRESS_MODE_REPEAT: return modulo(i, size);
      case VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT:
        return last - mirror(modulo(i, size + size) - size);
      case VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE: return hn::Min(mirror(i), last);
      default: return hn::Min(hn::Max(i, ints(0)), last);
    }
  }

  int32_t size_;
  VkSamplerAddressMode mode_;
  bool normalized_, hasOutside_;
  const uint32_t* offsets_;
};

// Two by two texels of one layer or slice. Texel t is at x.first or x.second by bit 0 of t, and
// likewise in y by bit 1.
struct Footprint {
  Span x, y;
  Ints level;
  Ints layer, unwrappedLayer;  // They differ only for the slices of a 3D image.
};

// Finds uncompressed texels, counted from the first one in the view.
class TexelIndices {
 public:
  explicit TexelIndices(const Texture& texture) {
    const LevelLayout& base = texture.levels[0];
    const LevelLayout& last = texture.levels[texture.levelCount - 1];
    usable_ = !texture.format->isCompressed() && texture.samples == 1 &&
              last.offset + last.size - base.offset <= INT32_MAX;
    const auto texelBytes = static_cast<uint32_t>(base.texelBytes);
    for (uint32_t level = 0; level < texture.levelCount; ++level) {
      levelStarts_[level] =
          static_cast<uint32_t>(texture.levels[level].offset - base.offset) / texelBytes;
    }
  }

  // False when texels must be read one at a time.
  bool usable() const { return usable_; }

  HWY_INLINE std::array<Ints, 4> of(const Footprint& at) const {
    const int32_t level = hn::GetLane(at.level);
    const Ints start = hn::AllTrue(di, at.level == ints(level))
                           ? ints(levelStarts_[level])
                           : hn::GatherIndex(di, levelStarts_.data(), at.level);
    const Ints firstRow = at.layer * at.y.size;
    const Ints top = start + (firstRow + at.y.first) * at.x.size;
    const Ints bottom = start + (firstRow + at.y.second) * at.x.size;
    return {top + at.x.first, top + at.x.second, bottom + at.x.first, bottom + at.x.second};
  }

 private:
  std::array<int32_t, maxMipLevels> levelStarts_;
  bool usable_;
};

}  // namespace refrast::HWY_NAMESPACE::sampling
HWY_AFTER_NAMESPACE();

#endif
