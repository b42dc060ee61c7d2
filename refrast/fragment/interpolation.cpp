// A slot of one primitive broadcasts its values, and any other loads them lane by lane. Both then
// do the same arithmetic, so a fragment's inputs do not depend on what it is batched with.
#include "refrast/fragment/interpolation.h"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "refrast/fragment/interpolation.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "refrast/raster/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace refrast::HWY_NAMESPACE {
namespace {

using namespace simd;

// The parts of an Interpolant, for each lane.
struct Planes {
  Floats x0, y0, b1x, b1y, b2x, b2y, oneOverW0, oneOverW1, oneOverW2;
};

struct Position {
  Floats x, y;
};

// Of the second and third vertex.
struct Weights {
  Floats second, third;
};

HWY_INLINE Weights linearWeights(const Planes& planes, Position fromFirst) {
  return {fromFirst.x * planes.b1x + fromFirst.y * planes.b1y,
          fromFirst.x * planes.b2x + fromFirst.y * planes.b2y};
}

HWY_INLINE FloatMask isAffine(const Planes& planes) {
  return hn::And(planes.oneOverW0 == planes.oneOverW1, planes.oneOverW0 == planes.oneOverW2);
}

HWY_INLINE Floats oneOverW(const Planes& planes, Weights linear) {
  return (floats(1) - linear.second - linear.third) * planes.oneOverW0 +
         (linear.second * planes.oneOverW1 + linear.third * planes.oneOverW2);
}

// Vulkan spec, triangle_perspective_interpolation, where the vertices' w differ.
HWY_INLINE Weights perspectiveWeights(const Planes& planes, Weights linear) {
  const Floats w = floats(1) / oneOverW(planes, linear);
  return {linear.second * planes.oneOverW1 * w, linear.third * planes.oneOverW2 * w};
}

// From the first vertex's value and the others' differences from it, so a constant stays exact.
HWY_INLINE Floats weigh(Floats first, Floats toSecond, Floats toThird, Weights weights) {
  return first + (weights.second * toSecond + weights.third * toThird);
}

// Which of two NaNs survives an operation depends on the order that the compiler gives them.
HWY_INLINE Floats withOneNan(Floats value) {
  return hn::IfThenElse(hn::IsNaN(value), asFloats(words(ir::quietNan)), value);
}

class Interpolator {
 public:
  Interpolator(const InterpolationJob& job, const FragmentBatch& batch, const TileView& view,
               const Interpolant* interpolants)
      : job_(job), batch_(batch), view_(view), interpolants_(interpolants) {
    for (const uint32_t* row : job.fragCoord) hasBuiltIns_ |= row != nullptr;
    for (const uint32_t* row : job.pointCoord) hasBuiltIns_ |= row != nullptr;
    for (const VaryingRow& varying : job.varyings) hasLinear_ |= !varying.perspective;
  }

  HWY_INLINE void run() {
    for (uint32_t slot = 0; slot < batch_.slotCount;) {
      const uint32_t first = slot * blockLanes;
      if (!batch_.slots[slot++].onePrimitive) {
        for (uint32_t lane = first; lane < first + blockLanes; lane += width) runMixed(lane);
        continue;
      }
      while (slot < batch_.slotCount && batch_.slots[slot].onePrimitive &&
             batch_.primitive[slot * blockLanes] == batch_.primitive[first]) {
        ++slot;
      }
      runUniform(first, slot * blockLanes);
    }
  }

 private:
  HWY_INLINE Position withOffset(Floats x, Floats y, uint32_t lane) const {
    if (!job_.offsetX) return {x + floats(0.5f), y + floats(0.5f)};
    return {x + loadFloats(job_.offsetX + lane), y + loadFloats(job_.offsetY + lane)};
  }

  // `depth` gives z0, zx and zy.
  template <class Depth>
  HWY_INLINE void storeBuiltIns(const Planes& planes, Position at, Weights linear, Depth depth,
                                uint32_t lane) const {
    const auto& [x, y, z, w] = job_.fragCoord;
    if (x) store(at.x + floats(static_cast<float>(view_.x)), x + lane);
    if (y) store(at.y + floats(static_cast<float>(view_.y)), y + lane);
    if (z) {
      const FourWords plane = depth();
      const Floats change =
          (at.x - planes.x0) * asFloats(plane.b) + (at.y - planes.y0) * asFloats(plane.c);
      store(withOneNan(asFloats(plane.a) + change), z + lane);
    }
    if (w) {
      store(
          withOneNan(hn::IfThenElse(isAffine(planes), planes.oneOverW0, oneOverW(planes, linear))),
          w + lane);
    }
    if (job_.pointCoord[0]) store(linear.second + floats(0.5f), job_.pointCoord[0] + lane);
    if (job_.pointCoord[1]) store(linear.third + floats(0.5f), job_.pointCoord[1] + lane);
  }

  // Lanes of whole blocks of one primitive.
  HWY_INLINE void runUniform(uint32_t first, uint32_t end) {
    const Interpolant p = interpolants_[batch_.primitive[first]];
    const Planes planes = {floats(p.x0),        floats(p.y0),        floats(p.b1x),
                           floats(p.b1y),       floats(p.b2x),       floats(p.b2y),
                           floats(p.oneOverW0), floats(p.oneOverW1), floats(p.oneOverW2)};
    const bool affine = p.oneOverW0 == p.oneOverW1 && p.oneOverW0 == p.oneOverW2;
    const auto depth = [&]() HWY_ATTR {
      return FourWords{asWords(floats(p.z0)), asWords(floats(p.zx)), asWords(floats(p.zy)), {}};
    };
    const bool hasLinear = hasLinear_, hasBuiltIns = hasBuiltIns_;
    for (uint32_t lane = first; lane < end; lane += width) {
      const auto& corner = blockCorners[batch_.pixel[lane] / blockLanes];
      const Position at = withOffset(laneXs(lane % blockLanes) + floats(corner[0]),
                                     laneYs(lane % blockLanes) + floats(corner[1]), lane);
      const Weights linear = linearWeights(planes, {at.x - planes.x0, at.y - planes.y0});
      if (hasLinear) storeWeights(linear, weights_[0], lane);
      storeWeights(affine ? linear : perspectiveWeights(planes, linear), weights_[1], lane);
      if (hasBuiltIns) storeBuiltIns(planes, at, linear, depth, lane);
    }
    for (const VaryingRow& varying : job_.varyings) fillUniform(varying, p, first, end);
  }

