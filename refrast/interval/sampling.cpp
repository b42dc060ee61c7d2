#include "refrast/interval/sampling.h"

#include <tuple>

#include "refrast/interval/bounds.h"
#include "refrast/interval/filtering.h"
#include "refrast/sampling/cube_map.h"

namespace refrast {
namespace {

constexpr double farthestTexel = 0x1p29;         // Texel indices are 32-bit integers.
constexpr double steepestCubeGradient = 0x1p16;  // Selects the last level of any cube.
constexpr double lowestLod = -200;               // Stands for the logarithm of 0.

// `range` must be below 2^51 steps in size.
inline Interval snapOutward(Interval range, uint32_t bits) {
  const auto steps = static_cast<double>(1 << std::min(bits, 20u));
  constexpr double rounder = 0x1.8p52;  // A sum with it has no fraction.
  const Double2 ends = Double2{range.lo, -range.hi} * steps, nearest = ends + rounder - rounder;
  const Double2 below = (nearest > ends ? nearest - 1 : nearest) / steps;
  return {below[0], -below[1]};
}

inline Interval snapTexels(Interval texels, uint32_t size, const SamplingLatitude& latitude) {
  const double error = bounds::texelCoordinate.under(latitude.assumptions) *
                       std::max<double>(texels.magnitude(), size);
  return snapOutward(widen(texels, error), latitude.subTexelBits);
}

std::array<uint32_t, 3> sizesOf(const Texture& shape, int32_t level) {
  const VkExtent3D& extent = shape.levels[level].extent;
  return {extent.width, extent.height, extent.depth};
}

// Halves may go either way.
std::pair<int32_t, int32_t> nearestIntegers(Interval x, uint32_t count) {
  x = clamp(x, 0, count - 1.0);
  const Interval raised = x + 0.5;  // It is positive, so a cast rounds it down.
  const auto below = static_cast<int32_t>(raised.lo);
  return {below - (below == raised.lo ? 1 : 0), static_cast<int32_t>(raised.hi)};
}

// Vulkan spec, textures-cubemap-face-selection and -cube-map-coordinate-transform. Nothing when
// the direction cannot point at this face.
std::optional<SampleRequest> onFace(const SampleRequest& request, const CubeFace& face) {
  const auto& direction = request.coordinate;
  Interval major = direction[face.majorAxis] * face.majorSign;
  major.lo = std::max({major.lo, abs(direction[face.sAxis]).lo, abs(direction[face.tAxis]).lo});
  if (major.isEmpty()) return std::nullopt;
  SampleRequest flat = request;
  const auto transform = [&](size_t to, int axis, int sign) {
    const Interval ratio =
        intersect(widen(direction[axis] * sign / major, bounds::decoding.value), {-1, 1});
    flat.coordinate[to] = ratio * 0.5 + 0.5;
    const auto gradient = [&](const std::array<Interval, 3>& of) {
      return (of[axis] * sign - ratio * (of[face.majorAxis] * face.majorSign)) * 0.5 / major;
    };
    flat.gradientX[to] = gradient(request.gradientX);
    flat.gradientY[to] = gradient(request.gradientY);
  };
  transform(0, face.sAxis, face.sSign);
  transform(1, face.tAxis, face.tSign);
  return flat;
}

using Gradients = std::pair<std::array<Interval, 3>, std::array<Interval, 3>>;

// Vulkan spec, textures-cube-map-coordinate-transform. A device may find one LOD for a whole
// quad, from any of its directions or from the differences of their places on the faces.
Gradients quadGradients(SampleRequest request) {
  double major = 0;
  for (size_t axis = 0; axis < 3; ++axis) {
    Interval& direction = request.coordinate[axis];
    direction =
        widen(direction, request.gradientX[axis].magnitude() + request.gradientY[axis].magnitude());
    major = std::max(major, abs(direction).lo);
  }
  constexpr Interval acrossTheCube = {-steepestCubeGradient, steepestCubeGradient};
  if (major == 0) return {{acrossTheCube, acrossTheCube}, {acrossTheCube, acrossTheCube}};
  const std::array none = {Interval::none(), Interval::none(), Interval(0)};
  Gradients all = {none, none};
  for (const CubeFace& face : cubeFaces) {
    const std::optional<SampleRequest> flat = onFace(request, face);
    for (size_t axis = 0; flat && axis < 2; ++axis) {
      all.first[axis] = hull(all.first[axis], flat->gradientX[axis]);
      all.second[axis] = hull(all.second[axis], flat->gradientY[axis]);
    }
  }
  return all;
}

// The hull of `sample` over each face and layer that may be chosen.
template <class Sample>
TexelSet overLayers(const SamplingContext& context, const SampleRequest& request, Sample sample) {
  const Texture& shape = context.texture.shape();
  const bool cube = shape.isCube();
  if (!cube && !shape.isArray()) return sample(request, 0);
  const auto& at = request.coordinate;
  if (cube && at[0].contains(0) && at[1].contains(0) && at[2].contains(0)) {
    return anyTexel(causes::outsideDomain);
  }
  const Interval layer = shape.isArray() ? at[cube ? 3 : shape.dimensions()] : 0;
  const auto [first, last] = nearestIntegers(layer, shape.layerCount / (cube ? 6 : 1));
  std::optional<TexelSet> all;
  const auto add = [&](const TexelSet& one) {
    if (!all) all = one;
    for (size_t i = 0; i < one.size(); ++i) (*all)[i] = hull((*all)[i], one[i]);
  };
  std::optional<Gradients> gradients;
  if (cube && request.gradientsOfQuad) gradients = quadGradients(request);
  for (int32_t index = first; index <= last; ++index) {
    if (!cube) add(sample(request, index));
    for (int32_t face = 0; cube && face < 6; ++face) {
      std::optional<SampleRequest> flat = onFace(request, cubeFaces[face]);
      if (!flat) continue;
      if (gradients) std::tie(flat->gradientX, flat->gradientY) = *gradients;
      add(sample(*flat, index * 6 + face));
    }
  }
  return *all;
}

// Sampling of one layer or face.
class LayerSampler {
 public:
  LayerSampler(const SamplingContext& context, const SampleRequest& request, int32_t layer)
      : context_(context),
        shape_(context.texture.shape()),
        latitude_(context.texture.latitude()),
        info_(context.sampler.info),
        request_(request),
        layer_(layer),
        dimensions_(shape_.dimensions()),
        form_(refrast::isAnisotropic(context.sampler) ? anisotropicForm() : Form::isotropic),
        filter_(context.texture, context.sampler, request.reference) {}

