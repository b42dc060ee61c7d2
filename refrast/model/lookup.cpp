#include "refrast/model/lookup.h"

#include <bit>
#include <numbers>

#include "refrast/sampling/cube_map.h"
#include "refrast/sampling/lookups.h"

namespace refrast::model {
namespace {

constexpr double lodLimit = 127;

float operandAt(const uint32_t* row, size_t lane) { return row ? asFloat(row[lane]) : 0; }

double notNan(double value) { return std::isnan(value) ? 0 : value; }

uint32_t axisCount(const Texture& texture) { return texture.isCube() ? 3 : texture.dimensions(); }

// Vulkan spec, textures-projection.
float projected(const ImageOperands& operands, const uint32_t* row, size_t lane) {
  const float value = operandAt(row, lane);
  return operands.projection ? value / operandAt(operands.projection, lane) : value;
}

Coordinates coordinatesAt(const Texture& texture, const ImageOperands& operands, size_t lane) {
  Coordinates point = {};
  for (uint32_t a = 0; a < axisCount(texture); ++a) {
    point[a] = projected(operands, operands.coordinate[a], lane);
  }
  return point;
}

// Vulkan spec, textures-cubemap-face-selection, which only recommends how to break ties.
int32_t faceOf(const Choices& choices, const Coordinates& direction) {
  int major = choices.cubeTiesToX ? 0 : 2;
  for (const int axis : {1, 2 - major}) {
    if (std::abs(direction[axis]) > std::abs(direction[major])) major = axis;
  }
  return 2 * major + (direction[major] < 0);
}

// (sc, tc, |rc|).
Coordinates onFace(int32_t face, const Coordinates& v) {
  const CubeFace& f = cubeFaces[face];
  return {f.sSign * v[f.sAxis], f.tSign * v[f.tAxis], f.majorSign * v[f.majorAxis]};
}

// Vulkan spec, textures-cube-map-coordinate-transform.
Coordinates derivativeOnFace(const Choices& choices, const Coordinates& direction,
                             const Coordinates& change) {
  const int32_t face = faceOf(choices, direction);
  const Coordinates p = onFace(face, direction), d = onFace(face, change);
  return {(d[0] - p[0] / p[2] * d[2]) / (2 * p[2]), (d[1] - p[1] / p[2] * d[2]) / (2 * p[2]), 0};
}

// By the series of atanh, so that every machine gives the same bits.
double binaryLog(double x) {
  if (!(x > 0x1p-127 && x < 0x1p127)) return x > 1 ? lodLimit : -lodLimit;
  const auto bits = std::bit_cast<int64_t>(x);
  const auto exponent = static_cast<int>(bits >> 52) - 1023;
  const double m = std::bit_cast<double>(bits - exponent * (int64_t{1} << 52)),
               z = (m - 1) / (m + 1);
  double series = 0;
#pragma GCC unroll 10
  for (int odd = 19; odd > 0; odd -= 2) series = series * z * z + 1.0 / odd;
  return exponent + 2 * z * series / std::numbers::ln2;
}

// Vulkan spec, textures-scale-factor, along one axis of the screen.
class Scale {
 public:
  Scale(ScaleFactor kind, const Coordinates& derivative, const VkExtent3D& extent) {
    const double u = std::abs(notNan(derivative[0] * extent.width)),
                 v = std::abs(notNan(derivative[1] * extent.height)),
                 w = std::abs(notNan(derivative[2] * extent.depth));
    least_ = std::max({u, v, w});
    most_ = std::numbers::sqrt2 * (u + v + w);
    rho_ = std::array{std::sqrt(u * u + v * v + w * w), least_, u + v + w,
                      most_}[static_cast<size_t>(kind)];
  }

  double rho() const { return rho_; }

  // The spec fixes the weight between levels, so a shortcut is legal only as a part of rho. Each
  // curve is continuous and monotonic, and stays so within rho's bounds.
  double lod(LodCurve curve) const {
    const double exact = binaryLog(rho_), whole = std::floor(exact);
    if (curve == LodCurve::exact || std::abs(exact) >= lodLimit) return exact;
    const double fraction = curve == LodCurve::linearLog
                                ? std::ldexp(rho_, -static_cast<int>(whole)) - 1
                                : bounded(2 * (exact - whole) - 0.5, 0, 1);
    return bounded(whole + fraction, binaryLog(least_), binaryLog(most_));
  }

 private:
  double least_, most_, rho_;
};

class Footprint {
 public:
  Footprint(const Choices& choices, const Texture& texture, const ImageOperands& operands,
            size_t lane)
      : choices_(choices), texture_(texture), operands_(operands), lane_(lane) {}

