#include "refrast/geometry/post_processing.h"

#include <cmath>
#include <utility>

#include "refrast/raster/depth_bias.h"
#include "refrast/raster/stipple.h"

namespace refrast {
namespace {

// Twice the area, in subpixels, with the opposite sign to the spec's.
int64_t turnOf(const WindowVertex& a, const WindowVertex& b, const WindowVertex& c) {
  return int64_t{b.x() - a.x()} * (c.y() - a.y()) - int64_t{c.x() - a.x()} * (b.y() - a.y());
}

Rect tilePixelsOf(uint32_t tiles) {
  const auto x = [](uint32_t tile) {
    return static_cast<int32_t>(tile % (1 << Survivors::tileYShift)) * tileWidth;
  };
  const auto y = [](uint32_t tile) {
    return static_cast<int32_t>(tile >> Survivors::tileYShift) * tileHeight;
  };
  const uint32_t first = tiles % (1 << Survivors::lastTileShift),
                 last = tiles >> Survivors::lastTileShift;
  return {x(first), y(first), x(last) + tileWidth, y(last) + tileHeight};
}

}  // namespace

uint32_t* PostProcessing::begin(const DrawState& state, uint32_t viewport, uint32_t layer,
                                uint32_t vertexCount) {
  fixed_ = state.fixed.get();
  viewport_ = &fixed_->viewports[viewport];
  cull_ = fixed_->cull;
  cull_.scissor = viewport_->scissor;
  binner_.setState(&state.fragmentStates[viewport], layer);
  const RasterRules& raster = fixed_->fragment.raster;
  commonInfo_ = {.layer = layer, .viewportIndex = viewport};
  sharesInfo_ = false;
  commonInfoOffset_ = storeInfo(commonInfo_);
  sharesInfo_ = !raster.biased && !raster.stippled && !raster.exactPointCentres &&
                !fixed_->pipeline.fragment.readsPrimitiveId;
  words_ = fixed_->pipeline.rasterLayout.words;
  positions_.resize(std::max<size_t>(positions_.size(), paddedCount(vertexCount)));
  verticesOffset_ = slab_.allocate(paddedCount(vertexCount) * words_);
  return arena_.at(verticesOffset_);
}

void PostProcessing::project(uint32_t first, uint32_t count) {
  uint32_t* vertex = arena_.at(verticesOffset_ + first * words_);
  projectVertices(*viewport_, vertex, words_, count, &positions_[first]);
  const VertexLayout& layout = fixed_->pipeline.rasterLayout;
  const auto flagNegative = [&](uint32_t firstWord, uint32_t distances) {
    for (uint32_t d = 0; d < distances; ++d) {
      for (uint32_t i = 0; i < count; ++i) {
        if (!(asFloat(vertex[i * words_ + firstWord + d]) >= 0))
          vertex[i * words_] |= negativeDistance;
      }
    }
  };
  flagNegative(layout.clipDistance, layout.clipDistances);
  flagNegative(layout.cullDistance, layout.cullDistances);
}

void PostProcessing::prepareIndices(PrimitiveList& list, bool rotates) {
  if (list.size != 3) return;
  for (size_t i = 0; i < list.count() && rotates; ++i) {
    uint32_t* triangle = &list.indices[3 * i];
    std::rotate(triangle, triangle + std::exchange(list.provoking[i], 0), triangle + 3);
  }
  list.indices.resize(3 * list.count());
  list.indices.resize(size_t{3} * paddedCount(static_cast<uint32_t>(list.count())));
}

void PostProcessing::submit(const PrimitiveList& list, uint32_t firstVertex) {
  firstVertex_ = firstVertex;
  listOffset_ = verticesOffset_ + firstVertex * words_;
  if (list.size == 3) return submitTriangles(list);
  for (size_t i = 0; i < list.count(); ++i) submitPrimitive(list, i);
}

void PostProcessing::submitTriangles(const PrimitiveList& list) {
  const auto count = static_cast<uint32_t>(list.count());
  for (uint32_t first = 0; first < count; first += Survivors::capacity) {
    cullTriangles(cull_, arena_.at(listOffset_), words_, &list.indices[size_t{3} * first],
                  std::min(count - first, Survivors::capacity), survivors_);
    binSurvivors(list, first);
  }
}

// Triangles that need nothing of their own go straight from the SIMD loop to the bins.
void PostProcessing::binSurvivors(const PrimitiveList& list, uint32_t first) {
  const Shape shape = fixed_->fragment.raster.shape;
  const bool plain = sharesInfo_ && shape != Shape::point;
  const uint32_t* indices = &list.indices[size_t{3} * first];
  // Copies, which the stores to the bins cannot alias.
  const uint32_t count = survivors_.count, start = listOffset_, words = words_;
  const uint32_t commonInfo = commonInfoOffset_;
  for (uint32_t i = 0; i < count; ++i) {
    const uint32_t flags = survivors_.triangles[i], triangle = flags >> Survivors::flagBits;
    if (!plain || (flags & Survivors::needsClipping)) {
      submitPrimitive(list, first + triangle);
      continue;
    }
    const uint32_t* index = indices + 3 * triangle;
    const uint32_t a = start + index[0] * words, b = start + index[1] * words;
    const uint32_t c = start + index[2] * words,
                   info = commonInfo | (flags & Survivors::backFacing);
    const uint32_t tiles = survivors_.tiles[i], last = tiles >> Survivors::lastTileShift;
    const bool oneTile = static_cast<uint16_t>(tiles) == last;
    const uint32_t x = last % (1 << Survivors::tileYShift), y = last >> Survivors::tileYShift;
    if (shape == Shape::triangle) {
      if (oneTile) {
        binner_.add({{a, b, c}, info}, x, y);
      } else {
        binner_.add({{a, b, c}, info}, tilePixelsOf(tiles));
      }
      continue;
    }
    for (const BinnedPrimitive& edge :
         {BinnedPrimitive{{a, b, a}, info}, {{b, c, a}, info}, {{c, a, a}, info}}) {
      if (oneTile) {
        binner_.add(edge, x, y);
      } else {
        bin(edge, 2, cull_.reach);
      }
    }
  }
}

void PostProcessing::submitPrimitive(const PrimitiveList& list, size_t primitive) {
  const std::span<const uint32_t> indices(&list.indices[primitive * list.size], list.size);
  const uint32_t provoking = offsetOf(indices[list.provoking[primitive]]);
  const uint32_t idWord = fixed_->pipeline.rasterLayout.primitiveId;
  PrimitiveInfo info = commonInfo_;
  info.id = idWord == VertexLayout::absent ? list.ids[primitive] : *arena_.at(provoking + idWord);
  if (list.continuesStrip.empty() || !list.continuesStrip[primitive]) stippleCounter_ = 0;
  clip(indices, list.provoking[primitive]);
  if (corners_.empty()) return;
  switch (list.size) {
    case 1: return drawPoint(corners_[0], provoking, info, 0);
    case 2: return drawLine(corners_[0].offset, corners_[1].offset, provoking, info, 0);
    default: return drawPolygon(info);
  }
}

// Sets corners_. Vertices that clipping writes all have the provoking vertex's flat values.
void PostProcessing::clip(std::span<const uint32_t> indices, uint32_t provoking) {
  corners_.clear();
  std::array<ClipSource, 3> sources;
  uint32_t anyOutside = 0, allOutside = outsideAnyPlane;
  for (size_t k = 0; k < indices.size(); ++k) {
    const uint32_t offset = offsetOf(indices[k]);
    sources[k] = {positions_[firstVertex_ + indices[k]], arena_.at(offset)};
    const auto [x, y, z, w] = sources[k].position;
    corners_.push_back({offset, {x, y, z, w}});
    anyOutside |= window(offset).outcode();
    allOutside &= window(offset).outcode();
  }
  if (anyOutside == 0) return;
  corners_.clear();
  if (allOutside != 0) return;
  const LinkedPipeline& pipeline = fixed_->pipeline;
  for (const ClipVertex& vertex :
       clipper_.clip(*viewport_, pipeline.rasterLayout, {sources.data(), indices.size()})) {
    corners_.push_back({slab_.allocate(words_), vertex.position});
    clipper_.writeVertex(vertex, pipeline.rasterModes, sources[provoking],
                         arena_.at(corners_.back().offset));
  }
}

// Vulkan spec, primsrast-polygons-basic and primsrast-polygonmode.
void PostProcessing::drawPolygon(PrimitiveInfo info) {
  polygon_.clear();
  for (const Corner& corner : corners_) polygon_.push_back(window(corner.offset));
  int64_t turn = 0;
  for (size_t i = 2; i < polygon_.size(); ++i)
    turn += turnOf(polygon_[0], polygon_[i - 1], polygon_[i]);
  const bool front = cull_.frontIsClockwise ? turn > 0 : turn < 0;
  if (front ? cull_.cullsFront : cull_.cullsBack) return;
  const uint32_t facing = front ? 0 : BinnedPrimitive::backFacing, provoking = corners_[0].offset;
  const RasterRules& raster = fixed_->fragment.raster;
  if (raster.biased) {
    info.depthBias = depthBias(*fixed_->graphics,
                               fixed_->framebuffer.targets[Framebuffer::depth].format, polygon_);
  }
  if (raster.shape == Shape::triangle) return fillPolygon(storeInfo(info) | facing, turn);
  for (size_t i = 0; i < corners_.size(); ++i) {
    if (raster.shape == Shape::point) {
      drawPoint(corners_[i], provoking, info, facing);
    } else {
      drawLine(corners_[i].offset, corners_[(i + 1) % corners_.size()].offset, provoking, info,
               facing);
    }
  }
}

// Snapping can leave a clipped polygon slightly concave. A fan covers it once only if none of its
// triangles is turned over, so the apex is chosen for that.
void PostProcessing::fillPolygon(uint32_t info, int64_t turn) {
  const size_t size = polygon_.size();
  const auto sign = [](int64_t value) { return (value > 0) - (value < 0); };
  const auto agreement = [&](size_t apex, size_t i) {
    return sign(turn) * sign(turnOf(polygon_[apex], polygon_[(apex + i - 1) % size],
                                    polygon_[(apex + i) % size]));
  };
  const auto isGoodApex = [&](size_t apex) {
    for (size_t i = 2; i < size; ++i) {
      if (agreement(apex, i) < 0) return false;
    }
    return true;
  };
  // The first vertex's weight is what the others leave of 1, and its rounding error grows with its
  // 1/w. Clipping makes vertices close to the eye, so the search starts at the farthest.
  const auto nearer = [](const Corner& a, const Corner& b) {
    return a.position[3] < b.position[3];
  };
  // A triangle may be unclipped, and then only its first vertex holds the flat values.
  size_t apex =
      size == 3 ? 0 : std::max_element(corners_.begin(), corners_.end(), nearer) - corners_.begin();
  for (size_t tried = 1; tried < size && !isGoodApex(apex); ++tried) apex = (apex + 1) % size;
  const auto offset = [&](size_t i) { return corners_[(apex + i) % size].offset; };
  for (size_t i = 2; i < size; ++i) {
    if (agreement(apex, i) > 0) bin({{offset(0), offset(i - 1), offset(i)}, info}, 3, cull_.reach);
  }
}

void PostProcessing::drawLine(uint32_t a, uint32_t b, uint32_t provoking, PrimitiveInfo info,
                              uint32_t facing) {
  if (window(a).x() == window(b).x() && window(a).y() == window(b).y()) return;
  const RasterRules& raster = fixed_->fragment.raster;
  const std::array<uint32_t, 3> vertices = {a, b, provoking};
  if (raster.stippled) {
    info.stippleStart = static_cast<float>(stippleCounter_);
    // A polygon's edges count as independent lines.
    if (fixed_->primitiveClass == PrimitiveClass::line) {
      stippleCounter_ = std::fmod(stippleCounter_ + stippleLength(raster, arena_, vertices),
                                  16.0 * raster.stippleFactor);
    }
  }
  bin({vertices, storeInfo(info) | facing}, 2, cull_.reach);
}

void PostProcessing::drawPoint(const Corner& corner, uint32_t provoking, PrimitiveInfo info,
                               uint32_t facing) {
  const RasterRules& raster = fixed_->fragment.raster;
  const WindowVertex centre = window(corner.offset);
  for (int axis = 0; axis < 2 && raster.exactPointCentres; ++axis) {
    const double snapped = static_cast<double>(axis == 0 ? centre.x() : centre.y()) / subpixels;
    info.snapError[axis] =
        static_cast<float>(viewport_->framebufferCoordinate(corner.position, axis) - snapped);
  }
  const int32_t radius = pointRadius(raster, arena_.at(corner.offset));
  const SampleReach reach = sampleReach(raster.samples);
  bin({{corner.offset, corner.offset, provoking}, storeInfo(info) | facing}, 1,
      {reach.low - radius, reach.high + radius});
}

void PostProcessing::bin(const BinnedPrimitive& primitive, uint32_t corners, SampleReach reach) {
  const WindowVertex first = window(primitive.vertices[0]);
  Rect box = {first.x(), first.y(), first.x(), first.y()};
  for (uint32_t k = 1; k < corners; ++k) {
    const WindowVertex next = window(primitive.vertices[k]);
    box = {std::min(box.x0, next.x()), std::min(box.y0, next.y()), std::max(box.x1, next.x()),
           std::max(box.y1, next.y())};
  }
  const Rect pixels = {(box.x0 + reach.low) >> subpixelBits, (box.y0 + reach.low) >> subpixelBits,
                       ((box.x1 + reach.high) >> subpixelBits) + 1,
                       ((box.y1 + reach.high) >> subpixelBits) + 1};
  binner_.add(primitive, pixels.intersect(cull_.scissor));
}

uint32_t PostProcessing::storeInfo(const PrimitiveInfo& info) {
  if (sharesInfo_) return commonInfoOffset_;
  const uint32_t offset = slab_.allocate(sizeof info / 4);
  arena_.write(offset, info);
  return offset;
}

}  // namespace refrast