  TexelSet sample() {
    if (const Cause* cause = obstacle()) return anyTexel(*cause);
    const Interval lod = usesGradients(context_) ? clampLod(unclampedLod()) : 0;
    if (hasOffset() && mirrorsTooFar(levelsRead(levels(lod)).second, {}))
      return anyTexel(causes::farOffset);
    if (latitude_.isLifted() && filter_.comparesLinearly())
      return {ValueSet::between({0, 1}), {}, {}, ValueSet::exactFloat(1)};
    if (latitude_.isLifted() && isAnisotropic()) return anyTexel(causes::onlyAssumed);
    if (shape_.format->isInteger()) return anyNearest(levels(lod));
    ColorBox all = ColorBox::none();
    if (isAnisotropic()) {
      const bool open = form_ == Form::elongated && request_.anyAnisotropy;
      const auto taps = static_cast<uint32_t>(open ? bounds::anyAnisotropy.value : 0);
      return filter_.finish(anisotropic(levels(lod)), dimensions_ + 1 + taps);
    }
    if (lod.lo <= 0) all.add(inLevel(0, info_.magFilter));
    if (lod.hi > 0) all.add(minified(levels(lod)));
    const bool linear = (lod.lo <= 0 && info_.magFilter == VK_FILTER_LINEAR) ||
                        (lod.hi > 0 && info_.minFilter == VK_FILTER_LINEAR);
    // A device may blend two levels even when the second has no weight.
    return filter_.finish(all, (linear ? dimensions_ : 0) + mixesLevels());
  }

