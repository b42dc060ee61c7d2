#include "refrast/oracle/attachment/framebuffer.h"

#include "refrast/base/parallel.h"
#include "refrast/oracle/raster/coverage.h"

namespace refrast::oracle {
namespace {

constexpr int32_t fineTile = 16, coarseTile = 64;

bool mayCover(const Shapes& shapes, const Rect& pixels) {
  return std::any_of(shapes.list.begin(), shapes.list.end(), [&](const Shape& shape) {
    const std::span<const Boundary> boundaries = shapes.boundariesOf(shape);
    return !overlap(shape.bounds, pixels).isEmpty() &&
           std::none_of(boundaries.begin(), boundaries.end(),
                        [&](const Boundary& each) { return admits(each, pixels) == Truth::no; });
  });
}

}  // namespace

TexelCodes Surface::codesIn(const ImageContents& image, int32_t x, int32_t y, uint32_t layer,
                            uint32_t sample) const {
  const TexelSet stored = image.texel({first.aspect, first.mipLevel, first.arrayLayer + layer,
                                       static_cast<uint32_t>(x), static_cast<uint32_t>(y), sample});
  return codesOfStored(
      *format, format == imageFormat ? stored : reinterpretTexel(*imageFormat, *format, stored));
}

Framebuffer::Framebuffer(const Latitude& latitude, VkExtent2D extent, uint32_t layerCount,
                         uint32_t samples)
    : latitude_(latitude), layerCount_(layerCount), samples_(samples) {
  fine_.tiling = {Rect::of({{0, 0}, extent}), fineTile};
  fine_.bins.resize(fine_.tiling.count());
}

void Framebuffer::add(const Fill& fill) {
  primitives_.push_back({.fill = &fills_.emplace_back(fill)});
  bin(size() - 1, fill.rect);
}

void Framebuffer::add(std::span<const Primitive> primitives) {
  const uint32_t first = size();
  primitives_.insert(primitives_.end(), primitives.begin(), primitives.end());
  const std::vector<Rect> bounds = findBounds(first, {});
  for (uint32_t i = 0; i < bounds.size(); ++i) bin(first + i, bounds[i]);
}

std::vector<Rect> Framebuffer::findBounds(uint32_t first, const Waiver& waiver) const {
  std::vector<Rect> bounds(size() - first);
  parallelFor(
      static_cast<int64_t>(bounds.size()), 1024, [] { return std::make_unique<Shapes>(); },
      [&](Shapes& shapes, int64_t i) {
        shapes.clear();
        setUp(primitives_[first + i], 0, waiver, shapes);
        for (const Shape& shape : shapes.list) bounds[i] = enclose(bounds[i], shape.bounds);
      });
  return bounds;
}

void Framebuffer::bin(uint32_t index, const Rect& bounds) {
  const bool large = bounds.x1 - bounds.x0 > 2 * fineTile && bounds.y1 - bounds.y0 > 2 * fineTile;
  Shapes shapes;
  if (large) setUp(primitives_[index], index, {}, shapes);
  tiling().forEachIn(bounds, [&](int32_t tile) {
    if (!large || mayCover(shapes, tiling().tile(tile))) fine_.bins[tile].push_back(index);
  });
}

std::vector<uint32_t> Framebuffer::near(const Rect& pixels) const {
  std::call_once(nearOnce_, [this] {
    nearBounds_ = findBounds(0, Waiver::nearby());
    coarse_.tiling = {tiling().area, coarseTile};
    coarse_.bins.resize(coarse_.tiling.count());
    for (uint32_t i = 0; i < size(); ++i) {
      coarse_.tiling.forEachIn(nearBounds_[i],
                               [&](int32_t tile) { coarse_.bins[tile].push_back(i); });
    }
  });
  std::vector<uint32_t> found;
  for (const uint32_t index : coarse_.bins[coarse_.tiling.at(pixels.x0, pixels.y0)]) {
    if (!overlap(nearBounds_[index], pixels).isEmpty()) found.push_back(index);
  }
  return found;
}

}  // namespace refrast::oracle
