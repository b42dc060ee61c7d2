// Vulkan spec, textures-texel-filtering and textures-gather, for any texture and sampler.
#include "refrast/sampling/lookups.h"
#include "refrast/sampling/texel_input.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "refrast/sampling/filtering.cpp"
#include <hwy/foreach_target.h>

#include "refrast/sampling/footprint-inl.h"

HWY_BEFORE_NAMESPACE();
namespace refrast::HWY_NAMESPACE {
namespace {

using namespace sampling;

// Integer texels travel as the bits of floats. They are only ever selected.
using Rgba = std::array<Floats, 4>;
using Point = std::array<Floats, 3>;

// The texels of a footprint: channel c of texel t starts at words[c][t * lanes].
struct Texels {
  alignas(64) uint32_t words[4][4 * lanes];

  Rgba operator[](size_t t) const {
    return {loadFloats(&words[0][t * lanes]), loadFloats(&words[1][t * lanes]),
            loadFloats(&words[2][t * lanes]), loadFloats(&words[3][t * lanes])};
  }
};

struct LaneValues {
  explicit LaneValues(Ints vector) { hn::Store(vector, di, values); }
  int32_t operator[](size_t lane) const { return values[lane]; }

  alignas(64) int32_t values[lanes];
};

Floats withOneNan(Floats value) {
  return hn::IfThenElse(hn::IsNaN(value), floats(asFloat(0x7FC00000)), value);
}

// Equal values stay exact, and an infinite one stays infinite.
Floats weightedMean(Floats a, Floats b, Floats weight) {
  const Floats change = b - a;
  return withOneNan(hn::IfThenElse(hn::IsFinite(change), a + weight * change,
                                   (floats(1) - weight) * a + weight * b));
}

class Filter {
 public:
  Filter(const Texture& texture, const Sampler& sampler, const ImageOperands& operands,
         const Lookups& lookups)
      : texture_(texture),
        sampler_(sampler),
        operands_(operands),
        lookups_(lookups),
        axes_{Axis(texture, sampler, operands, 0), Axis(texture, sampler, operands, 1),
              Axis(texture, sampler, operands, 2)},
        indices_(texture) {}

  // Moves on to the vector at `index` of the lookups. Returns false if none of it is active.
  bool seek(size_t index) {
    index_ = index;
    lane_ = lookups_.first + index;
    active_ = hn::FirstN(di, lookups_.count - index);
    if (operands_.mask) {
      active_ = hn::And(active_, hn::BitCast(di, hn::LoadU(du, operands_.mask + lane_)) != ints(0));
    }
    return !hn::AllFalse(di, active_);
  }

  // Vulkan spec, textures-texel-anisotropic-filtering: the mean of samples along the major axis.
  Rgba sample() const {
    if (!lookups_.anisotropic) return sampleLevels(load(lookups_.coordinate));
    const Floats count =
        hn::IfThenElse(hn::RebindMask(df, active_), load(lookups_.sampleCount), floats(1));
    const int most = static_cast<int>(hn::GetLane(hn::MaxOfLanes(df, count)));
    Rgba mean = sampleLevels(alongMajorAxis(1, count));
    for (int n = 2; n <= most; ++n) {
      mean = combine(mean, sampleLevels(alongMajorAxis(n, count)),
                     hn::IfThenElseZero(floats(n) <= count, floats(1.0f / n)));
    }
    return mean;
  }

  Rgba gather(uint32_t channel, VkOffset2D shift) const {
    const Point point = load(lookups_.coordinate);
    const FloatMask all = hn::FirstN(df, lanes);
    const Ints layer = hn::Load(di, &lookups_.layer[index_]);
    const Texels texels =
        read({axes_[0].span(point[0], ints(0), all, lane_, shift.x),
              axes_[1].span(point[1], ints(0), all, lane_, shift.y), ints(0), layer, layer},
             4);
    return {texels[2][channel], texels[3][channel], texels[1][channel], texels[0][channel]};
  }

 private:
  Floats load(const Lookups::Row<float>& row) const { return hn::Load(df, &row[index_]); }
  Point load(const std::array<Lookups::Row<float>, 3>& rows) const {
    return {load(rows[0]), load(rows[1]), load(rows[2])};
  }