  // Vulkan spec, textures-gather.
  TexelSet gather(uint32_t component, std::span<const int32_t> offsets) {
    if (const Cause* cause = obstacle()) return anyTexel(*cause);
    if (mirrorsTooFar(0, offsets)) return anyTexel(causes::farOffset);
    constexpr std::array<int32_t, 8> square = {0, 1, 1, 1, 1, 0, 0, 0};
    if (offsets.empty()) offsets = square;
    const Footprint footprint = footprintAt(0);
    const TexelBlock reach = filter_.reach(footprint, VK_FILTER_LINEAR);
    TexelSet result;
    for (size_t i = 0; i < result.size(); ++i) {
      TexelBlock block = reach;
      for (size_t axis = 0; axis < 2; ++axis) {
        block.first[axis] += offsets[2 * i + axis];
        block.last[axis] += offsets[2 * i + axis] - 1;
      }
      result[i] = context_.texture.swizzle(filter_.anyOf(footprint, block))[component];
    }
    return result;
  }

  TexelSet queryLod() const {
    if (request_.gradientCause) return anyTexel(*request_.gradientCause);
    Interval lod = unclampedLod(), level = levels(clampLod(lod));
    if (info_.mipmapMode == VK_SAMPLER_MIPMAP_MODE_NEAREST) {
      const auto [first, last] = nearestIntegers(level, shape_.levelCount);
      level = Interval(first, last);
    }
    if (lod.lo < lowestLod / 2)
      lod = {-INFINITY, std::max(lod.hi, -22.0)};  // See textures-lod-query.
    return {ValueSet::between(level), ValueSet::between(lod)};
  }

 private:
  // Of a pixel's footprint in the texture, for a sampler that is anisotropic.
  enum class Form { isotropic, magnified, round, elongated };

  Form anisotropicForm() const {
    const std::array<uint32_t, 3> sizes = sizesOf(shape_, 0);
    std::array<Interval, 3> x, y;
    double longest = 0;
    for (size_t axis = 0; axis < dimensions_; ++axis) {
      x[axis] = request_.gradientX[axis] * sizes[axis];
      y[axis] = request_.gradientY[axis] * sizes[axis];
      longest = std::max({longest, x[axis].magnitude(), y[axis].magnitude()});
    }
    if (longest <= bounds::magnifiedAnisotropy.value) return Form::magnified;
    if (dimensions_ != 2) return Form::elongated;
    // For an ellipse whose axes have the ratio k, the first is k + 1 / k times the second.
    const double squares = (square(x[0]) + square(x[1]) + square(y[0]) + square(y[1])).hi;
    const double area = abs(x[0] * y[1] - x[1] * y[0]).lo;
    constexpr double ratio = bounds::roundAnisotropy.value;
    return squares <= (ratio + 1 / ratio) * area ? Form::round : Form::elongated;
  }

  bool isAnisotropic() const { return form_ != Form::isotropic; }
  bool mixesLevels() const { return info_.mipmapMode == VK_SAMPLER_MIPMAP_MODE_LINEAR; }

  bool hasOffset() const {
    return request_.offset[0] != 0 || request_.offset[1] != 0 || request_.offset[2] != 0;
  }

  const Cause* obstacle() const {
    if (request_.gradientCause && usesGradients(context_)) return request_.gradientCause;
    const std::array<uint32_t, 3> sizes = sizesOf(shape_, 0);
    for (size_t axis = 0; axis < dimensions_; ++axis) {
      const double spread = isAnisotropic() ? reachOf(axis) : 0;
      const double texels = (request_.coordinate[axis].magnitude() + spread) * sizes[axis];
      if (!(texels + request_.offset[axis].magnitude() < farthestTexel))
        return &causes::wideFootprint;
    }
    return nullptr;
  }

