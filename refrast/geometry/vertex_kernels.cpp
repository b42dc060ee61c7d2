#include "refrast/geometry/vertex_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "refrast/geometry/vertex_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "refrast/raster/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace refrast::HWY_NAMESPACE {
namespace {

using namespace simd;

uint32_t scaleInLanes(const uint32_t* indices, uint32_t count, uint32_t stride, uint32_t first,
                      uint32_t* offsets) {
  Words largest = hn::Zero(du);
  for (uint32_t i = 0; i < paddedCount(count); i += width) {
    largest = hn::Max(largest, load(indices + i));
    store(load(indices + i) * words(stride) + words(first), offsets + i);
  }
  return hn::GetLane(hn::MaxOfLanes(du, largest));
}

void loadRowsInLanes(const uint8_t* bytes, const uint32_t* offsets, uint32_t count,
                     const Channels& channels) {
  const auto [r, g, b, a] = channels;
  for (uint32_t i = 0; i < paddedCount(count); i += width) {
    const FourWords four = loadTransposed([&](uint32_t lane) { return bytes + offsets[i + lane]; });
    if (r) store(four.a, r + i);
    if (g) store(four.b, g + i);
    if (b) store(four.c, b + i);
    if (a) store(four.d, a + i);
  }
}

void storeVerticesInLanes(std::span<const uint32_t* const> rows, uint32_t count,
                          uint32_t* vertices) {
  const size_t stride = rows.size();
  for (uint32_t i = 0; i < paddedCount(count); i += width) {
    for (size_t word = 0; word < stride; word += 4) {
      const uint32_t* const* four = &rows[word];
      storeTransposed({load(four[0] + i), load(four[1] + i), load(four[2] + i), load(four[3] + i)},
                      vertices + i * stride + word, stride);
    }
  }
}

HWY_INLINE Words where(FloatMask mask, uint32_t bits) {
  return hn::IfThenElseZero(hn::RebindMask(du, mask), words(bits));
}

// Vulkan spec, vertexpostproc-clipping.
HWY_INLINE Words outcodes(const Viewport& viewport, Floats x, Floats y, Floats z, Floats w) {
  const Words sides = where(x < floats(viewport.minimum[0]) * w, outsideMinX) |
                      where(x > floats(viewport.maximum[0]) * w, outsideMaxX) |
                      where(y < floats(viewport.minimum[1]) * w, outsideMinY) |
                      where(y > floats(viewport.maximum[1]) * w, outsideMaxY);
  const Words ends =
      where(z < floats(viewport.minimumZ) * w, viewport.clipsDepth ? +outsideMinZ : 0) |
      where(z > w, viewport.clipsDepth ? +outsideMaxZ : 0);
  const FloatMask regular = hn::And(w > hn::Zero(df), hn::IsFinite(x + y + z + w));
  return sides | ends | where(hn::Not(regular), irregular);
}

void projectInLanes(const Viewport& shared, uint32_t* vertices, uint32_t stride, uint32_t count,
                    ClipPosition* positions) {
  const Viewport viewport = shared;
  for (uint32_t i = 0; i < paddedCount(count); i += width) {
    uint32_t* first = vertices + size_t{i} * stride;
    const FourWords clip = loadTransposed([&](uint32_t lane) { return first + lane * stride; });
    storeTransposed(clip, reinterpret_cast<uint32_t*>(positions + i), 4);
    const Floats x = asFloats(clip.a), y = asFloats(clip.b), z = asFloats(clip.c);
    const Floats w = asFloats(clip.d);
    const auto transform = [&](Floats value, int axis) HWY_ATTR {
      return floats(viewport.scale[axis]) * (value / w) + floats(viewport.offset[axis]);
    };
    const auto snap = [](Floats pixels) HWY_ATTR {
      const Floats bounded = clamp(withoutNan(pixels), floats(guardBandMin), floats(guardBandMax));
      return asWords(hn::NearestInt(bounded * floats(subpixels)));
    };
    const Words xAndOutcode = hn::ShiftLeft<WindowVertex::outcodeBits>(snap(transform(x, 0))) |
                              outcodes(viewport, x, y, z, w);
    storeTransposed(
        {xAndOutcode, snap(transform(y, 1)), asWords(transform(z, 2)), asWords(floats(1) / w)},
        first, stride);
  }
}

// A number with the exact sign of a * b - c * d, for factors under 2^24. Rounding cannot reverse
// the products' order, and where it makes them equal their difference fits in 32 bits.
HWY_INLINE Floats crossProductSign(Ints a, Ints b, Ints c, Ints d) {
  const Floats left = toFloats(a) * toFloats(b), right = toFloats(c) * toFloats(d);
  const Words wrapped = asWords(a) * asWords(b) - asWords(c) * asWords(d);
  return hn::IfThenElse(left == right, toFloats(wrapped), left - right);
}

struct PixelRange {
  Ints first, last;
};

HWY_INLINE PixelRange pixelRange(const Ints (&at)[3], SampleReach reach, int32_t start,
                                 int32_t end) {
  const Ints low = hn::Min(at[0], hn::Min(at[1], at[2])) + ints(reach.low);
  const Ints high = hn::Max(at[0], hn::Max(at[1], at[2])) + ints(reach.high);
  return {hn::Max(hn::ShiftRight<subpixelBits>(low), ints(start)),
          hn::Min(hn::ShiftRight<subpixelBits>(high), ints(end - 1))};
}

HWY_INLINE Words tileOf(Ints x, Ints y) {
  return hn::ShiftRight<tileWidthBits>(asWords(x)) |
         hn::ShiftLeft<Survivors::tileYShift>(hn::ShiftRight<tileHeightBits>(asWords(y)));
}

void cullInLanes(const CullRules& shared, const uint32_t* vertices, uint32_t stride,
                 const uint32_t* indices, uint32_t count, Survivors& out) {
  const CullRules rules = shared;
  const uint32_t keepsFront = rules.cullsFront ? 0 : ~0u, keepsBack = rules.cullsBack ? 0 : ~0u;
  uint32_t survivors = 0;
  for (uint32_t i = 0; i < count; i += width) {
    Ints x[3], y[3];
    Words anyOutside = hn::Zero(du), allOutside = words(outsideAnyPlane);
    const uint32_t* triangles = indices + 3 * i;
    REFRAST_UNROLL
    for (uint32_t k = 0; k < 3; ++k) {
      const FourWords window = loadTransposed(
          [&](uint32_t lane) { return vertices + triangles[3 * lane + k] * stride; });
      x[k] = hn::ShiftRight<WindowVertex::outcodeBits>(asInts(window.a));
      y[k] = asInts(window.b);
      anyOutside |= window.a;
      allOutside &= window.a;
    }
    // Vulkan spec, primsrast-polygons-basic: this has the opposite sign to its area.
    const Floats turn = crossProductSign(x[1] - x[0], y[2] - y[0], x[2] - x[0], y[1] - y[0]);
    const FloatMask front = rules.frontIsClockwise ? turn > hn::Zero(df) : turn < hn::Zero(df);
    const PixelRange xs = pixelRange(x, rules.reach, rules.scissor.x0, rules.scissor.x1);
    const PixelRange ys = pixelRange(y, rules.reach, rules.scissor.y0, rules.scissor.y1);
    const auto clipped = (anyOutside & words(0xFF)) != hn::Zero(du);

    uint32_t kept = (toBits(df, front) & keepsFront) | (~toBits(df, front) & keepsBack);
    if (rules.cullsZeroArea) kept &= ~toBits(df, turn == hn::Zero(df));
    kept &= ~toBits(di, hn::Or(xs.last < xs.first, ys.last < ys.first));
    kept = (kept | toBits(du, clipped)) & toBits(du, allOutside == hn::Zero(du));
    kept &= (1u << std::min(count - i, width)) - 1;

    const Words triangle = hn::ShiftLeft<Survivors::flagBits>(hn::Iota(du, 0) + words(i)) |
                           where(hn::Not(front), Survivors::backFacing) |
                           hn::IfThenElseZero(clipped, words(Survivors::needsClipping));
    const Words tiles = tileOf(xs.first, ys.first) |
                        hn::ShiftLeft<Survivors::lastTileShift>(tileOf(xs.last, ys.last));
    store(hn::Compress(triangle, toMask(du, kept)), out.triangles + survivors);
    store(hn::Compress(tiles, toMask(du, kept)), out.tiles + survivors);
    survivors += std::popcount(kept);
  }
  out.count = survivors;
}

}  // namespace
}  // namespace refrast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace refrast {