  using WeightRows = uint32_t[2][batchLanes];

  static HWY_INLINE void storeWeights(Weights weights, WeightRows& rows, uint32_t lane) {
    store(weights.second, rows[0] + lane);
    store(weights.third, rows[1] + lane);
  }

  HWY_INLINE void fillUniform(const VaryingRow& varying, const Interpolant& p, uint32_t first,
                              uint32_t end) const {
    const auto value = [&](int k) {
      return view_.vertices->read<float>(p.vertices[k] + varying.word);
    };
    const float atFirst = value(0), toSecond = value(1) - atFirst, toThird = value(2) - atFirst;
    const WeightRows& rows = weights_[varying.perspective];
    uint32_t* out = varying.row;
    for (uint32_t lane = first; lane < end; lane += width) {
      store(weigh(floats(atFirst), floats(toSecond), floats(toThird),
                  {loadFloats(rows[0] + lane), loadFloats(rows[1] + lane)}),
            out + lane);
    }
    if (std::isfinite(toSecond + toThird)) return;
    for (uint32_t lane = first; lane < end; lane += width) {
      store(withOneNan(loadFloats(out + lane)), out + lane);
    }
  }

  // One vector of lanes with any primitives and pixels.
  HWY_INLINE void runMixed(uint32_t lane) const {
    const auto group = [&](size_t offset) HWY_ATTR {
      const auto* bytes = reinterpret_cast<const uint8_t*>(interpolants_) + offset;
      return loadTransposed(
          [&](uint32_t i) { return bytes + batch_.primitive[lane + i] * sizeof(Interpolant); });
    };
    const FourWords origin = group(offsetof(Interpolant, x0));
    const FourWords slopes = group(offsetof(Interpolant, b1x));
    const FourWords vertices = group(offsetof(Interpolant, vertices));
    const Planes planes = {asFloats(origin.a), asFloats(origin.b), asFloats(slopes.a),
                           asFloats(slopes.b), asFloats(slopes.c), asFloats(slopes.d),
                           asFloats(origin.c), asFloats(origin.d), asFloats(vertices.d)};
    const Words pixel = load(batch_.pixel + lane);
    const Position at = withOffset(toFloats(pixelXs(pixel)), toFloats(pixelYs(pixel)), lane);
    const Weights linear = linearWeights(planes, {at.x - planes.x0, at.y - planes.y0});
    if (hasBuiltIns_) {
      const auto depth = [&]() HWY_ATTR { return group(offsetof(Interpolant, z0)); };
      storeBuiltIns(planes, at, linear, depth, lane);
    }
    const Weights divided = perspectiveWeights(planes, linear);
    const FloatMask affine = isAffine(planes);
    const Weights weights[] = {linear,
                               {hn::IfThenElse(affine, linear.second, divided.second),
                                hn::IfThenElse(affine, linear.third, divided.third)}};
    alignas(64) uint32_t offsets[3][width];
    store(vertices.a, offsets[0]);
    store(vertices.b, offsets[1]);
    store(vertices.c, offsets[2]);
    fillMixed(offsets, weights, lane);
  }

  HWY_INLINE void fillMixed(const uint32_t (&offsets)[3][width], const Weights* weights,
                            uint32_t lane) const {
    Floats values[4][3];
    uint32_t loaded = ~0u;
    for (const VaryingRow& varying : job_.varyings) {
      if (varying.word / 4 != loaded) {
        loaded = varying.word / 4;
        const uint32_t* group = view_.vertices->at(4 * loaded);
        for (int k = 0; k < 3; ++k) {
          const FourWords four = loadTransposed([&](uint32_t i) { return group + offsets[k][i]; });
          values[0][k] = asFloats(four.a);
          values[1][k] = asFloats(four.b);
          values[2][k] = asFloats(four.c);
          values[3][k] = asFloats(four.d);
        }
      }
      const Floats* at = values[varying.word % 4];
      store(withOneNan(weigh(at[0], at[1] - at[0], at[2] - at[0], weights[varying.perspective])),
            varying.row + lane);
    }
  }

  const InterpolationJob job_;
  const FragmentBatch& batch_;
  const TileView& view_;
  const Interpolant* interpolants_;
  bool hasBuiltIns_ = false, hasLinear_ = false;
  alignas(64) WeightRows weights_[2];  // Linear, and with perspective.
};

void interpolateInLanes(const InterpolationJob& job, const FragmentBatch& batch,
                        const TileView& view, const Interpolant* interpolants) {
  Interpolator(job, batch, view, interpolants).run();
}

}  // namespace
}  // namespace refrast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace refrast {

HWY_EXPORT(interpolateInLanes);

void interpolate(const InterpolationJob& job, const FragmentBatch& batch, const TileView& view,
                 const Interpolant* interpolants) {
  HWY_DYNAMIC_DISPATCH(interpolateInLanes)(job, batch, view, interpolants);
}

}  // namespace refrast
#endif