  // Vulkan spec, the note before textures-layout-validation: conformant devices may fail at this.
  bool mirrorsTooFar(int32_t level, std::span<const int32_t> gatherOffsets) const {
    const std::array modes = {info_.addressModeU, info_.addressModeV, info_.addressModeW};
    for (size_t axis = 0; axis < dimensions_; ++axis) {
      if (modes[axis] != VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT) continue;
      Interval offset = request_.offset[axis];
      for (size_t i = axis; i < gatherOffsets.size(); i += 2)
        offset = hull(offset, gatherOffsets[i]);
      if (offset.magnitude() >= sizesOf(shape_, level)[axis]) return true;
    }
    return false;
  }

  // Vulkan spec, textures-scale-factor.
  Interval scaleFactor(const std::array<Interval, 3>& gradient) const {
    const std::array<uint32_t, 3> sizes = sizesOf(shape_, 0);
    Interval factor;
    for (size_t axis = 0; axis < dimensions_; ++axis) {
      const Interval texels = abs(gradient[axis]) * sizes[axis];
      factor = {std::max(factor.lo, texels.lo), factor.hi + bounds::scaleFactor.value * texels.hi};
    }
    return factor;
  }

  // Vulkan spec, textures-level-of-detail-operation.
  Interval unclampedLod() const {
    const Interval most = latitude_.maxLodBias, asked = request_.bias + info_.mipLodBias;
    const Interval bias = hull(clamp(asked, -most.lo, most.lo), clamp(asked, -most.hi, most.hi));
    if (request_.lod) return *request_.lod + bias;
    Interval scale = max(scaleFactor(request_.gradientX), scaleFactor(request_.gradientY));
    // The sampling rate may be rounded up to any that the device has, and stand for the ratio.
    const float mostRate = form_ == Form::round ? 2 : info_.maxAnisotropy;
    for (float rate = 1; isAnisotropic() && rate < std::min(mostRate, info_.maxAnisotropy);
         rate *= 2)
      scale.lo /= 2;
    const auto logarithm = [](double x) {
      return std::max<double>(std::log2(static_cast<float>(x)), lowestLod);
    };
    const double step = 1.0 / (1 << std::min(latitude_.mipmapBits, 16u));
    return widen({logarithm(scale.lo), logarithm(scale.hi)}, bounds::lodPrecision.value * step) +
           bias;
  }

  Interval clampLod(Interval lod) const {
    lod = clamp(lod, max(info_.minLod, request_.minLod.value_or(info_.minLod)), info_.maxLod);
    return snapOutward(clamp(lod, -1, maxMipLevels), latitude_.mipmapBits);
  }

  Interval levels(Interval lod) const { return clamp(lod, 0, shape_.levelCount - 1.0); }

  // How far anisotropic filtering may go from the coordinate.
  double reachOf(size_t axis) const {
    return bounds::anisotropy.value *
           std::max(request_.gradientX[axis].magnitude(), request_.gradientY[axis].magnitude());
  }

  // Vulkan spec, textures-normalized-to-unnormalized.
  [[gnu::always_inline]] Interval texelsOn(size_t axis, uint32_t size, bool spread) const {
    if (axis >= dimensions_) return 0;
    const double scale = info_.unnormalizedCoordinates ? 1.0 : size;
    const Interval coordinate =
        spread ? widen(request_.coordinate[axis], reachOf(axis)) : request_.coordinate[axis];
    Interval texels =
        Interval(coordinate.lo * scale, coordinate.hi * scale) + request_.offset[axis];
    // With explicit gradients a device may still size its kernel by the quad.
    if (spread && (form_ != Form::magnified || !request_.gradientsOfQuad))
      texels = widen(texels, bounds::anisotropicKernel.value);
    return snapTexels(texels, size, latitude_);
  }

  [[gnu::always_inline]] Footprint footprintAt(int32_t level, bool spread = false) const {
    const VkExtent3D& extent = shape_.levels[level].extent;
    return {level,
            layer_,
            {texelsOn(0, extent.width, spread), texelsOn(1, extent.height, spread),
             texelsOn(2, extent.depth, spread)}};
  }

  ColorBox inLevel(int32_t level, VkFilter filter) {
    return filter_.apply(footprintAt(level), filter);
  }

