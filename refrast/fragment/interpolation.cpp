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

  static HWY_INLINE Planes broadcast(const Interpolant& p) {
    return {floats(p.x0),        floats(p.y0),        floats(p.b1x),
            floats(p.b1y),       floats(p.b2x),       floats(p.b2y),
            floats(p.oneOverW0), floats(p.oneOverW1), floats(p.oneOverW2)};
  }

  HWY_INLINE Position inBlock(uint32_t lane) const {
    const auto& corner = blockCorners[batch_.pixel[lane] / blockLanes];
    const uint32_t part = width == blockLanes ? 0 : lane % blockLanes;
    return withOffset(laneXs(part) + floats(corner[0]), laneYs(part) + floats(corner[1]), lane);
  }

  // Sums of centres and snapped vertices are exact, so their order may be the one that hoists most.
  HWY_INLINE Position fromFirstVertex(const Planes& planes, uint32_t lane) const {
    if (width < blockLanes || job_.offsetX) {
      const Position at = inBlock(lane);
      return {at.x - planes.x0, at.y - planes.y0};
    }
    const auto& corner = blockCorners[batch_.pixel[lane] / blockLanes];
    return {laneXs(0) + floats(0.5f) - planes.x0 + floats(corner[0]),
            laneYs(0) + floats(0.5f) - planes.y0 + floats(corner[1])};
  }

  // Lanes of whole blocks of one primitive.
  HWY_INLINE void runUniform(uint32_t first, uint32_t end) const {
    const Interpolant& p = interpolants_[batch_.primitive[first]];
    const bool affine = p.oneOverW0 == p.oneOverW1 && p.oneOverW0 == p.oneOverW2;
    for (const VaryingGroup& group : job_.varyings) {
      if (group.perspective && !affine) {
        fillUniform<true>(group, p, first, end);
      } else {
        fillUniform<false>(group, p, first, end);
      }
    }
    if (!hasBuiltIns_) return;
    const Planes planes = broadcast(p);
    const auto depth = [&]() HWY_ATTR {
      return FourWords{asWords(floats(p.z0)), asWords(floats(p.zx)), asWords(floats(p.zy)), {}};
    };
    for (uint32_t lane = first; lane < end; lane += width) {
      const Position at = inBlock(lane);
      storeBuiltIns(planes, at, linearWeights(planes, {at.x - planes.x0, at.y - planes.y0}), depth,
                    lane);
    }
  }

  template <bool Divides>
  HWY_INLINE void fillUniform(const VaryingGroup& group, const Interpolant& p, uint32_t first,
                              uint32_t end) const {
    const Planes planes = broadcast(p);
    const std::array<uint32_t*, 4> rows = group.rows;
    Floats atFirst[4], toSecond[4], toThird[4], sum = hn::Zero(df);
    REFRAST_UNROLL
    for (uint32_t c = 0; c < 4; ++c) {
      const auto value = [&](int k) HWY_ATTR {
        return floats(view_.vertices->read<float>(p.vertices[k] + group.firstWord + c));
      };
      atFirst[c] = value(0);
      toSecond[c] = value(1) - atFirst[c];
      toThird[c] = value(2) - atFirst[c];
      sum += toSecond[c] + toThird[c];
    }
    for (uint32_t lane = first; lane < end; lane += width) {
      const Weights linear = linearWeights(planes, fromFirstVertex(planes, lane));
      const Weights weights = Divides ? perspectiveWeights(planes, linear) : linear;
      REFRAST_UNROLL
      for (uint32_t c = 0; c < 4; ++c) {
        if (rows[c]) store(weigh(atFirst[c], toSecond[c], toThird[c], weights), rows[c] + lane);
      }
    }
    if (HWY_LIKELY(std::isfinite(hn::GetLane(sum)))) return;
    for (uint32_t* row : rows) {
      for (uint32_t lane = first; row && lane < end; lane += width) {
        store(withOneNan(loadFloats(row + lane)), row + lane);
      }
    }
  }

  // Four words of each lane's Interpolant.
  template <size_t Offset>
  HWY_INLINE FourWords loadPlanes(uint32_t lane) const {
    const auto* bytes = reinterpret_cast<const uint8_t*>(interpolants_) + Offset;
    const uint32_t* primitives = batch_.primitive + lane;
    return loadTransposed([&](uint32_t i) { return bytes + primitives[i] * sizeof(Interpolant); });
  }

  // One vector of lanes with any primitives and pixels.
  HWY_NOINLINE void runMixed(uint32_t lane) const {
    const FourWords origin = loadPlanes<offsetof(Interpolant, x0)>(lane);
    const FourWords slopes = loadPlanes<offsetof(Interpolant, b1x)>(lane);
    const FourWords vertices = loadPlanes<offsetof(Interpolant, vertices)>(lane);
    const Planes planes = {asFloats(origin.a), asFloats(origin.b), asFloats(slopes.a),
                           asFloats(slopes.b), asFloats(slopes.c), asFloats(slopes.d),
                           asFloats(origin.c), asFloats(origin.d), asFloats(vertices.d)};
    const Words pixel = load(batch_.pixel + lane);
    const Position at = withOffset(toFloats(pixelXs(pixel)), toFloats(pixelYs(pixel)), lane);
    const Weights linear = linearWeights(planes, {at.x - planes.x0, at.y - planes.y0});
    const Weights divided = perspectiveWeights(planes, linear);
    const FloatMask affine = isAffine(planes);
    const Weights perspective = {hn::IfThenElse(affine, linear.second, divided.second),
                                 hn::IfThenElse(affine, linear.third, divided.third)};
    for (const VaryingGroup& group : job_.varyings) {
      fillMixed(group, group.perspective ? perspective : linear, lane);
    }
    if (!hasBuiltIns_) return;
    const auto depth = [&]() HWY_ATTR { return loadPlanes<offsetof(Interpolant, z0)>(lane); };
    storeBuiltIns(planes, at, linear, depth, lane);
  }

  HWY_INLINE FourWords loadVarying(const VaryingGroup& group, int k, uint32_t lane) const {
    const uint32_t* words = view_.vertices->at(group.firstWord);
    const uint32_t* primitives = batch_.primitive + lane;
    return loadTransposed(
        [&](uint32_t i) { return words + interpolants_[primitives[i]].vertices[k]; });
  }

  HWY_INLINE void fillMixed(const VaryingGroup& group, Weights weights, uint32_t lane) const {
    const FourWords v0 = loadVarying(group, 0, lane), v1 = loadVarying(group, 1, lane);
    const FourWords v2 = loadVarying(group, 2, lane);
    fillRow(group.rows[0], lane, v0.a, v1.a, v2.a, weights);
    fillRow(group.rows[1], lane, v0.b, v1.b, v2.b, weights);
    fillRow(group.rows[2], lane, v0.c, v1.c, v2.c, weights);
    fillRow(group.rows[3], lane, v0.d, v1.d, v2.d, weights);
  }

  static HWY_INLINE void fillRow(uint32_t* row, uint32_t lane, Words first, Words second,
                                 Words third, Weights weights) {
    if (!row) return;
    const Floats at = asFloats(first);
    store(withOneNan(weigh(at, asFloats(second) - at, asFloats(third) - at, weights)), row + lane);
  }

  const InterpolationJob job_;
  const FragmentBatch& batch_;
  const TileView& view_;
  const Interpolant* interpolants_;
  bool hasBuiltIns_ = false;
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
