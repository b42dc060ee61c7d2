// Projection, cube map faces, derivatives, the scale factor, the LOD and the choice of level.
#include <algorithm>

#include "refrast/sampling/lookups.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "refrast/sampling/level_of_detail.cpp"
#include <hwy/foreach_target.h>

#include "refrast/format/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace refrast::HWY_NAMESPACE {
namespace {

using namespace vectors;

struct Vector3 {
  Floats x, y, z;
};

using Rows = std::array<const uint32_t*, 3>;

HWY_INLINE Floats loadOrZero(const uint32_t* row, size_t lane) {
  return row ? loadFloats(row + lane) : floats(0);
}

HWY_INLINE Vector3 load(const Rows& rows, size_t lane) {
  return {loadOrZero(rows[0], lane), loadOrZero(rows[1], lane), loadOrZero(rows[2], lane)};
}

HWY_INLINE void store(const Vector3& v, std::array<Lookups::Row<float>, 3>& rows, size_t i) {
  hn::Store(withoutNan(v.x), df, &rows[0][i]);
  hn::Store(withoutNan(v.y), df, &rows[1][i]);
  hn::Store(withoutNan(v.z), df, &rows[2][i]);
}

HWY_INLINE Vector3 select(FloatMask mask, const Vector3& a, const Vector3& b) {
  return {hn::IfThenElse(mask, a.x, b.x), hn::IfThenElse(mask, a.y, b.y),
          hn::IfThenElse(mask, a.z, b.z)};
}

// The coordinate operand, less the array layer.
class Coordinates {
 public:
  Coordinates(const Texture& texture, const ImageOperands& operands)
      : axes_(texture.isCube() ? 3 : texture.dimensions()), operands_(operands) {
    std::copy_n(operands.coordinate.begin(), axes_, rows_.begin());
  }

  const uint32_t* layerRow() const { return operands_.coordinate[axes_]; }

  // Vulkan spec, textures-projection.
  HWY_INLINE Floats project(Floats value, size_t lane) const {
    return operands_.projection ? value / loadFloats(operands_.projection + lane) : value;
  }
  HWY_INLINE Vector3 at(size_t lane) const {
    const Vector3 v = load(rows_, lane);
    return {project(v.x, lane), project(v.y, lane), project(v.z, lane)};
  }

  // The derivative along x (Step 1) or y (Step 2), fine within a quad. Its sign does not matter.
  template <size_t Step>
  HWY_INLINE Vector3 derivative(const Vector3& here, size_t lane) const {
    const Rows& gradient = Step == 1 ? operands_.gradientX : operands_.gradientY;
    if (gradient[0]) return load(gradient, lane);
#if HWY_TARGET == HWY_SCALAR
    const Vector3 next = at(lane ^ Step);
#else
    const Vector3 next = {across<Step>(here.x), across<Step>(here.y), across<Step>(here.z)};
#endif
    return {next.x - here.x, next.y - here.y, next.z - here.z};
  }

 private:
#if HWY_TARGET != HWY_SCALAR
  template <size_t Step>
  static HWY_INLINE Floats across(Floats value) {
    return Step == 1 ? hn::Shuffle2301(value) : hn::Shuffle1032(value);
  }
#endif

  uint32_t axes_;
  const ImageOperands& operands_;
  Rows rows_ = {};
};

// Vulkan spec, textures-cubemap-face-selection: the rules of cube_map.h, a vector at a time.
class CubeFaces {
 public:
  explicit CubeFaces(const Vector3& direction) {
    const Floats x = hn::Abs(direction.x), y = hn::Abs(direction.y), z = hn::Abs(direction.z);
    isZ_ = hn::And(z >= x, z >= y);
    isY_ = hn::AndNot(isZ_, y >= x);
    const Floats major =
        hn::IfThenElse(isZ_, direction.z, hn::IfThenElse(isY_, direction.y, direction.x));
    sign_ = hn::IfThenElse(major < floats(0), floats(-1), floats(1));
    point_ = onFace(direction);
  }

  Floats face() const {
    return hn::IfThenElse(isZ_, floats(4), hn::IfThenElseZero(isY_, floats(2))) +
           hn::IfThenElseZero(sign_ < floats(0), floats(1));
  }

  Vector3 coordinate() const {
    const Floats half = floats(0.5f);
    return {half * (point_.x / point_.z) + half, half * (point_.y / point_.z) + half, floats(0)};
  }

  Vector3 derivative(const Vector3& ofDirection) const {
    const Vector3 d = onFace(ofDirection);
    const Floats scale = floats(0.5f) / point_.z;
    return {scale * (d.x - point_.x / point_.z * d.z), scale * (d.y - point_.y / point_.z * d.z),
            floats(0)};
  }

 private:
  // (sc, tc, |rc|).
  Vector3 onFace(const Vector3& v) const {
    return select(isZ_, {sign_ * v.x, hn::Neg(v.y), sign_ * v.z},
                  select(isY_, {v.x, sign_ * v.z, sign_ * v.y},
                         {hn::Neg(sign_ * v.z), hn::Neg(v.y), sign_ * v.x}));
  }

