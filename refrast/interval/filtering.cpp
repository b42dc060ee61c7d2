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

// The error of one linear step among values of this size.
double filterStep(const FormatInfo& format, const Component& component, double size) {
  const double finest = bounds::finestFiltering.value;
  switch (component.kind) {
    case NumericKind::unorm: return std::clamp(1.0 / component.mask(), finest, 1.0 / 255);
    case NumericKind::snorm: return std::clamp(2.0 / component.mask(), 2 * finest, 2.0 / 255);
    case NumericKind::srgb: return finest + size / 255;
    default:
      return size * (component.bits < 32 || format.isCompressed() ? bounds::halfRounding.value
                                                                  : bounds::decoding.value);
  }
}

}  // namespace

Filter::Filter(const TextureSet& texture, const Sampler& sampler, std::optional<Interval> reference)
    : texture_(texture), shape_(texture.shape()), sampler_(sampler), reference_(reference) {}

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
TexelSet Filter::compare(const TexelSet& texel) const {
  if (!reference_) return texel;
  if (const Cause* cause = texel[0].floatCause()) return anyTexel(*cause);
  Interval reference = *reference_;
  if (shape_.format->isNormalized()) {
    const double step = bounds::depthCompare.value / shape_.format->components[0].mask();
    reference = clamp(reference, 0, 1);
    if (reference != 0 && reference != 1) reference = clamp(widen(reference, step), 0, 1);
  }
  const Interval difference = reference - texel[0].floats();
  Interval result = Interval::none();
  for (double sign :
       {difference.lo, difference.hi, std::clamp(0.0, difference.lo, difference.hi)}) {
    result = hull(result, applyCompareOp(sampler_.info.compareOp, sign, 0.0) ? 1 : 0);
  }
  return {ValueSet::between(result), {}, {}, ValueSet::exactFloat(1)};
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
  if (shape_.dimensions() == 3)
    address.layer = wrap(info.addressModeW, address.layer, extent.depth);
  return compare(texture_.place(address) ? texture_.read(address) : border());
}

ColorBox Filter::toBox(const TexelSet& texel) {
  ColorBox box = zeroBox;
  for (size_t i = 0; i < texel.size(); ++i) {
    if (const Cause* cause = texel[i].floatCause()) {
      causes_[i] = cause;
    } else if (texel[i].floats().magnitude() > FLT_MAX / 4) {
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
  for (size_t axis = 0; axis < shape_.dimensions(); ++axis) {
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

// The common case of load: exact texels of four UNORM bytes, and no border.
bool Filter::loadBytes(const Footprint& footprint, const TexelBlock& block) {
  const VkSamplerCreateInfo& info = sampler_.info;
  if (!shape_.bytes || shape_.format->format != VK_FORMAT_R8G8B8A8_UNORM || shape_.isCube() ||
      shape_.dimensions() == 3 || info.addressModeU == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER ||
      info.addressModeV == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER) {
    return false;
  }
  constexpr auto low = static_cast<float>((1 - bounds::decoding.value) / 255);
  constexpr auto high = static_cast<float>((1 + bounds::decoding.value) / 255);
  using Int4 = int32_t __attribute__((vector_size(16)));
  const LevelLayout& level = shape_.levels[footprint.level];
  ColorBox* out = texels_.data();
  for (int32_t y = block.first[1]; y <= block.last[1]; ++y) {
    const uint8_t* row = shape_.bytes + level.at(0, wrap(info.addressModeV, y, level.extent.height),
                                                 footprint.layer);
    for (int32_t x = block.first[0]; x <= block.last[0]; ++x) {
      const uint8_t* bytes =
          row + level.texelBytes * wrap(info.addressModeU, x, level.extent.width);
      const Float4 codes =
          __builtin_convertvector(Int4{bytes[0], bytes[1], bytes[2], bytes[3]}, Float4);
      *out++ = {codes == 255 ? 1 : codes * low, codes == 255 ? 1 : codes * high};
    }
  }
  return true;
}

bool Filter::load(const Footprint& footprint, const TexelBlock& block) {
  if (isTooLarge(block)) {
    causes_.fill(&causes::wideFootprint);
    return false;
  }
  const size_t count = static_cast<size_t>(length(block, 0)) * length(block, 1) * length(block, 2);
  if (count > few_.size()) many_.resize(count);
  texels_ = {count > few_.size() ? many_.data() : few_.data(), count};
  if (!loadBytes(footprint, block)) {
    ColorBox* out = texels_.data();
    forEachTexel(footprint, block,
                 [&](const TexelAddress& address) { *out++ = toBox(texel(address)); });
  }
  for (const ColorBox& each : texels_) seen_.add(each);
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
  if (!load(footprint, block)) return zeroBox;
  ColorBox all = ColorBox::none();
  for (const ColorBox& each : texels_) all.add(each);
  return all;
}

ColorBox Filter::interpolate(const Footprint& footprint, const TexelBlock& block) {
  if (!load(footprint, block)) return zeroBox;
  const auto total = static_cast<int32_t>(texels_.size());
  int32_t stride = 1;
  for (size_t axis = 0; axis < shape_.dimensions(); ++axis) {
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
  for (size_t axis = 0; axis < shape_.dimensions(); ++axis) {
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
  const FormatInfo& format = *shape_.format;
  TexelSet result;
  for (size_t i = 0; i < result.size(); ++i) {
    if (causes_[i]) {
      result[i] = ValueSet::anything(*causes_[i]);
      continue;
    }
    const Interval seen = {seen_.lo[i], seen_.hi[i]};
    const Component component = reference_ ? Component{8} : format.components[i];
    Interval range = {box.lo[i], box.hi[i]};
    if (stages > 0 && component.bits > 0 && seen != 0) {
      range = widen(range, stages * bounds::filtering.under(texture_.latitude().assumptions) *
                               filterStep(format, component, seen.magnitude()));
      if (seen.lo >= 0) range = max(range, 0);
    }
    if (abs(range).lo < bounds::denormals.value) range = hull(range, 0);
    result[i] = ValueSet::between(range);
  }
  return result;
}

}  // namespace refrast