  Point alongMajorAxis(int n, Floats count) const {
    const Floats step = floats(n) / (count + floats(1)) - floats(0.5f);
    Point point = load(lookups_.coordinate);
    for (size_t a = 0; a < 3; ++a)
      point[a] = withoutNan(point[a] + step * load(lookups_.majorAxis[a]));
    return point;
  }

  // Vulkan spec, textures-texel-mipmap-filtering.
  Rgba sampleLevels(const Point& point) const {
    const Floats level = load(lookups_.level), high = hn::Floor(level);
    const Rgba first = sampleLevel(point, wholeToInts(high));
    if (hn::AllTrue(df, level == high)) return first;
    return combine(first, sampleLevel(point, wholeToInts(hn::Ceil(level))), level - high);
  }

  Rgba sampleLevel(Point point, Ints level) const {
    const FloatMask isLinear = LinearLanes(texture_, sampler_).at(load(lookups_.lod));
    if (isSeamlessCube(texture_, sampler_)) {
      // A nearest filter never leaves the face.
      for (Floats& value : point) value = clamped(value, 0, 0x1.fffffep-1f);
    }
    const Ints layer = hn::Load(di, &lookups_.layer[index_]);
    Footprint at = {axes_[0].span(point[0], level, isLinear, lane_),
                    axes_[1].span(point[1], level, isLinear, lane_), level, layer, layer};
    if (texture_.dimensions() == 1) at.y.weight = floats(0);
    if (texture_.dimensions() < 3) return sampleLayer(at);

    const Span z = axes_[2].span(point[2], level, isLinear, lane_);
    at.layer = z.first;
    at.unwrappedLayer = z.unwrapped;
    const Rgba front = sampleLayer(at);
    if (hn::AllTrue(df, z.weight == floats(0))) return front;
    at.layer = z.second;
    at.unwrappedLayer = z.unwrapped + ints(1);
    return combine(front, sampleLayer(at), z.weight);
  }

  Rgba sampleLayer(const Footprint& at) const {
    if (hn::AllTrue(df, at.x.weight + at.y.weight == floats(0))) return read(at, 1)[0];
    const Texels texels = read(at, 4);
    return combine(combine(texels[0], texels[1], at.x.weight),
                   combine(texels[2], texels[3], at.x.weight), at.y.weight);
  }

  // `weight` is that of `b`. With a weight of 0, `b` takes no part.
  HWY_INLINE Rgba combine(Rgba a, const Rgba& b, Floats weight) const {
    for (size_t c = 0; c < texture_.format->componentCount; ++c) {
      a[c] = hn::IfThenElse(weight == floats(0), a[c], reduce(a[c], b[c], weight));
    }
    return a;
  }

  HWY_INLINE Floats reduce(Floats a, Floats b, Floats weight) const {
    switch (sampler_.reductionMode) {
      case VK_SAMPLER_REDUCTION_MODE_MIN: return hn::IfThenElse(b < a, b, a);
      case VK_SAMPLER_REDUCTION_MODE_MAX: return hn::IfThenElse(b > a, b, a);
      default: return weightedMean(a, b, weight);
    }
  }

  // Vulkan spec, textures-input, for the first `count` texels of the footprint.
  Texels read(const Footprint& at, size_t count) const {
    Texels texels;
    if (indices_.usable()) {
      alignas(64) uint32_t offsets[4 * lanes];
      const std::array<Ints, 4> vectors = indices_.of(at);
      for (size_t t = 0; t < 4; ++t)
        hn::Store(hn::BitCast(du, vectors[t]) * words(texture_.format->texelBytes), du,
                  offsets + t * lanes);
      gatherTexels(*texture_.format, texture_.bytes + texture_.levels[0].offset, offsets,
                   count * lanes,
                   {texels.words[0], texels.words[1], texels.words[2], texels.words[3]});
    } else {
      texels = {};
    }
    for (size_t t = 0; t < count; ++t) readSingly(at, t, texels);
    if (operands_.dref) compareDepths(texels, count);
    return texels;
  }

