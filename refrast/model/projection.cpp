#include "refrast/model/projection.h"

#include <cstring>

namespace refrast::model {
namespace {

// In pixels: how far a guard band reaches from the viewport's centre, and any vertex from 0.
constexpr double guardBandReach = 1 << 14, farthestVertex = 1 << 16;

}  // namespace

Projection::Projection(const Choices& choices, const FixedState& fixed, uint32_t viewport)
    : choices_(choices),
      bits_(choices.coarseLines && fixed.primitiveClass == PrimitiveClass::line
                ? 4
                : choices.subpixelBits),
      volume_(fixed.viewports[viewport]),
      layout_(fixed.pipeline.rasterLayout),
      clipsToVolume_(fixed.primitiveClass != PrimitiveClass::point || !choices.unclippedPoints),
      scissor_(toRect(fixed.graphics->scissors[viewport]).intersect(fixed.framebuffer.area)) {
  const bool fills = fixed.fragment.raster.shape == Shape::triangle;
  if (fills && choices.distancesBySample) layout_.clipDistances = 0;
  const bool guarded =
      fills || (fixed.primitiveClass == PrimitiveClass::line && choices.unclippedLines);

  // Vulkan spec, limits-viewportSubPixelBits.
  const VkViewport& given = fixed.graphics->viewports[viewport];
  const Position start = {given.x, given.y}, size = {given.width, given.height};
  FinePoint low, high;
  for (size_t axis = 0; axis < 2; ++axis) {
    const double from = roundFixed(start[axis], choices.viewportBits, choices.snapping);
    const double to = roundFixed(start[axis] + size[axis], choices.viewportBits, choices.snapping);
    scale_[axis] = (to - from) / 2;
    offset_[axis] = (to + from) / 2;
    low[axis] = snap(std::min(from, to));
    high[axis] = snap(std::max(from, to));
    const double band = bounded(guardBandReach / std::abs(scale_[axis]), 1, choices.guardBand);
    volume_.maximum[axis] = guarded ? static_cast<float>(band) : 1;
    volume_.minimum[axis] = -volume_.maximum[axis];
  }
  const double depths = double{given.maxDepth} - given.minDepth;
  scale_[2] = fixed.graphics->negativeOneToOne ? depths / 2 : depths;
  offset_[2] = given.minDepth + (depths - scale_[2]);
  if (!fills || choices.guardBand == 1) return;
  const std::array<FinePoint, 4> box = {low, {high[0], low[1]}, high, {low[0], high[1]}};
  for (size_t i = 0; i < 4; ++i)
    sides_.push_back(halfPlane(box[i], box[(i + 1) % 4], choices.ties));
}

int64_t Projection::snap(double pixels) const {
  return static_cast<int64_t>(roundFixed(pixels, bits_, choices_.snapping) * finePixel);
}

uint32_t Projection::outcode(const ClipPosition& position) const {
  uint32_t code = 0;
  const double w = position[3];
  for (size_t axis = 0; clipsToVolume_ && axis < (volume_.clipsDepth ? 3 : 2); ++axis) {
    if (position[axis] < (axis < 2 ? volume_.minimum[axis] : volume_.minimumZ) * w) {
      code |= outsideMinX << 2 * axis;
    }
    if (position[axis] > (axis < 2 ? volume_.maximum[axis] : 1) * w)
      code |= outsideMaxX << 2 * axis;
  }
  return code;
}

// Vulkan spec, fundamentals-floating-point: each step may round, but not one with 1 or 0.
double Projection::transform(const std::array<double, 4>& position, size_t axis) const {
  const auto step = [&](double result, bool exact) {
    return exact ? result : roundFloat(result, choices_.fixedFunctionBits);
  };
  const double device = step(position[axis] / position[3], position[3] == 1);
  const double scaled =
      step(device * scale_[axis], std::abs(device) == 1 || std::abs(scale_[axis]) == 1);
  return step(scaled + offset_[axis], scaled == 0 || offset_[axis] == 0);
}

void Projection::clip(const Primitive& primitive, std::vector<Corner>& corners) {
  corners.clear();
  // The clipper finds a vertex's Outcode in its first word.
  words_.resize(size_t{3} * layout_.words);
  std::array<ClipSource, 3> sources;
  size_t count = 0;
  for (; count < 3 && primitive.vertices[count]; ++count) {
    uint32_t* words = &words_[count * layout_.words];
    std::copy_n(primitive.vertices[count], layout_.words, words);
    std::memcpy(sources[count].position.data(), words, sizeof(ClipPosition));
    words[0] = outcode(sources[count].position);
    sources[count].words = words;
  }
  for (const ClipVertex& vertex : clipper_.clip(volume_, layout_, {sources.data(), count})) {
    Corner corner{.z = transform(vertex.position, 2),
                  .oneOverW = 1 / vertex.position[3],
                  .perspective = vertex.weights,
                  .isCut = vertex.source == ClipVertex::made};
    for (size_t axis = 0; axis < 2; ++axis) {
      corner.exact[axis] =
          bounded(transform(vertex.position, axis), -farthestVertex, farthestVertex);
      corner.snapped[axis] = snap(corner.exact[axis]);
    }
    // Vulkan spec, vertexpostproc-clipping-shader-outputs.
    for (size_t i = 0; i < count; ++i) {
      corner.linear[i] = vertex.weights[i] * sources[i].position[3] / vertex.position[3];
    }
    corners.push_back(corner);
  }
}

}  // namespace refrast::model
