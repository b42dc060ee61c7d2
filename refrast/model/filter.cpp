#include "refrast/model/filter.h"

#include "refrast/model/conversion.h"
#include "refrast/model/texels.h"
#include "refrast/sampling/cube_map.h"

namespace refrast::model {
namespace {

// Coordinates and offsets stop here, so that their sum cannot overflow.
constexpr int32_t farthestTexel = 1 << 21;

// Whether the model reads each of a texel's four bytes as the reference does.
bool hasPlainBytes(const Choices& choices, const Texture& texture) {
  const FormatInfo& format = *texture.format;
  return texture.bytes && texture.dimensions() == 2 && !format.isCompressed() &&
         format.componentCount == 4 && format.components[0].bits == 8 &&
         (format.kind() == NumericKind::unorm || (format.isSrgb() && !choices.coarseSrgb));
}

Color decodePlainBytes(const FormatInfo& format, const uint8_t* bytes) {
  static const std::array<float, 256>& srgb = srgbDecodeTable();
  const auto component = [&](size_t c) {
    const uint8_t code = bytes[format.components[c].shift / 8];
    return format.components[c].kind == NumericKind::srgb ? srgb[code]
                                                          : static_cast<float>(code) / 255;
  };
  return {component(0), component(1), component(2), component(3)};
}

}  // namespace

Filter::Filter(const Choices& choices, const Texture& texture, const Sampler& sampler,
               const ImageOperands& operands, size_t lane, const Lookup& lookup)
    : choices_(choices),
      texture_(texture),
      sampler_(sampler),
      lookup_(lookup),
      compares_(operands.dref != nullptr),
      plainBytes_(!compares_ && hasPlainBytes(choices, texture)) {
  for (size_t a = 0; a < 3; ++a) {
    const auto offset = static_cast<int32_t>(operands.offset[a] ? operands.offset[a][lane] : 0);
    offset_[a] = std::clamp(offset, -farthestTexel, farthestTexel);
  }
}

// Vulkan spec, textures-unnormalized-to-integer.
Filter::Span Filter::span(double coordinate, uint32_t axis, int32_t level, bool linear) const {
  if (axis >= texture_.dimensions()) return {};
  const int32_t size = std::bit_cast<std::array<int32_t, 3>>(texture_.levels[level].extent)[axis];
  const bool seamless = isSeamlessCube(texture_, sampler_);
  if (seamless) coordinate = bounded(coordinate, 0, 1);
  if (!sampler_.info.unnormalizedCoordinates) coordinate *= size;
  const double u = roundFixed(bounded(coordinate, -farthestTexel, farthestTexel),
                              choices_.subtexelBits, choices_.texelRounding) -
                   (linear ? 0.5 : 0);
  const int32_t first = static_cast<int32_t>(std::floor(u)) + offset_[axis];
  if (linear) return {first, u - std::floor(u)};
  return {seamless ? std::min(first, size - 1) : first, 0};
}

// Vulkan spec, textures-depth-compare-operation.
Color Filter::read(int32_t x, int32_t y, int32_t layer, int32_t level) const {
  const LevelLayout& layout = texture_.levels[level];
  const auto repeated = [&](int32_t i, VkSamplerAddressMode mode, uint32_t size) {
    const bool masks =
        mode == VK_SAMPLER_ADDRESS_MODE_REPEAT && (size & (size - 1)) == 0 && !texture_.isCube();
    return static_cast<uint32_t>(i) & (masks ? size - 1 : ~0u);
  };
  const uint32_t column = repeated(x, sampler_.info.addressModeU, layout.extent.width),
                 row = repeated(y, sampler_.info.addressModeV, layout.extent.height);
  if (plainBytes_ && column < layout.extent.width && row < layout.extent.height)
    return decodePlainBytes(*texture_.format, texture_.bytes + layout.at(column, row, layer));
  Color color = asColor(filteredTexel(choices_, texture_, sampler_, {x, y, layer, level}));
  if (!compares_) return color;
  const Component& depth = texture_.format->components[0];
  float reference = lookup_.dref;
  if (choices_.roundsDref && depth.kind == NumericKind::unorm && reference > 0 && reference < 1) {
    reference = toUnorm(reference, depth.bits, choices_.depthRounding);
  }
  color[0] = compareDepthTexel(texture_, sampler_.info.compareOp, reference, color[0]) ? 1 : 0;
  return color;
}

// As a filter whose sums have the format's precision, or 8 bits if that is more.
float Filter::narrowed(float value) const {
  const FormatInfo& format = *texture_.format;
  if (!choices_.narrowFiltering || compares_ || format.isSrgb()) return value;
  const uint32_t bits = format.components[0].bits;
  if (format.isFloat()) return bits > 16 ? value : static_cast<float>(roundFloat(value, 10));
  return toUnorm(value, std::max(bits, 8u), Rounding::nearest);
}

// `weight` is that of second(), which takes no part when it is 0. Integers only ever meet that.
template <class Second>
Color Filter::mix(Color first, Second second, double weight) const {
  if (weight == 0) return first;
  const Color other = second();
  for (uint32_t c = 0; c < texture_.format->componentCount; ++c) {
    float& value = first[c];
    if (sampler_.reductionMode == VK_SAMPLER_REDUCTION_MODE_MIN) {
      value = std::min(value, other[c]);
    } else if (sampler_.reductionMode == VK_SAMPLER_REDUCTION_MODE_MAX) {
      value = std::max(value, other[c]);
    } else if (value != other[c]) {
      const double mean = (1 - weight) * value + weight * other[c];
      value = std::isnan(mean) ? NAN : narrowed(static_cast<float>(mean));
    }
  }
  return first;
}

// The elliptical weighted average of Greene and Heckbert, with weights so flat that it is the
// blurriest of its kind. The footprint is widened by a texel, so it blurs even at full size.
Color Filter::sampleEllipse(const Coordinates& point, int32_t level) const {
  constexpr double longestAxis = 32;
  const VkExtent3D& extent = texture_.levels[level].extent;
  const auto inTexels = [](double change, uint32_t size) {
    return std::isnan(change) ? 0 : bounded(change * size, -longestAxis, longestAxis);
  };
  const auto& [alongX, alongY] = *lookup_.ellipse;
  const double ux = inTexels(alongX[0], extent.width), vx = inTexels(alongX[1], extent.height),
               uy = inTexels(alongY[0], extent.width), vy = inTexels(alongY[1], extent.height);
  const double a = vx * vx + vy * vy + 1, b = -2 * (ux * vx + uy * vy), c = ux * ux + uy * uy + 1;
  const double edge = a * c - b * b / 4;
  const Span s = span(point[0], 0, level, true), t = span(point[1], 1, level, true);
  const auto reachU = static_cast<int32_t>(std::sqrt(c)),
             reachV = static_cast<int32_t>(std::sqrt(a));
  std::array<double, 4> sum = {};
  double total = 0;
  for (int32_t j = -reachV; j <= reachV + 1; ++j) {
    for (int32_t i = -reachU; i <= reachU + 1; ++i) {
      const double u = i - s.weight, v = j - t.weight;
      const double squaredRadius = (a * u * u + b * u * v + c * v * v) / edge;
      if (squaredRadius >= 1) continue;
      const double weight = 1 - squaredRadius * squaredRadius * squaredRadius * squaredRadius;
      const Color texel = read(s.first + i, t.first + j, lookup_.layer, level);
      for (size_t k = 0; k < sum.size(); ++k) sum[k] += weight * texel[k];
      total += weight;
    }
  }
  Color mean;
  for (size_t k = 0; k < sum.size(); ++k)
    mean[k] = std::isnan(sum[k]) ? NAN : static_cast<float>(sum[k] / total);
  return mean;
}

Color Filter::sampleLevel(const Coordinates& point, int32_t level) const {
  if (lookup_.ellipse) return sampleEllipse(point, level);
  const VkFilter filter = lookup_.lod > 0 ? sampler_.info.minFilter : sampler_.info.magFilter;
  const ShadowFilter shadow = compares_ ? choices_.shadowFilter : ShadowFilter::bilinear;
  const bool linear = filter == VK_FILTER_LINEAR && !texture_.format->isInteger() &&
                      shadow != ShadowFilter::nearest;
  std::array<Span, 3> spans;
  for (uint32_t a = 0; a < texture_.dimensions(); ++a) {
    spans[a] = span(point[a], a, level, linear);
    if (linear && shadow == ShadowFilter::unweighted) spans[a].weight = 0.5;
  }
  const auto along = [&](uint32_t axis, auto at) {
    const Span& own = spans[axis];
    return mix(
        at(own.first), [&] { return at(own.first + 1); }, own.weight);
  };
  return along(2, [&](int32_t k) {
    return along(1, [&](int32_t j) {
      return along(0, [&](int32_t i) { return read(i, j, lookup_.layer + k, level); });
    });
  });
}

// Vulkan spec, textures-texel-mipmap-filtering.
Color Filter::sampleLevels(const Coordinates& point) const {
  const auto high = static_cast<int32_t>(lookup_.level);
  return mix(
      sampleLevel(point, high), [&] { return sampleLevel(point, high + 1); }, lookup_.level - high);
}

Texel Filter::sample() const {
  const auto tap = [&](int n) {
    Coordinates point = lookup_.point;
    for (size_t a = 0; a < 3; ++a) point[a] += (n - (lookup_.taps - 1) / 2.0) * lookup_.tapStep[a];
    return sampleLevels(point);
  };
  // The sum of the taps has full precision.
  Color mean = tap(0);
  const bool averages = sampler_.reductionMode == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;
  for (int n = 1; n < lookup_.taps; ++n) {
    const Color next = tap(n);
    if (!averages)
      mean = mix(
          mean, [&] { return next; }, 1);
    for (size_t c = 0; c < 4 && averages; ++c) {
      mean[c] = static_cast<float>((double{mean[c]} * n + next[c]) / (n + 1));
    }
  }
  return asTexel(mean);
}

Texel Filter::gathered(int32_t x, int32_t y) const {
  const auto index = [&](uint32_t axis, int32_t shift) {
    return span(lookup_.point[axis], axis, 0, true).first +
           std::clamp(shift, -farthestTexel, farthestTexel);
  };
  return asTexel(read(index(0, x), index(1, y), lookup_.layer, 0));
}

}  // namespace refrast::model
