// Coordinates are whole subpixels held in doubles, so every product of two is exact.
#include "refrast/raster/setup.h"

#include <bit>
#include <cmath>

#include "refrast/raster/bresenham.h"
#include "refrast/raster/sample_locations.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "refrast/raster/setup.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "refrast/raster/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace refrast::HWY_NAMESPACE {
namespace {

using namespace simd;

constexpr hn::CappedTag<double, blockLanes / 2> dd;
constexpr hn::Rebind<int32_t, decltype(dd)> halfInts;
constexpr hn::Rebind<float, decltype(dd)> halfFloats;
using Doubles = hn::Vec<decltype(dd)>;

// One block's worth of primitives, with a row for each value.
struct alignas(64) Rows {
  int32_t x[3][blockLanes], y[3][blockLanes];  // From the tile's corner.
  float z[3][blockLanes], oneOverW[3][blockLanes];
  int32_t radius[blockLanes];
  float b1x[blockLanes], b1y[blockLanes], b2x[blockLanes], b2y[blockLanes];
  float zx[blockLanes], zy[blockLanes];
};

struct Point {
  Doubles x, y;
};

// What the functions below fill in: the lanes from `lane` of `rows`, and from `column` of `edges`.
struct Target {
  const TileView& view;
  std::span<const SampleLocation> samples;
  SampleReach reach;
  Rows& rows;
  EdgeFunctions& edges;
  uint32_t lane = 0, column = 0;
};

HWY_INLINE Doubles doubles(double value) { return hn::Set(dd, value); }
HWY_INLINE Doubles widen(const int32_t* row) { return hn::PromoteTo(dd, hn::Load(halfInts, row)); }
HWY_INLINE Doubles widen(const float* row) { return hn::PromoteTo(dd, hn::Load(halfFloats, row)); }
HWY_INLINE void narrow(Doubles value, int32_t* row) {
  hn::Store(hn::DemoteTo(halfInts, value), halfInts, row);
}
HWY_INLINE void narrow(Doubles value, float* row) {
  hn::Store(hn::DemoteTo(halfFloats, value), halfFloats, row);
}

HWY_INLINE Point vertex(const Target& to, int k) {
  return {widen(to.rows.x[k] + to.lane), widen(to.rows.y[k] + to.lane)};
}

// Vulkan spec, primsrast-polygons-basic, with the top-left rule for ties. The inside is where
// `direction` x (sample - `from`) is positive.
HWY_INLINE void setEdge(const Target& to, int edge, Point from, Point direction) {
  const Doubles zero = hn::Zero(dd), a = hn::Neg(direction.y), b = direction.x;
  const auto topLeft = hn::Or(a > zero, hn::And(a == zero, b > zero));
  const Doubles atCorner = hn::IfThenZeroElse(topLeft, doubles(-1)) - a * from.x - b * from.y;
  narrow(a, to.edges.a[edge] + to.column);
  narrow(b, to.edges.b[edge] + to.column);
  const Doubles limit = doubles(EdgeFunctions::limit);
  for (size_t s = 0; s < to.samples.size(); ++s) {
    const Doubles steps = a * doubles(to.samples[s].x) + b * doubles(to.samples[s].y);
    const Doubles c = hn::Floor(atCorner * doubles(1.0 / subpixels) + steps * doubles(1.0 / 16));
    narrow(hn::Min(hn::Max(c, hn::Neg(limit)), limit), to.edges.c[s][edge] + to.column);
  }
}

HWY_INLINE void setRange(Doubles low, Doubles high, SampleReach reach, int32_t start, int32_t end,
                         int32_t* firstBlock, int32_t* lastBlock) {
  const auto toPixel = [](Doubles value, int32_t offset) HWY_ATTR {
    return hn::ShiftRight<subpixelBits>(hn::DemoteTo(halfInts, value) + hn::Set(halfInts, offset));
  };
  const auto first = hn::Max(toPixel(low, reach.low), hn::Set(halfInts, start));
  const auto last = hn::Min(toPixel(high, reach.high), hn::Set(halfInts, end - 1));
  hn::Store(hn::ShiftRight<2>(first), halfInts, firstBlock);
  hn::Store(hn::IfThenElse(last < first, hn::Set(halfInts, -1), hn::ShiftRight<2>(last)), halfInts,
            lastBlock);
}

HWY_INLINE void setBox(const Target& to, Point low, Point high) {
  const Rect& scissor = to.view.scissor;
  EdgeFunctions& edges = to.edges;
  setRange(low.x, high.x, to.reach, scissor.x0, scissor.x1, edges.firstX + to.column,
           edges.lastX + to.column);
  setRange(low.y, high.y, to.reach, scissor.y0, scissor.y1, edges.firstY + to.column,
           edges.lastY + to.column);
}

// `b1` and `b2` are the gradients of the weights, for each pixel.
HWY_INLINE void setPlanes(const Target& to, Point b1, Point b2, Doubles dz1, Doubles dz2) {
  Rows& rows = to.rows;
  narrow(b1.x, rows.b1x + to.lane);
  narrow(b1.y, rows.b1y + to.lane);
  narrow(b2.x, rows.b2x + to.lane);
  narrow(b2.y, rows.b2y + to.lane);
  narrow(dz1 * b1.x + dz2 * b2.x, rows.zx + to.lane);
  narrow(dz1 * b1.y + dz2 * b2.y, rows.zy + to.lane);
}

HWY_INLINE Doubles depthChange(const Target& to, int k) {
  return widen(to.rows.z[k] + to.lane) - widen(to.rows.z[0] + to.lane);
}

HWY_INLINE void setUpTriangles(const Target& to) {
  const Point p0 = vertex(to, 0), p1 = vertex(to, 1), p2 = vertex(to, 2);
  const Point d1 = {p1.x - p0.x, p1.y - p0.y}, d2 = {p2.x - p0.x, p2.y - p0.y};
  const Doubles area = d1.x * d2.y - d2.x * d1.y;
  const Doubles sign = hn::CopySignToAbs(doubles(1), area);
  setEdge(to, 0, p0, {d1.x * sign, d1.y * sign});
  setEdge(to, 1, p1, {(p2.x - p1.x) * sign, (p2.y - p1.y) * sign});
  setEdge(to, 2, p2, {(p0.x - p2.x) * sign, (p0.y - p2.y) * sign});
  setBox(to, {hn::Min(p0.x, hn::Min(p1.x, p2.x)), hn::Min(p0.y, hn::Min(p1.y, p2.y))},
         {hn::Max(p0.x, hn::Max(p1.x, p2.x)), hn::Max(p0.y, hn::Max(p1.y, p2.y))});
  // Vulkan spec, primsrast-polygon-barycentrics.
  const Doubles scale = doubles(subpixels) / area;
  setPlanes(to, {d2.y * scale, hn::Neg(d2.x * scale)}, {hn::Neg(d1.y * scale), d1.x * scale},
            depthChange(to, 1), depthChange(to, 2));
}

// The parallelogram from `a` to `b` that reaches `side` either way; (b - a) x side is positive.
HWY_INLINE void setParallelogram(const Target& to, Point a, Point b, Point side) {
  const Point along = {b.x - a.x, b.y - a.y};
  setEdge(to, 0, {a.x - side.x, a.y - side.y}, along);
  setEdge(to, 1, b, side);
  setEdge(to, 2, {a.x + side.x, a.y + side.y}, {hn::Neg(along.x), hn::Neg(along.y)});
  setEdge(to, 3, a, {hn::Neg(side.x), hn::Neg(side.y)});
  const Point margin = {hn::Abs(side.x), hn::Abs(side.y)};
  setBox(to, {hn::Min(a.x, b.x) - margin.x, hn::Min(a.y, b.y) - margin.y},
         {hn::Max(a.x, b.x) + margin.x, hn::Max(a.y, b.y) + margin.y});
}

// Vulkan spec, primsrast-lines-basic. The rectangle's corners are snapped like vertices.
HWY_INLINE void setUpLines(const Target& to, float lineWidth) {
  const Point a = vertex(to, 0), b = vertex(to, 1), d = {b.x - a.x, b.y - a.y};
  // A line of no length gets edges that cover nothing.
  const Doubles inverseSquare = doubles(1) / hn::Max(d.x * d.x + d.y * d.y, doubles(1));
  const Doubles zero = hn::Zero(dd);
  const Doubles toSide = doubles(lineWidth * 0.5 * subpixels) * hn::Sqrt(inverseSquare);
  setParallelogram(to, a, b, {hn::Round(hn::Neg(d.y) * toSide), hn::Round(d.x * toSide)});
  const Doubles scale = doubles(subpixels) * inverseSquare;
  setPlanes(to, {d.x * scale, d.y * scale}, {zero, zero}, depthChange(to, 1), zero);
}

// Vulkan spec, primsrast-points-basic.
HWY_INLINE void setUpPoints(const Target& to) {
  const Point centre = vertex(to, 0);
  const Doubles radius = widen(to.rows.radius + to.lane), zero = hn::Zero(dd);
  setParallelogram(to, {centre.x - radius, centre.y}, {centre.x + radius, centre.y},
                   {zero, radius});
  const Doubles inverseSize = doubles(0.5 * subpixels) / radius;
  setPlanes(to, {inverseSize, zero}, {zero, inverseSize}, zero, zero);
}

HWY_NOINLINE void loadVertices(const TileView& view, const BinnedPrimitive* primitives, int corners,
                               Rows& rows) {
  const uint32_t* arena = view.vertices->at(0);
  for (int k = 0; k < corners; ++k) {
    for (uint32_t i = 0; i < blockLanes; i += width) {
      const FourWords v =
          loadTransposed([&](uint32_t lane) { return arena + primitives[i + lane].vertices[k]; });
      const Ints x = hn::ShiftRight<WindowVertex::outcodeBits>(asInts(v.a));
      hn::Store(x - ints(view.x * subpixels), di, rows.x[k] + i);
      hn::Store(asInts(v.b) - ints(view.y * subpixels), di, rows.y[k] + i);
      hn::Store(asFloats(v.c), df, rows.z[k] + i);
      hn::Store(asFloats(v.d), df, rows.oneOverW[k] + i);
    }
  }
}

HWY_INLINE void storeInterpolants(const Rows& rows, const BinnedPrimitive* primitives, int corners,
                                  Interpolant* interpolants) {
  constexpr size_t stride = sizeof(Interpolant) / 4;
  for (uint32_t i = 0; i < blockLanes; i += width) {
    const auto row = [i](const float* values)
                         HWY_ATTR { return asWords(hn::Load(df, values + i)); };
    const auto pixels = [i](const int32_t* fixed) HWY_ATTR {
      return asWords(hn::ConvertTo(df, hn::Load(di, fixed + i)) * floats(1.0f / subpixels));
    };
    const FourWords binned = loadTransposed([&](uint32_t lane) { return primitives + i + lane; });
    auto* out = reinterpret_cast<uint32_t*>(interpolants + i);
    storeTransposed(
        {pixels(rows.x[0]), pixels(rows.y[0]), row(rows.oneOverW[0]), row(rows.oneOverW[1])}, out,
        stride);
    storeTransposed({row(rows.b1x), row(rows.b1y), row(rows.b2x), row(rows.b2y)}, out + 4, stride);
    storeTransposed({binned.a, binned.b, binned.c, row(rows.oneOverW[corners - 1])}, out + 8,
                    stride);
    storeTransposed({row(rows.z[0]), row(rows.zx), row(rows.zy), binned.d}, out + 12, stride);
  }
}

void setUpInLanes(const RasterRules& rules, const TileView& view, const BinnedPrimitive* primitives,
                  uint32_t count, EdgeFunctions& edges, Interpolant* interpolants) {
  Rows rows;
  const uint32_t samples = rules.coverageSamples();
  Target to{view, standardSampleLocations(samples), sampleReach(samples), rows, edges};
  const int corners = rules.shape == Shape::triangle ? 3 : 2;
  for (uint32_t first = 0; first < count; first += blockLanes) {
    loadVertices(view, primitives + first, corners, rows);
    for (uint32_t i = 0; i < blockLanes && rules.shape == Shape::point; ++i) {
      rows.radius[i] = pointRadius(rules, view.vertices->at(primitives[first + i].vertices[0]));
    }
    for (to.lane = 0; to.lane < blockLanes; to.lane += hn::MaxLanes(dd)) {
      to.column = first + to.lane;
      switch (rules.shape) {
        case Shape::triangle: setUpTriangles(to); break;
        case Shape::point: setUpPoints(to); break;
        default: setUpLines(to, rules.lineWidth);
      }
    }
    storeInterpolants(rows, primitives + first, corners, interpolants + first);
  }
}

}  // namespace
}  // namespace refrast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace refrast {