HWY_EXPORT(scaleInLanes);
HWY_EXPORT(loadRowsInLanes);
HWY_EXPORT(storeVerticesInLanes);
HWY_EXPORT(projectInLanes);
HWY_EXPORT(cullInLanes);

uint32_t scaleIndices(const uint32_t* indices, uint32_t count, uint32_t stride, uint32_t first,
                      uint32_t* offsets) {
  return HWY_DYNAMIC_DISPATCH(scaleInLanes)(indices, count, stride, first, offsets);
}

void loadRows(const uint8_t* bytes, const uint32_t* offsets, uint32_t count, const Channels& rows) {
  HWY_DYNAMIC_DISPATCH(loadRowsInLanes)(bytes, offsets, count, rows);
}

void storeVertices(std::span<const uint32_t* const> rows, uint32_t count, uint32_t* vertices) {
  HWY_DYNAMIC_DISPATCH(storeVerticesInLanes)(rows, count, vertices);
}

void projectVertices(const Viewport& viewport, uint32_t* vertices, uint32_t words, uint32_t count,
                     ClipPosition* positions) {
  HWY_DYNAMIC_DISPATCH(projectInLanes)(viewport, vertices, words, count, positions);
}

void cullTriangles(const CullRules& rules, const uint32_t* vertices, uint32_t words,
                   const uint32_t* indices, uint32_t count, Survivors& out) {
  HWY_DYNAMIC_DISPATCH(cullInLanes)(rules, vertices, words, indices, count, out);
}

}  // namespace refrast
#endif
