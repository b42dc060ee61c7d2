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

int32_t wrap(VkSamplerAddressMode mode, int32_t i, uint32_t size) {
  return static_cast<uint32_t>(i) < size ? i : wrapCoordinate(mode, i, static_cast<int32_t>(size));
}

// Replaces the first and the last of `count` texels by the values at the ends of `position`, which
// counts from the first one's centre. A filter's extremes lie at those ends or at texel centres.
void trimToEnds(ColorBox* texels, int32_t count, int32_t stride, Interval position) {
  ColorBox &first = texels[0], &last = texels[(count - 1) * stride];
  const ColorBox start = mix(first, texels[stride], static_cast<float>(position.lo));
  last = mix(texels[(count - 2) * stride], last, static_cast<float>(position.hi - (count - 2)));
  first = start;
}

// The same for two texels on each of two axes.
ColorBox interpolateSquare(const ColorBox* texels, Interval u, Interval v) {
  ColorBox all = ColorBox::none();
  for (const double x : {u.lo, u.hi}) {
    const ColorBox upper = mix(texels[0], texels[1], static_cast<float>(x)),
                   lower = mix(texels[2], texels[3], static_cast<float>(x));
    all.add(mix(upper, lower, static_cast<float>(v.lo)));
    all.add(mix(upper, lower, static_cast<float>(v.hi)));
  }
  return all;
}

// Moves a run of texels by whole repeats. False if it then does not lie inside.
bool moveInside(VkSamplerAddressMode mode, uint32_t size, int32_t& first, int32_t& last) {
  if (static_cast<uint32_t>(first) >= size) {
    if (mode != VK_SAMPLER_ADDRESS_MODE_REPEAT) return false;
    const int32_t inside = std::has_single_bit(size) ? first & static_cast<int32_t>(size - 1)
                                                     : wrap(mode, first, size);
    last += inside - first;
    first = inside;
  }
  return static_cast<uint32_t>(last) < size;
}

}  // namespace

Filter::Filter(const TextureSet& texture, const Sampler& sampler, std::optional<Interval> reference)
    : texture_(texture),
      shape_(texture.shape()),
      sampler_(sampler),
      dimensions_(shape_.dimensions()),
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
  for (size_t axis = 0; axis < dimensions_; ++axis) {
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

// Nothing when the block is thick, or does not lie inside one repeat of the image.
inline std::optional<TexelRect> Filter::rectInside(const Footprint& footprint,
                                                   const TexelBlock& block) const {
  if (dimensions_ == 3) return std::nullopt;
  const VkExtent3D& extent = shape_.levels[footprint.level].extent;
  TexelRect rect = {footprint.level, footprint.layer, block.first[0],
                    block.first[1],  block.last[0],   block.last[1]};
  const auto mode = [&](VkSamplerAddressMode given) {
    return shape_.isCube() ? VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE : given;
  };
  if (!moveInside(mode(sampler_.info.addressModeU), extent.width, rect.x0, rect.x1) ||
      !moveInside(mode(sampler_.info.addressModeV), extent.height, rect.y0, rect.y1)) {
    return std::nullopt;
  }
  return rect;
}

// The common case of load: no border, no edge of a cube, and texels that all have a bound.
inline bool Filter::loadCached(const Footprint& footprint, const TexelBlock& block) {
  bool loaded = true;
  if (const std::optional<TexelRect> rect = rectInside(footprint, block)) {
    loaded = readBoxes(texture_, *rect, texels_.data());
  } else if (isSeamlessCube(shape_, sampler_)) {
    return false;
  } else {
    const VkSamplerCreateInfo& info = sampler_.info;
    const VkExtent3D& extent = shape_.levels[footprint.level].extent;
    ColorBox* out = texels_.data();
    forEachTexel(footprint, block, [&](const TexelAddress& at) {
      const int32_t x = wrap(info.addressModeU, at.x, extent.width),
                    y = wrap(info.addressModeV, at.y, extent.height),
                    z = dimensions_ == 3 ? wrap(info.addressModeW, at.layer, extent.depth)
                                         : at.layer;
      loaded = loaded && static_cast<uint32_t>(x) < extent.width &&
               static_cast<uint32_t>(y) < extent.height &&
               (dimensions_ < 3 || static_cast<uint32_t>(z) < extent.depth) &&
               readBoxes(texture_, {at.level, z, x, y, x, y}, out++);
    });
  }
  for (size_t i = 0; loaded && reference_ && i < texels_.size(); ++i) compare(texels_[i]);
  return loaded;
}

bool Filter::load(const Footprint& footprint, const TexelBlock& block) {
  if (isTooLarge(block)) {
    causes_.fill(&causes::wideFootprint);
    return false;
  }
  const size_t count = static_cast<size_t>(length(block, 0)) * length(block, 1) * length(block, 2);
  if (count > few_.size()) many_.resize(count);
  texels_ = {count > few_.size() ? many_.data() : few_.data(), count};
  if (!loadCached(footprint, block)) {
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
  const std::optional<TexelRect> rect = rectInside(footprint, block);
  if (rect && !reference_ && !isTooLarge(block) && addBoxes(texture_, *rect, all)) {
    seen_.add(all);
    return all;
  }
  if (!load(footprint, block)) return zeroBox;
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

ColorBox Filter::interpolate(const Footprint& footprint, const TexelBlock& block) {
  if (!load(footprint, block)) return zeroBox;
  const auto total = static_cast<int32_t>(texels_.size());
  if (total == 4 && dimensions_ == 2) {
    return interpolateSquare(texels_.data(), footprint.axes[0] - (block.first[0] + 0.5),
                             footprint.axes[1] - (block.first[1] + 0.5));
  }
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
  const TexelBlock block = reach(footprint, comparesLinearly() ? VK_FILTER_LINEAR : filter);
  if (filter != VK_FILTER_LINEAR || hasFreeWeights()) return anyMix(footprint, block);
  return sampler_.reductionMode == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE
             ? interpolate(footprint, block)
             : reduce(footprint, block);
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
