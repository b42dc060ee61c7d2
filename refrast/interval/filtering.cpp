#include "refrast/interval/filtering.h"

#include <cfloat>

#include "refrast/interval/bounds.h"
#include "refrast/interval/conversion.h"
#include "refrast/sampling/cube_map.h"
#include "refrast/state/compare_op.h"

namespace refrast {
namespace {

constexpr int64_t mostTexels = 4096;
constexpr ColorBox zeroBox = {{0, 0, 0, 0}, {0, 0, 0, 0}};

int32_t roundDown(double x) {
  const auto whole = static_cast<int32_t>(x);
  return whole - (whole > x);
}

int32_t length(const TexelBlock& block, size_t axis) {
  return block.last[axis] - block.first[axis] + 1;
}

bool isTooLarge(const TexelBlock& block) {
  return 1.0 * length(block, 0) * length(block, 1) * length(block, 2) > mostTexels;
}

template <class Visit>
void forEachTexel(const Footprint& footprint, const TexelBlock& block, Visit visit) {
  for (int32_t z = block.first[2]; z <= block.last[2]; ++z) {
    for (int32_t y = block.first[1]; y <= block.last[1]; ++y) {
      for (int32_t x = block.first[0]; x <= block.last[0]; ++x) {
        visit(TexelAddress{x, y, footprint.layer + z, footprint.level});
      }
    }
  }
}

inline int32_t wrap(VkSamplerAddressMode mode, int32_t i, uint32_t size) {
  const auto end = static_cast<int32_t>(size) - 1;
  if (mode == VK_SAMPLER_ADDRESS_MODE_REPEAT && (size & end) == 0) return i & end;
  if (mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE) return std::clamp(i, 0, end);
  return static_cast<uint32_t>(i) < size ? i : wrapCoordinate(mode, i, end + 1);
}

// Replaces the first and the last of `count` texels by the values at the ends of `position`, which
// counts from the first one's centre. A filter's extremes lie at those ends or at texel centres.
void trimToEnds(ColorBox* texels, int32_t count, int32_t stride, Interval position) {
  ColorBox &first = texels[0], &last = texels[(count - 1) * stride];
  const ColorBox start = mix(first, texels[stride], static_cast<float>(position.lo));
  last = mix(texels[(count - 2) * stride], last, static_cast<float>(position.hi - (count - 2)));
  first = start;
}

// The same for a block of a size that is known when it is compiled, which is read as it goes.
template <size_t width, size_t height>
bool interpolatePlane(const CachedTexels& texels, const int32_t* columns, const int32_t* rows,
                      Interval u, Interval v, ColorBox& result, ColorBox& seen) {
  const auto trim = []<size_t count>(std::array<ColorBox, count>& line, Interval position) {
    const ColorBox start = mix(line[0], line[1], static_cast<float>(position.lo));
    line[count - 1] =
        mix(line[count - 2], line[count - 1], static_cast<float>(position.hi - (count - 2)));
    line[0] = start;
  };
  std::array<std::array<ColorBox, height>, width> lines;
  ColorBox read = seen, all = ColorBox::none();
#pragma GCC unroll 3
  for (size_t y = 0; y < height; ++y) {
    std::array<ColorBox, width> row;
#pragma GCC unroll 3
    for (size_t x = 0; x < width; ++x) {
      if (!texels.read(columns[x], rows[y], row[x])) return false;
      read.add(row[x]);
    }
    trim(row, u);
#pragma GCC unroll 3
    for (size_t x = 0; x < width; ++x) lines[x][y] = row[x];
  }
#pragma GCC unroll 3
  for (std::array<ColorBox, height>& line : lines) {
    trim(line, v);
#pragma GCC unroll 3
    for (const ColorBox& each : line) all.add(each);
  }
  seen = read;
  result = all;
  return true;
}

// Where a run of texels lies once it is wrapped. There are none if it reaches a border.
struct WrappedRuns {
  WrappedRuns(VkSamplerAddressMode mode, uint32_t size, int32_t first, int32_t last) {
    const auto end = static_cast<int32_t>(size) - 1;
    if (first >= 0 && last <= end) {
      runs[count++] = {first, last};
    } else if (mode == VK_SAMPLER_ADDRESS_MODE_REPEAT) {
      const int32_t start = wrap(mode, first, size), stop = start + last - first;
      runs[count++] = {start, std::min(stop, end)};
      if (stop > end) runs[count++] = {0, std::min(stop - end - 1, end)};
    } else if (mode != VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER) {
      // The other modes keep neighbours together.
      TexelRun& run = runs[count++] = {end, 0};
      for (int32_t i = first; i <= last; ++i)
        run = {std::min(run.first, wrap(mode, i, size)), std::max(run.last, wrap(mode, i, size))};
    }
  }