HWY_EXPORT(setUpInLanes);

void setUpPrimitives(const RasterRules& rules, const TileView& view,
                     const BinnedPrimitive* primitives, uint32_t count, EdgeFunctions& edges,
                     Interpolant* interpolants) {
  HWY_DYNAMIC_DISPATCH(setUpInLanes)(rules, view, primitives, count, edges, interpolants);
  for (uint32_t i = 0; i < count && (rules.biased || rules.exactPointCentres); ++i) {
    Interpolant& planes = interpolants[i];
    const auto info = view.vertices->read<PrimitiveInfo>(planes.infoOffset());
    planes.z0 += info.depthBias;
    planes.x0 += info.snapError[0];
    planes.y0 += info.snapError[1];
  }
  for (uint32_t i = 0; i < count && rules.shape == Shape::bresenhamLine; ++i) {
    BresenhamLine(*view.vertices, primitives[i].vertices, rules.lineWidth).setEdges(view, edges, i);
  }
}

// The standard locations span the same range in x as in y.
SampleReach sampleReach(uint32_t samples) {
  int32_t nearest = subpixels, furthest = 0;
  for (const SampleLocation& location : standardSampleLocations(samples)) {
    nearest = std::min(nearest, location.x * subpixels / 16);
    furthest = std::max(furthest, location.x * subpixels / 16);
  }
  return {subpixels - 1 - furthest, -1 - nearest};
}

int32_t pointRadius(const RasterRules& rules, const uint32_t* vertex) {
  if (rules.pointSizeWord == VertexLayout::absent) return subpixels / 2;
  const auto size = std::bit_cast<float>(vertex[rules.pointSizeWord]);
  const float supported = size >= 1 ? std::min(size, maxPrimitiveWidth) : 1;
  return static_cast<int32_t>(std::nearbyint(supported * (0.5f * subpixels)));
}

}  // namespace refrast
#endif