  // Returns log2(rho_max / eta), and sets the lookup's taps.
  double baseLod(const Sampler& sampler, Lookup& lookup) const {
    const bool byQuad = choices_.cubeLodByQuad && !operands_.gradientX[0];
    const auto scale = [&](size_t step) {
      return Scale(choices_.scaleFactor, derivative(step, byQuad ? lane_ & ~size_t{3} : lane_),
                   texture_.levels[0].extent);
    };
    const Scale x = scale(1), y = scale(2);
    const double lod = std::max(x.lod(choices_.lodCurve), y.lod(choices_.lodCurve));
    const Anisotropy method = choices_.anisotropy;
    if (!sampler.info.anisotropyEnable || method == Anisotropy::none ||
        texture_.format->isInteger()) {
      return lod;
    }
    // Vulkan spec, textures-texel-anisotropic-filtering.
    const double limit = bounded(sampler.info.maxAnisotropy, 1, maxAnisotropy);
    const double minor = std::max(std::min(x.rho(), y.rho()), method == Anisotropy::full ? 0. : 1.);
    double eta = bounded(std::max(x.rho(), y.rho()) / minor, 1, limit);
    lookup.taps = static_cast<int>(std::ceil(eta));
    if (method == Anisotropy::powersOfTwo) {
      eta = lookup.taps = static_cast<int>(std::bit_ceil(static_cast<uint32_t>(lookup.taps)));
    }
    if (method == Anisotropy::elliptical && texture_.dimensions() == 2 && !texture_.isCube() &&
        !operands_.dref && sampler.reductionMode == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE &&
        sampler.info.minFilter == VK_FILTER_LINEAR && sampler.info.magFilter == VK_FILTER_LINEAR) {
      lookup.taps = 1;
      lookup.ellipse = {derivative(1, lane_), derivative(2, lane_)};
    }
    const int gaps = method == Anisotropy::wide ? std::max(lookup.taps - 1, 1) : lookup.taps + 1;
    lookup.tapStep = derivative(x.rho() > y.rho() ? 1 : 2, lane_);
    for (double& each : lookup.tapStep) each = std::isfinite(each) ? each / gaps : 0;
    return lod - binaryLog(eta);
  }

 private:
  // Along x (step 1) or y (step 2). On a cube it is taken at the direction of `faceLane`.
  Coordinates derivative(size_t step, size_t faceLane) const {
    Coordinates change = {};
    const auto& gradient = step == 1 ? operands_.gradientX : operands_.gradientY;
    if (gradient[0]) {
      for (size_t a = 0; a < 3; ++a) change[a] = operandAt(gradient[a], lane_);
    } else {
      size_t anchor = lane_;
      if (choices_.coarseDerivatives && choices_.coarsePair != CoarsePair::fine) {
        anchor = choices_.coarsePair == CoarsePair::first ? lane_ & ~size_t{3} : lane_ | 3;
      }
      const Coordinates from = at(anchor & ~step), to = at(anchor | step);
      for (size_t a = 0; a < 3; ++a) change[a] = to[a] - from[a];
    }
    return texture_.isCube() ? derivativeOnFace(choices_, at(faceLane), change) : change;
  }

  Coordinates at(size_t lane) const { return coordinatesAt(texture_, operands_, lane); }

  const Choices& choices_;
  const Texture& texture_;
  const ImageOperands& operands_;
  size_t lane_;
};

}  // namespace

Lookup placeLookup(const Choices& choices, const Texture& texture, const ImageOperands& operands,
                   size_t lane) {
  Lookup lookup{.point = coordinatesAt(texture, operands, lane),
                .dref = projected(operands, operands.dref, lane)};
  if (texture.isArray()) {
    const uint32_t each = texture.isCube() ? 6 : 1, last = texture.layerCount / each - 1;
    const double a = bounded(operandAt(operands.coordinate[axisCount(texture)], lane), 0, last);
    lookup.layer = static_cast<int32_t>(
        each * (choices.layerTiesUp ? std::floor(a + 0.5) : std::nearbyint(a)));
  }
  if (texture.isCube()) {
    const int32_t face = faceOf(choices, lookup.point);
    const Coordinates p = onFace(face, lookup.point);
    lookup.layer += face;
    lookup.point = {0.5 * p[0] / p[2] + 0.5, 0.5 * p[1] / p[2] + 0.5, 0};
  }
  for (double& each : lookup.point) each = notNan(each);
  return lookup;
}

// Vulkan spec, textures-level-of-detail-operation and textures-image-level-selection.
Lookup placeLookupWithLod(const Choices& choices, const Texture& texture, const Sampler& sampler,
                          const ImageOperands& operands, size_t lane) {
  Lookup lookup = placeLookup(choices, texture, operands, lane);
  const VkSamplerCreateInfo& info = sampler.info;
  const double base = operands.lod
                          ? notNan(operandAt(operands.lod, lane))
                          : Footprint(choices, texture, operands, lane).baseLod(sampler, lookup);
  const double bias = notNan(double{info.mipLodBias} + operandAt(operands.bias, lane));
  const auto snapped = [&](double lod) {
    return roundFixed(lod, choices.mipmapBits, choices.lodRounding);
  };
  const double unclamped = base + bounded(bias, -choices.largestLodBias, choices.largestLodBias);
  double lod = std::max(unclamped, notNan(info.minLod));
  if (operands.minLod) lod = std::max(lod, notNan(operandAt(operands.minLod, lane)));
  lookup.unclampedLod = snapped(unclamped);
  lookup.lod = snapped(std::min(lod, notNan(info.maxLod)));
  lookup.level = bounded(lookup.lod, 0, texture.levelCount - 1);
  if (info.mipmapMode == VK_SAMPLER_MIPMAP_MODE_NEAREST || texture.format->isInteger()) {
    lookup.level =
        choices.levelTiesUp ? std::floor(lookup.level + 0.5) : std::ceil(lookup.level + 0.5) - 1;
  }
  return lookup;
}

}  // namespace refrast::model