  std::array<TexelRun, 2> runs;
  size_t count = 0;
};

}  // namespace

Filter::Filter(const TextureSet& texture, const Sampler& sampler, std::optional<Interval> reference)
    : texture_(texture),
      shape_(texture.shape()),
      sampler_(sampler),
      dimensions_(shape_.dimensions()),
      cached_(!texture.latitude().takesPlainPaths),
      reference_(reference) {
  if (!reference || !shape_.format->isNormalized()) return;
  // Vulkan spec, textures-depth-compare-operation.
  const double step = bounds::depthCompare.value / shape_.format->components[0].mask();
  reference_ = clamp(*reference, 0, 1);
  if (*reference_ != 0 && *reference_ != 1) reference_ = clamp(widen(*reference_, step), 0, 1);
}

TexelSet Filter::border() const {
  const VkBorderColor color = sampler_.info.borderColor;
  const bool opaqueBlack =
      color == VK_BORDER_COLOR_FLOAT_OPAQUE_BLACK || color == VK_BORDER_COLOR_INT_OPAQUE_BLACK;
  const bool custom =
      color == VK_BORDER_COLOR_FLOAT_CUSTOM_EXT || color == VK_BORDER_COLOR_INT_CUSTOM_EXT;
  if ((opaqueBlack || custom) && shape_.swizzle != Texture().swizzle) {
    return anyTexel(causes::swizzledBorder);
  }
  const FormatInfo& format = *shape_.format;
  const TexelSet texel = exactTexel(borderTexel(shape_, sampler_));
  // Vulkan spec, textures-border-replacement: the first and the last of its bits may change places.
  const bool swaps = format.format == VK_FORMAT_R4G4B4A4_UNORM_PACK16 ||
                     format.format == VK_FORMAT_B4G4R4A4_UNORM_PACK16;
  if (swaps && !custom && !texture_.latitude().keepsBorderOf4444) {
    TexelSet swapped = texel;
    std::swap(swapped[format.format == VK_FORMAT_R4G4B4A4_UNORM_PACK16 ? 0 : 2], swapped[3]);
    return hullTexels(format, texel, swapped);
  }
  if (!custom || format.isCompressed()) return texel;
  return hullTexels(format, texel, readTexelSet(format, storeTexel(format, texel)));
}

// Vulkan spec, textures-depth-compare-operation.
Interval Filter::compare(Interval depth) const {
  const Interval difference = *reference_ - depth;
  Interval result = Interval::none();
  for (double sign :
       {difference.lo, difference.hi, std::clamp(0.0, difference.lo, difference.hi)}) {
    result = hull(result, applyCompareOp(sampler_.info.compareOp, sign, 0.0) ? 1 : 0);
  }
  return result;
}

TexelSet Filter::compare(const TexelSet& texel) const {
  if (!reference_) return texel;
  if (const Cause* cause = texel[0].floatCause()) return anyTexel(*cause);
  return {ValueSet::between(compare(texel[0].floats())), {}, {}, ValueSet::exactFloat(1)};
}

void Filter::compare(ColorBox& texel) const {
  const Interval result = compare(Interval(texel.lo[0], texel.hi[0]));
  texel = {Float4{static_cast<float>(result.lo), 0, 0, 1},
           Float4{static_cast<float>(result.hi), 0, 0, 1}};
}

TexelSet Filter::texel(TexelAddress address) const {
  const VkExtent3D& extent = shape_.levels[address.level].extent;
  if (isSeamlessCube(shape_, sampler_)) {
    const auto size = static_cast<int32_t>(extent.width);
    const int32_t x = std::clamp(address.x, 0, size - 1), y = std::clamp(address.y, 0, size - 1);
    const auto at = [&](int32_t column, int32_t row) {
      const int32_t face = address.layer % 6;
      CubeTexel cube = {face, std::clamp(column, -1, size), std::clamp(row, -1, size)};
      if (column != x || row != y) cube = crossCubeEdge(cube, size);
      return compare(
          texture_.read({cube.x, cube.y, address.layer - face + cube.face, address.level}));
    };
    if (address.x == x || address.y == y) return at(address.x, address.y);
    // Vulkan spec, textures-cubemapedge: a corner is some mix of the three texels there.
    const TexelSet beyond = hullTexels(*shape_.format, at(address.x, y), at(x, address.y));
    return hullTexels(*shape_.format, at(x, y), beyond);
  }
  const VkSamplerCreateInfo& info = sampler_.info;
  address.x = wrap(info.addressModeU, address.x, extent.width);
  address.y = wrap(info.addressModeV, address.y, extent.height);
  if (dimensions_ == 3) address.layer = wrap(info.addressModeW, address.layer, extent.depth);
  return compare(texture_.place(address) ? texture_.read(address) : border());
}

ColorBox Filter::toBox(const TexelSet& texel) {
  ColorBox box = zeroBox;
  for (size_t i = 0; i < texel.size(); ++i) {
    if (const Cause* cause = texel[i].floatCause()) {
      causes_[i] = cause;
    } else if (texel[i].floats().magnitude() > largestFiltered) {
      causes_[i] = &causes::notFinite;
    } else {
      box.lo[i] = texel[i].lowFloat();
      box.hi[i] = texel[i].highFloat();
    }
  }
  return box;
}

TexelBlock Filter::reach(const Footprint& footprint, VkFilter filter) const {
  const bool linear = filter == VK_FILTER_LINEAR;
  const auto lastOfFace = static_cast<int32_t>(shape_.levels[footprint.level].extent.width) - 1;
  TexelBlock block;
#pragma GCC unroll 3
  for (size_t axis = 0; axis < 3; ++axis) {
    if (axis >= dimensions_) break;
    const Interval position = footprint.axes[axis] - (linear ? 0.5 : 0);
    block.first[axis] = roundDown(position.lo);
    block.last[axis] = roundDown(position.hi) + linear;
    if (!linear && isSeamlessCube(shape_, sampler_)) {
      block.first[axis] = std::clamp(block.first[axis], 0, lastOfFace);
      block.last[axis] = std::clamp(block.last[axis], 0, lastOfFace);
    }
  }
  return block;
}

// The edge of a seamless cube counts as a border: neither is in the cache.
inline VkSamplerAddressMode Filter::cachedMode(VkSamplerAddressMode given) const {
  return shape_.isCube() && isSeamlessCube(shape_, sampler_)
             ? VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER
             : given;
}

// The common case of load: no border, and texels that all have a bound.
bool Filter::loadCached(const Footprint& footprint, const TexelBlock& block) {
  const VkSamplerCreateInfo& info = sampler_.info;
  const VkExtent3D& extent = shape_.levels[footprint.level].extent;
  const VkSamplerAddressMode modeU = cachedMode(info.addressModeU),
                             modeV = cachedMode(info.addressModeV);
  ColorBox* out = texels_.data();
  for (int32_t z = block.first[2]; z <= block.last[2]; ++z) {
    const int32_t layer =
        dimensions_ == 3 ? wrap(info.addressModeW, z, extent.depth) : footprint.layer;
    if (dimensions_ == 3 && static_cast<uint32_t>(layer) >= extent.depth) return false;
    const CachedTexels texels(texture_, footprint.level, layer);
    for (int32_t y = block.first[1]; y <= block.last[1]; ++y) {
      const int32_t row = wrap(modeV, y, extent.height);
      for (int32_t x = block.first[0]; x <= block.last[0]; ++x, ++out) {
        const int32_t column = wrap(modeU, x, extent.width);
        if (static_cast<uint32_t>(column) >= extent.width ||
            static_cast<uint32_t>(row) >= extent.height || !texels.read(column, row, *out)) {
          return false;
        }
        if (reference_) compare(*out);
      }
    }
  }
  return true;
}

// The same case of anyMix, in one layer.
inline bool Filter::mixCached(const Footprint& footprint, const TexelBlock& block, ColorBox& all) {
  // The other comparisons are monotonic, so they may take the hull of the depths.
  const VkSamplerCreateInfo& info = sampler_.info;
  const bool equality =
      info.compareOp == VK_COMPARE_OP_EQUAL || info.compareOp == VK_COMPARE_OP_NOT_EQUAL;
  if (dimensions_ == 3 || isTooLarge(block) || (reference_ && equality)) return false;
  const VkExtent3D& extent = shape_.levels[footprint.level].extent;
  const WrappedRuns columns(cachedMode(info.addressModeU), extent.width, block.first[0],
                            block.last[0]),
      rows(cachedMode(info.addressModeV), extent.height, block.first[1], block.last[1]);
  if (columns.count == 0 || rows.count == 0) return false;
  const CachedTexels texels(texture_, footprint.level, footprint.layer);
  for (size_t y = 0; y < rows.count; ++y) {
    for (size_t x = 0; x < columns.count; ++x) {
      if (!texels.add(columns.runs[x], rows.runs[y], all)) return false;
    }
  }
  if (reference_) compare(all);
  seen_.add(all);
  return true;
}

// The same case of interpolate, for two or three texels on each of two axes.
inline bool Filter::interpolateCached(const Footprint& footprint, ColorBox& all) {
  const VkExtent3D& extent = shape_.levels[footprint.level].extent;
  struct Axis {
    std::array<int32_t, 3> texels;
    Interval position;
    bool three, fits;
  };
  const auto along =
      [](Interval at, VkSamplerAddressMode mode, uint32_t size) __attribute__((always_inline)) {
    const int32_t first = roundDown(at.lo - 0.5), more = roundDown(at.hi - 0.5) - first;
    const std::array texels = {wrap(mode, first, size), wrap(mode, first + 1, size),
                               wrap(mode, first + 1 + more, size)};
    return Axis{texels, at - (first + 0.5), more == 1,
                more <= 1 && static_cast<uint32_t>(texels[0]) < size &&
                    static_cast<uint32_t>(texels[2]) < size};
  };
  const Axis u = along(footprint.axes[0], cachedMode(sampler_.info.addressModeU), extent.width),
             v = along(footprint.axes[1], cachedMode(sampler_.info.addressModeV), extent.height);
  if (!u.fits || !v.fits) return false;
  const auto function = u.three ? (v.three ? interpolatePlane<3, 3> : interpolatePlane<3, 2>)
                                : (v.three ? interpolatePlane<2, 3> : interpolatePlane<2, 2>);
  return function(CachedTexels(texture_, footprint.level, footprint.layer), u.texels.data(),
                  v.texels.data(), u.position, v.position, all, seen_);
}

bool Filter::load(const Footprint& footprint, const TexelBlock& block) {
  if (isTooLarge(block)) {
    causes_.fill(&causes::wideFootprint);
    return false;
  }
  const size_t count = static_cast<size_t>(length(block, 0)) * length(block, 1) * length(block, 2);
  if (count > few_.size()) many_.resize(count);
  texels_ = {count > few_.size() ? many_.data() : few_.data(), count};
  if (!cached_ || !loadCached(footprint, block)) {
    ColorBox* out = texels_.data();
    forEachTexel(footprint, block,
                 [&](const TexelAddress& address) { *out++ = toBox(texel(address)); });
  }
  ColorBox seen = seen_;
  for (const ColorBox& each : texels_) seen.add(each);
  seen_ = seen;
  return true;
}

TexelSet Filter::anyOf(const Footprint& footprint, const TexelBlock& block) {
  if (isTooLarge(block)) return anyTexel(causes::wideFootprint);
  std::optional<TexelSet> all;
  forEachTexel(footprint, block, [&](const TexelAddress& address) {
    const TexelSet one = texel(address);
    all = all ? hullTexels(*shape_.format, *all, one) : one;
  });
  return *all;
}

ColorBox Filter::anyMix(const Footprint& footprint, const TexelBlock& block) {
  ColorBox all = ColorBox::none();
  if (cached_ && mixCached(footprint, block, all)) return all;
  if (!load(footprint, block)) return zeroBox;
  all = ColorBox::none();
  for (const ColorBox& each : texels_) all.add(each);
  return all;
}

ColorBox Filter::anyInLevel(int32_t level) {
  ColorBox all = ColorBox::none();
  if (reference_) {
    all = {Float4{0, 0, 0, 1}, Float4{1, 0, 0, 1}};
  } else if (!addLevel(texture_, level, all)) {
    causes_.fill(&causes::anisotropy);
    return zeroBox;
  }
  const VkSamplerCreateInfo& info = sampler_.info;
  const std::array modes = {info.addressModeU, info.addressModeV, info.addressModeW};
  if (std::count(modes.begin(), modes.begin() + dimensions_,
                 VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER))
    all.add(toBox(compare(border())));
  seen_.add(all);
  return all;
}

// Away from the edges of the footprint the extremes are texels, whose hull is quickly found.
ColorBox Filter::interpolateByEdges(const Footprint& footprint, const TexelBlock& block) {
  TexelBlock inner = block;
  ColorBox all = ColorBox::none();
  for (size_t axis = 0; axis < 2; ++axis) {
    ++inner.first[axis];
    --inner.last[axis];
    for (const double end : {footprint.axes[axis].lo, footprint.axes[axis].hi}) {
      Footprint edge = footprint;
      edge.axes[axis] = end;
      all.add(interpolate(edge, reach(edge, VK_FILTER_LINEAR)));
    }
  }
  all.add(anyMix(footprint, inner));
  return all;
}

ColorBox Filter::interpolate(const Footprint& footprint, const TexelBlock& block) {
  const bool wide = cached_ && dimensions_ == 2 && std::min(length(block, 0), length(block, 1)) > 6;
  if (wide && !isTooLarge(block)) return interpolateByEdges(footprint, block);
  if (!load(footprint, block)) return zeroBox;
  const auto total = static_cast<int32_t>(texels_.size());
  int32_t stride = 1;
  for (size_t axis = 0; axis < dimensions_; ++axis) {
    const int32_t count = length(block, axis);
    const Interval position = footprint.axes[axis] - (block.first[axis] + 0.5);
    for (int32_t outer = 0; outer < total; outer += count * stride) {
      for (int32_t inner = 0; inner < stride; ++inner) {
        trimToEnds(&texels_[outer + inner], count, stride, position);
      }
    }
    stride *= count;
  }
  ColorBox all = ColorBox::none();
  for (const ColorBox& each : texels_) all.add(each);
  return all;
}

// The least or greatest of the texels with a weight. Those that always have one bound it.
ColorBox Filter::reduce(const Footprint& footprint, const TexelBlock& block) {
  ColorBox all = anyMix(footprint, block);
  TexelBlock certain;
  for (size_t axis = 0; axis < dimensions_; ++axis) {
    const Interval position = footprint.axes[axis] - 0.5;
    certain.first[axis] = roundDown(position.hi);
    certain.last[axis] = -roundDown(-position.lo);
    if (certain.first[axis] > certain.last[axis]) return all;
  }
  if (!load(footprint, certain)) return all;
  for (const ColorBox& each : texels_) {
    if (sampler_.reductionMode == VK_SAMPLER_REDUCTION_MODE_MIN) {
      all.hi = each.hi < all.hi ? each.hi : all.hi;
    } else {
      all.lo = each.lo > all.lo ? each.lo : all.lo;
    }
  }
  return all;
}

ColorBox Filter::apply(const Footprint& footprint, VkFilter filter) {
  const bool averages = sampler_.reductionMode == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;
  if (ColorBox all; cached_ && filter == VK_FILTER_LINEAR && dimensions_ == 2 && averages &&
                    !hasFreeWeights() && !reference_ && interpolateCached(footprint, all)) {
    return all;
  }
  const TexelBlock block = reach(footprint, comparesLinearly() ? VK_FILTER_LINEAR : filter);
  if (filter != VK_FILTER_LINEAR || hasFreeWeights()) return anyMix(footprint, block);
  return averages ? interpolate(footprint, block) : reduce(footprint, block);
}

TexelSet Filter::finish(const ColorBox& box, uint32_t stages) const {
  constexpr Float4 zero = {};
  ColorBox range = box;
  if (stages > 0) {
    const TextureSet::FilterStep step =
        reference_ ? TextureSet::FilterStep{zero + 1.0f / 255, zero} : texture_.filterStep();
    const Float4 size = max(-seen_.lo, seen_.hi);
    const auto steps =
        static_cast<float>(stages * bounds::filtering.under(texture_.latitude().assumptions));
    const Float4 error = size == 0 ? zero : (step.absolute + step.relative * size) * steps;
    range = {box.lo - error, box.hi + error};
    range.lo = seen_.lo >= 0 ? max(range.lo, zero) : range.lo;
  }
  // A zero may have either sign.
  const Float4 lo = range.lo == 0 ? -zero : range.lo, hi = range.hi == 0 ? zero : range.hi;
  const Float4 size = max(-lo, hi);
  const auto isOdd = [](Float4 x) { return (x != 0) & ~(max(x, -x) >= FLT_MIN); };
  const bool ordinary = !anyTrue(isOdd(lo) | isOdd(hi) | ~(size <= FLT_MAX));
  TexelSet result;
  for (size_t i = 0; i < result.size(); ++i) {
    if (causes_[i]) {
      result[i] = ValueSet::anything(*causes_[i]);
    } else if (ordinary) {
      result[i] = ValueSet::computed(lo[i], hi[i], size[i]);
    } else {
      const Interval own = {lo[i], hi[i]};
      result[i] = ValueSet::between(abs(own).lo < bounds::denormals.value ? hull(own, 0) : own);
    }
  }
  return result;
}

}  // namespace refrast
