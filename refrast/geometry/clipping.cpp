#include "refrast/geometry/clipping.h"

#include <cmath>
#include <cstring>

#include "refrast/format/numeric.h"

namespace refrast {
namespace {

// Planes are numbered as the bits of Outcode: the minimum and the maximum of x, y and z.
constexpr int axisOf(int plane) { return plane / 2; }
constexpr bool isMaximum(int plane) { return plane % 2 != 0; }

ClipVertex intersection(const ClipVertex& a, double toA, const ClipVertex& b, double toB) {
  const double weightA = toB / (toB - toA), weightB = toA / (toA - toB);
  ClipVertex cut{.source = ClipVertex::made};
  for (int i = 0; i < 4; ++i) cut.position[i] = weightA * a.position[i] + weightB * b.position[i];
  for (int i = 0; i < 3; ++i) cut.weights[i] = weightA * a.weights[i] + weightB * b.weights[i];
  return cut;
}

}  // namespace

std::span<const ClipVertex> Clipper::clip(const Viewport& viewport, const VertexLayout& layout,
                                          std::span<const ClipSource> sources) {
  viewport_ = &viewport;
  layout_ = &layout;
  sources_ = sources;
  if (isCulled()) return {};
  vertices_.clear();
  for (const ClipSource& source : sources) {
    const auto [x, y, z, w] = source.position;
    ClipVertex vertex{{x, y, z, w}, {}, static_cast<int>(vertices_.size())};
    vertex.weights[vertex.source] = 1;
    vertices_.push_back(vertex);
  }
  // The near plane comes first, since it takes away most of what has no projection.
  for (int plane : {4, 5, 0, 1, 2, 3}) {
    if (axisOf(plane) == 2 && !viewport.clipsDepth) continue;
    clipToPlane([&](const ClipVertex& vertex) { return viewVolumeSide(vertex, plane); },
                [&](ClipVertex& cut) {
                  cut.position[axisOf(plane)] = planeFactor(plane) * cut.position[3];
                });
  }
  for (uint32_t i = 0; i < layout.clipDistances; ++i) {
    clipToPlane(
        [&](const ClipVertex& vertex) { return distanceSide(vertex, layout.clipDistance + i); },
        [](ClipVertex&) {});
  }
  // Only the eye itself is left with w = 0, and what passes through it is seen edge on.
  const auto projects = [](const ClipVertex& vertex) { return vertex.position[3] > 0; };
  if (vertices_.size() < sources.size() ||
      !std::all_of(vertices_.begin(), vertices_.end(), projects)) {
    return {};
  }
  return vertices_;
}

// Positions that are not finite give undefined results. Here they give nothing.
bool Clipper::isCulled() const {
  for (const ClipSource& source : sources_) {
    for (float coordinate : source.position) {
      if (!std::isfinite(coordinate)) return true;
    }
  }
  for (uint32_t i = 0; i < layout_->cullDistances; ++i) {
    const auto isNegative = [&](const ClipSource& source) {
      return asFloat(source.words[layout_->cullDistance + i]) < 0;
    };
    if (std::all_of(sources_.begin(), sources_.end(), isNegative)) return true;
  }
  return false;
}

double Clipper::planeFactor(int plane) const {
  if (axisOf(plane) == 2) return isMaximum(plane) ? 1 : viewport_->minimumZ;
  return (isMaximum(plane) ? viewport_->maximum : viewport_->minimum)[axisOf(plane)];
}

// A source is on the side that its Outcode says, as it is for neighbours that are not clipped.
Clipper::Side Clipper::viewVolumeSide(const ClipVertex& vertex, int plane) const {
  const double beyond = vertex.position[axisOf(plane)] - planeFactor(plane) * vertex.position[3];
  const double distance = isMaximum(plane) ? -beyond : beyond;
  if (vertex.source == ClipVertex::made) return {distance, distance >= 0};
  const bool inside = (sources_[vertex.source].words[0] >> plane & 1) == 0;
  return {inside ? std::max(distance, 0.0) : std::min(distance, 0.0), inside};
}

Clipper::Side Clipper::distanceSide(const ClipVertex& vertex, uint32_t word) const {
  double distance = 0;
  for (size_t i = 0; i < sources_.size(); ++i) {
    constexpr float largest = std::numeric_limits<float>::max();
    const float value = asFloat(sources_[i].words[word]);
    distance +=
        vertex.weights[i] * (std::isnan(value) ? -largest : std::clamp(value, -largest, largest));
  }
  return {distance, distance >= 0};
}

// Sutherland and Hodgman, "Reentrant polygon clipping". A line is a polygon that is not closed.
template <class SideOf, class Fix>
void Clipper::clipToPlane(SideOf sideOf, Fix moveOntoPlane) {
  next_.clear();
  for (size_t i = 0; i < vertices_.size(); ++i) {
    const ClipVertex& a = vertices_[i];
    const Side sideA = sideOf(a);
    if (sideA.inside) next_.push_back(a);
    if (i + 1 == vertices_.size() && sources_.size() < 3) break;
    const ClipVertex& b = vertices_[(i + 1) % vertices_.size()];
    const Side sideB = sideOf(b);
    // An inside vertex that lies on the plane is the cut itself.
    if (sideA.inside == sideB.inside || (sideA.inside ? sideA : sideB).distance == 0) continue;
    next_.push_back(intersection(a, sideA.distance, b, sideB.distance));
    moveOntoPlane(next_.back());
  }
  vertices_.swap(next_);
}

double Clipper::weigh(const std::array<double, 3>& weights, uint32_t word) const {
  double sum = 0;
  for (size_t i = 0; i < sources_.size(); ++i) {
    if (weights[i] != 0) sum += weights[i] * asFloat(sources_[i].words[word]);
  }
  return std::isnan(sum) ? std::numeric_limits<double>::quiet_NaN() : sum;
}

void Clipper::writeVertex(const ClipVertex& vertex, std::span<const Interpolation> modes,
                          const ClipSource& provoking, uint32_t* words) const {
  if (vertex.source == ClipVertex::made) {
    const WindowVertex window = viewport_->project(vertex.position);
    std::memcpy(words, &window, sizeof window);
  } else {
    std::memcpy(words, sources_[vertex.source].words, sizeof(WindowVertex));
  }
  std::array<double, 3> linearWeights = {};
  for (size_t i = 0; i < sources_.size(); ++i) {
    linearWeights[i] = vertex.weights[i] * sources_[i].position[3] / vertex.position[3];
  }
  for (uint32_t word = sizeof(WindowVertex) / 4; word < modes.size(); ++word) {
    if (modes[word] == Interpolation::flat) {
      words[word] = provoking.words[word];
    } else if (vertex.source != ClipVertex::made) {
      words[word] = sources_[vertex.source].words[word];
    } else {
      const bool linear = modes[word] == Interpolation::noPerspective;
      words[word] =
          asWord(static_cast<float>(weigh(linear ? linearWeights : vertex.weights, word)));
    }
  }
}

}  // namespace refrast
