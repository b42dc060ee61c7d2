#include "refrast/model/figure.h"

#include "refrast/format/numeric.h"

namespace refrast::model {

// Vulkan spec, primsrast-polygons-basic: of two polygons with a common edge, one has its samples.
HalfPlane halfPlane(const FinePoint& from, const FinePoint& to, Ties ties) {
  const int64_t a = from[1] - to[1], b = to[0] - from[0];
  const auto [major, minor] = std::array<FinePoint, 6>{
      {{a, b}, {a, -b}, {-a, b}, {-a, -b}, {b, a}, {-b, -a}}}[static_cast<size_t>(ties)];
  const bool ownsEdge = major > 0 || (major == 0 && minor > 0);
  return {a, b, -a * from[0] - b * from[1] - (ownsEdge ? 0 : 1)};
}

int64_t turnOf(const FinePoint& a, const FinePoint& b, const FinePoint& c) {
  return (b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1]);
}

double Primitive::weigh(const Weights& weights, uint32_t word) const {
  double sum = -0.0;
  for (size_t i = 0; i < 3 && vertices[i]; ++i) {
    if (weights[i] != 0) sum += weights[i] * asFloat(vertices[i][word]);
  }
  return std::isnan(sum) ? NAN : sum;
}

bool Figure::setOutline(std::span<const FinePoint> outline, Ties ties, const Rect& scissor) {
  const int64_t turn = turnOf(outline[0], outline[1], outline[2]);
  FinePoint low = outline[0], high = outline[0];
  for (size_t i = 0; i < outline.size(); ++i) {
    const FinePoint &from = outline[i], &to = outline[(i + 1) % outline.size()];
    edges[i] = turn > 0 ? halfPlane(from, to, ties) : halfPlane(to, from, ties);
    for (size_t axis = 0; axis < 2; ++axis) {
      low[axis] = std::min(low[axis], from[axis]);
      high[axis] = std::max(high[axis], from[axis]);
    }
  }
  const auto pixel = [](int64_t fine) { return static_cast<int32_t>(fine >> fineBits); };
  pixels =
      scissor.intersect({pixel(low[0]), pixel(low[1]), pixel(high[0]) + 1, pixel(high[1]) + 1});
  return turn != 0 && !pixels.empty();
}

bool Figure::contains(const FinePoint& point) const {
  return std::ranges::all_of(edges, [&](const HalfPlane& edge) {
    return edge.a * point[0] + edge.b * point[1] + edge.c >= 0;
  });
}

Rect Figure::rowsBetween(int32_t y0, int32_t y1) const {
  Rect rows = pixels.intersect({pixels.x0, y0, pixels.x1, y1});
  for (const HalfPlane& edge : edges) {
    if (edge.a == 0) continue;
    const int64_t best = edge.c + edge.b * finePixel * (edge.b > 0 ? y1 : y0);
    const auto x = static_cast<int32_t>(
        std::clamp<int64_t>(-best / edge.a / finePixel, pixels.x0 - 2, pixels.x1 + 2));
    if (edge.a > 0) rows.x0 = std::max(rows.x0, x - 1);
    if (edge.a < 0) rows.x1 = std::min(rows.x1, x + 1);
  }
  return rows;
}

Weights Figure::cornerWeights(Position position) const {
  if (replicatesData) position = steps->onMiddle(position);
  const double x = position[0] - origin[0], y = position[1] - origin[1];
  const double b1 = x * second[0] + y * second[1], b2 = x * third[0] + y * third[1];
  return {1 - b1 - b2, b1, b2};
}

double Figure::depthAt(const Position& position) const {
  const Weights b = cornerWeights(position);
  const double z = corners[0].z;
  return z + (b[1] * (corners[1].z - z) + b[2] * (corners[2].z - z)) + primitive.depthBias;
}

// Vulkan spec, triangle_perspective_interpolation and triangle_linear_interpolation.
FigureData Figure::dataAt(const Position& position) const {
  const Weights b = cornerWeights(position);
  FigureData data = {};
  for (size_t k = 0; k < 3; ++k) data.oneOverW += b[k] * corners[k].oneOverW;
  for (size_t k = 0; k < 3; ++k) {
    const double divided = b[k] * corners[k].oneOverW / data.oneOverW;
    for (size_t i = 0; i < 3; ++i) {
      data.perspective[i] += divided * corners[k].perspective[i];
      data.linear[i] += b[k] * corners[k].linear[i];
    }
  }
  return data;
}

}  // namespace refrast::model