  // Borders, the edges of cubes and compressed texels go by the scalar rules.
  void readSingly(const Footprint& at, size_t t, Texels& texels) const {
    const Ints x = at.x.unwrapped + ints(t & 1), y = at.y.unwrapped + ints(t >> 1);
    Ints moved = ints(!indices_.usable());
    if (axes_[0].hasOutside()) moved = moved | (x ^ (t & 1 ? at.x.second : at.x.first));
    if (axes_[1].hasOutside()) moved = moved | (y ^ (t & 2 ? at.y.second : at.y.first));
    if (axes_[2].hasOutside()) moved = moved | (at.unwrappedLayer ^ at.layer);
    moved = hn::IfThenElseZero(active_, moved);
    if (hn::AllTrue(di, moved == ints(0))) return;

    const LaneValues needed(moved), xs(x), ys(y), layers(at.unwrappedLayer), levels(at.level);
    for (size_t i = 0; i < lanes; ++i) {
      if (!needed[i]) continue;
      const Texel texel = sampledTexel(texture_, sampler_, {xs[i], ys[i], layers[i], levels[i]});
      for (size_t c = 0; c < 4; ++c) texels.words[c][t * lanes + i] = texel[c];
    }
  }

  // Vulkan spec, textures-depth-compare-operation. The bits of a VkCompareOp say whether less,
  // equal and greater pass. With a NaN only NOT_EQUAL and ALWAYS do.
  void compareDepths(Texels& texels, size_t count) const {
    Floats reference = load(lookups_.dref);
    if (texture_.format->kind() == NumericKind::unorm) {
      reference = hn::IfThenElse(hn::IsNaN(reference), reference, clamped(reference, 0, 1));
    }
    const VkCompareOp op = sampler_.info.compareOp;
    const auto passes = [&](int bits) { return floats((op & bits) == bits); };
    for (size_t t = 0; t < count; ++t) {
      uint32_t* row = &texels.words[0][t * lanes];
      const Floats depth = loadFloats(row);
      Floats result = passes(VK_COMPARE_OP_NOT_EQUAL);
      result = hn::IfThenElse(reference < depth, passes(VK_COMPARE_OP_LESS), result);
      result = hn::IfThenElse(reference == depth, passes(VK_COMPARE_OP_EQUAL), result);
      storeFloats(hn::IfThenElse(reference > depth, passes(VK_COMPARE_OP_GREATER), result), row);
    }
  }

  const Texture& texture_;
  const Sampler& sampler_;
  const ImageOperands& operands_;
  const Lookups& lookups_;
  std::array<Axis, 3> axes_;
  TexelIndices indices_;
  size_t index_ = 0, lane_ = 0;
  hn::Mask<decltype(di)> active_;
};

void store(const Rgba& value, const Channels& out, size_t index) {
  for (size_t c = 0; c < 4; ++c) storeFloats(value[c], out[c] + index);
}

void filterVectors(const Texture& texture, const Sampler& sampler, const ImageOperands& operands,
                   const Lookups& lookups, Channels out) {
  Filter filter(texture, sampler, operands, lookups);
  for (size_t i = 0; i < lookups.count; i += lanes) {
    store(filter.seek(i) ? filter.sample() : Rgba{}, out, i);
  }
}

void gatherVectors(const Texture& texture, const Sampler& sampler, const ImageOperands& operands,
                   const Lookups& lookups, uint32_t channel, VkOffset2D shift, Channels out) {
  Filter filter(texture, sampler, operands, lookups);
  for (size_t i = 0; i < lookups.count; i += lanes) {
    store(filter.seek(i) ? filter.gather(channel, shift) : Rgba{}, out, i);
  }
}

}  // namespace
}  // namespace refrast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace refrast {

HWY_EXPORT(filterVectors);
HWY_EXPORT(gatherVectors);

void filterLookups(const Texture& texture, const Sampler& sampler, const ImageOperands& operands,
                   const Lookups& lookups, Channels out) {
  HWY_DYNAMIC_DISPATCH(filterVectors)(texture, sampler, operands, lookups, out);
}

void gatherLookups(const Texture& texture, const Sampler& sampler, const ImageOperands& operands,
                   const Lookups& lookups, uint32_t channel, VkOffset2D shift, Channels out) {
  HWY_DYNAMIC_DISPATCH(gatherVectors)(texture, sampler, operands, lookups, channel, shift, out);
}

}  // namespace refrast
#endif