  // Vulkan spec, textures-image-level-selection.
  ColorBox minified(Interval level) {
    ColorBox all = ColorBox::none();
    const bool averages =
        context_.sampler.reductionMode == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;
    if (!mixesLevels() || !averages || filter_.hasFreeWeights()) {
      const auto [first, last] = levelsRead(level);
      for (int32_t i = first; i <= last; ++i) all.add(inLevel(i, info_.minFilter));
      return all;
    }
    auto index = static_cast<int32_t>(level.lo);
    ColorBox finer = inLevel(index, info_.minFilter);
    if (level.hi == index) return finer;
    for (; index < level.hi; ++index) {
      const ColorBox coarser = inLevel(index + 1, info_.minFilter);
      const Interval weight = clamp(level - index, 0, 1);
      all.add(mix(finer, coarser, static_cast<float>(weight.lo)));
      all.add(mix(finer, coarser, static_cast<float>(weight.hi)));
      finer = coarser;
    }
    return all;
  }

  std::pair<int32_t, int32_t> levelsRead(Interval level) const {
    if (!mixesLevels() && !isAnisotropic()) return nearestIntegers(level, shape_.levelCount);
    const auto last = static_cast<int32_t>(level.hi);
    return {static_cast<int32_t>(level.lo), last + (last < level.hi ? 1 : 0)};
  }

  ColorBox anisotropic(Interval level) {
    ColorBox all = ColorBox::none();
    const auto [first, last] = levelsRead(level);
    if (form_ == Form::elongated && request_.anyAnisotropy) {
      for (auto i = static_cast<uint32_t>(first); i < shape_.levelCount; ++i)
        all.add(filter_.anyInLevel(static_cast<int32_t>(i)));
      return all;
    }
    for (int32_t i = first; i <= last; ++i) {
      const Footprint footprint = footprintAt(i, true);
      all.add(filter_.anyMix(footprint, filter_.reach(footprint, VK_FILTER_LINEAR)));
    }
    return all;
  }

  TexelSet anyNearest(Interval level) {
    std::optional<TexelSet> all;
    const auto [first, last] = levelsRead(level);
    for (int32_t i = first; i <= last; ++i) {
      const Footprint footprint = footprintAt(i, isAnisotropic());
      const TexelSet one = filter_.anyOf(footprint, filter_.reach(footprint, VK_FILTER_NEAREST));
      all = all ? hullTexels(*shape_.format, *all, one) : one;
    }
    return *all;
  }

  const SamplingContext& context_;
  const Texture& shape_;
  const SamplingLatitude& latitude_;
  const VkSamplerCreateInfo& info_;
  const SampleRequest& request_;
  int32_t layer_;
  uint32_t dimensions_;
  Form form_;
  Filter filter_;
};

}  // namespace

Interval snapTexelCoordinate(Interval texels, uint32_t size, const SamplingLatitude& latitude) {
  return snapTexels(texels, size, latitude);
}

bool isAnisotropic(const Sampler& sampler) {
  return sampler.info.anisotropyEnable && !sampler.info.unnormalizedCoordinates;
}

bool usesGradients(const SamplingContext& context) {
  const VkSamplerCreateInfo& info = context.sampler.info;
  return context.texture.shape().levelCount > 1 || info.magFilter != info.minFilter ||
         info.anisotropyEnable;
}

TexelSet sampleSet(const SamplingContext& context, const SampleRequest& request) {
  TexelSet texel = overLayers(context, request, [&](const SampleRequest& flat, int32_t layer) {
    return LayerSampler(context, flat, layer).sample();
  });
  if (context.texture.isSwizzled()) texel = context.texture.swizzle(texel);
  return texel;
}

TexelSet gatherSet(const SamplingContext& context, const SampleRequest& request, uint32_t component,
                   std::span<const int32_t> offsets) {
  return overLayers(context, request, [&](const SampleRequest& flat, int32_t layer) {
    return LayerSampler(context, flat, layer).gather(component, offsets);
  });
}

TexelSet queryLodSet(const SamplingContext& context, const SampleRequest& request) {
  return overLayers(context, request, [&](const SampleRequest& flat, int32_t layer) {
    return LayerSampler(context, flat, layer).queryLod();
  });
}

}  // namespace refrast