  FloatMask isZ_, isY_;
  Floats sign_;
  Vector3 point_;
};

// For x >= 0: exact at powers of two and within 1e-6 elsewhere. 0 gives -127 and infinity 128.
HWY_INLINE Floats logarithm2(Floats x) {
  const Ints bits = hn::BitCast(di, x);
  const Ints exponent = hn::ShiftRight<23>(bits - ints(asWord(0.70710678f)));
  const Floats mantissa = hn::BitCast(df, bits - hn::ShiftLeft<23>(exponent));
  // log2(m) = 2 / ln(2) * (z + z^3 / 3 + z^5 / 5 + ...), where z = (m - 1) / (m + 1).
  const Floats z = (mantissa - floats(1)) / (mantissa + floats(1)), square = z * z;
  const Floats series = floats(2.88539008f) +
                        square * (floats(0.96179669f) +
                                  square * (floats(0.57707802f) + square * floats(0.41219858f)));
  return toFloats(exponent) + z * series;
}

HWY_INLINE Floats squaredLength(const Vector3& derivative, const VkExtent3D& extent) {
  const Floats u = derivative.x * floats(extent.width), v = derivative.y * floats(extent.height),
               w = derivative.z * floats(extent.depth);
  return withoutNan(u * u + v * v + w * w);
}

// Vulkan spec, textures-scale-factor. Returns log2(rho_max / eta).
HWY_INLINE Floats baseLod(const Texture& texture, const Sampler& sampler, const Vector3& dx,
                          const Vector3& dy, Lookups& lookups, size_t i) {
  const VkExtent3D& extent = texture.levels[0].extent;
  const Floats x = squaredLength(dx, extent), y = squaredLength(dy, extent);
  Floats square = hn::Max(x, y);
  if (lookups.anisotropic) {
    // Samples closer than a texel add nothing, so eta is at most rho_max.
    const float limit = std::clamp(sampler.info.maxAnisotropy, 1.0f, maxAnisotropy);
    const Floats ratio = clamped(square / hn::Max(hn::Min(x, y), floats(1)), 1, limit * limit);
    // The margin keeps rounding errors from adding a sample.
    hn::Store(hn::Ceil(hn::Sqrt(ratio) - floats(0x1p-10f)), df, &lookups.sampleCount[i]);
    store(select(x > y, dx, dy), lookups.majorAxis, i);
    square = square / ratio;
  }
  return floats(0.5f) * logarithm2(square);
}

// Vulkan spec, textures-level-of-detail-operation and textures-image-level-selection.
HWY_INLINE void selectLevel(const Texture& texture, const VkSamplerCreateInfo& info,
                            const ImageOperands& operands, Floats base, Lookups& lookups,
                            size_t i) {
  const size_t lane = lookups.first + i;
  const Floats bias = floats(info.mipLodBias) + loadOrZero(operands.bias, lane);
  const Floats unclamped = base + clamped(bias, -maxLodBias, maxLodBias);
  Floats lod = hn::Max(unclamped, withoutNan(floats(info.minLod)));
  if (operands.minLod) lod = hn::Max(lod, withoutNan(loadFloats(operands.minLod + lane)));
  lod = hn::Min(lod, withoutNan(floats(info.maxLod)));
  Floats level = clamped(lod, 0, texture.levelCount - 1);
  if (info.mipmapMode == VK_SAMPLER_MIPMAP_MODE_NEAREST || texture.format->isInteger()) {
    level = hn::Ceil(level + floats(0.5f)) - floats(1);
  }
  hn::Store(unclamped, df, &lookups.unclampedLod[i]);
  hn::Store(lod, df, &lookups.lod[i]);
  hn::Store(level, df, &lookups.level[i]);
}

// Without a sampler there is no LOD.
void prepareLookups(const Texture& texture, const Sampler* sampler, const ImageOperands& operands,
                    Lookups& lookups) {
  const Coordinates coordinates(texture, operands);
  const bool isCube = texture.isCube(), isArray = texture.isArray();
  const uint32_t layersEach = isCube ? 6 : 1, lastLayer = texture.layerCount / layersEach - 1;
  for (size_t i = 0; i < lookups.count; i += lanes) {
    const size_t lane = lookups.first + i;
    Vector3 here = coordinates.at(lane);
    Vector3 dx = here, dy = here;
    const bool needsDerivatives = sampler && !operands.lod;
    if (needsDerivatives) {
      dx = coordinates.derivative<1>(here, lane);
      dy = coordinates.derivative<2>(here, lane);
    }
    Floats layer = floats(0);
    if (isArray) {
      layer = hn::Round(clamped(loadOrZero(coordinates.layerRow(), lane), 0, lastLayer)) *
              floats(layersEach);
    }
    if (isCube) {
      const CubeFaces faces(here);
      layer = layer + faces.face();
      here = faces.coordinate();
      dx = faces.derivative(dx);
      dy = faces.derivative(dy);
    }
    store(here, lookups.coordinate, i);
    hn::Store(wholeToInts(layer), di, &lookups.layer[i]);
    if (operands.dref) {
      hn::Store(coordinates.project(loadFloats(operands.dref + lane), lane), df, &lookups.dref[i]);
    }
    if (!sampler) continue;
    const Floats base = needsDerivatives ? baseLod(texture, *sampler, dx, dy, lookups, i)
                                         : withoutNan(loadFloats(operands.lod + lane));
    selectLevel(texture, sampler->info, operands, base, lookups, i);
  }
}

}  // namespace
}  // namespace refrast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace refrast {

HWY_EXPORT(prepareLookups);

void placeLookups(const Texture& texture, const ImageOperands& operands, Lookups& lookups) {
  HWY_DYNAMIC_DISPATCH(prepareLookups)(texture, nullptr, operands, lookups);
}

void placeLookupsWithLod(const Texture& texture, const Sampler& sampler,
                         const ImageOperands& operands, Lookups& lookups) {
  lookups.anisotropic = sampler.info.anisotropyEnable && sampler.info.maxAnisotropy > 1 &&
                        !operands.lod && !texture.format->isInteger();
  HWY_DYNAMIC_DISPATCH(prepareLookups)(texture, &sampler, operands, lookups);
}

}  // namespace refrast
#endif
