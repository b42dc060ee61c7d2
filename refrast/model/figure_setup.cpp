#include "refrast/model/figure_setup.h"

#include <limits>

namespace refrast::model {
namespace {

Position toPixels(const FinePoint& point) {
  return {static_cast<double>(point[0]) / finePixel, static_cast<double>(point[1]) / finePixel};
}

Position difference(const Position& to, const Position& from) {
  return {to[0] - from[0], to[1] - from[1]};
}

double cross(const Position& a, const Position& b) { return a[0] * b[1] - a[1] * b[0]; }
double squared(const Position& a) { return a[0] * a[0] + a[1] * a[1]; }

FinePoint moved(const FinePoint& point, const FinePoint& by) {
  return {point[0] + by[0], point[1] + by[1]};
}

// Vulkan spec, primsrast-lines-basic: only lines of the default mode are the device's to choose.
DefaultLines lineKind(DefaultLines choice, const GraphicsState& state, double width) {
  if (state.lineRasterizationMode == VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT) {
    return DefaultLines::bresenham;
  }
  if (state.lineRasterizationMode != VK_LINE_RASTERIZATION_MODE_DEFAULT_EXT ||
      state.stippledLineEnable) {
    return DefaultLines::rectangles;
  }
  if (choice != DefaultLines::thinBresenham) return choice;
  return width > 1 ? DefaultLines::parallelograms : DefaultLines::bresenham;
}

// Whether clipping made the edge: no point of it is on an edge of the triangle.
bool isClipEdge(const Corner& a, const Corner& b) {
  for (size_t i = 0; i < 3; ++i) {
    if (a.perspective[i] == 0 && b.perspective[i] == 0) return false;
  }
  return true;
}

}  // namespace

FigureSetup::FigureSetup(const Choices& choices, const FixedState& fixed)
    : choices_(choices), fixed_(fixed), state_(*fixed.graphics) {
  for (uint32_t i = 0; i < fixed.viewports.size(); ++i)
    projections_.emplace_back(choices, fixed, i);
}

std::span<const Figure> FigureSetup::run(const PrimitiveList& list, size_t first, size_t end) {
  figures_.clear();
  for (size_t i = first; i < end && !projections_.empty(); ++i) addPrimitive(list, i);
  return figures_;
}

// A viewport out of range is the first, and such a layer is empty, as on the reference.
void FigureSetup::addPrimitive(const PrimitiveList& list, size_t index) {
  const VertexLayout& layout = *list.layout;
  primitive_ = {.provoking = list.vertex(index, list.provoking[index])};
  for (uint32_t k = 0; k < list.size; ++k) primitive_.vertices[k] = list.vertex(index, k);
  const auto value = [](const uint32_t* vertex, uint32_t word, uint32_t otherwise) {
    return word == VertexLayout::absent ? otherwise : vertex[word];
  };
  const std::array candidates = {primitive_.vertices[0], primitive_.vertices[list.size - 1],
                                 primitive_.provoking};
  const uint32_t viewport =
      value(candidates[static_cast<size_t>(choices_.viewportVertex)], layout.viewportIndex, 0);
  primitive_.viewport = viewport < projections_.size() ? viewport : 0;
  primitive_.layer = value(primitive_.provoking, layout.layer, 0);
  primitive_.id = value(primitive_.provoking, layout.primitiveId, list.ids[index]);
  if (list.continuesStrip.empty() || !list.continuesStrip[index]) stippleCounter_ = 0;
  projection_ = &projections_[primitive_.viewport];
  projections_[primitive_.viewport].clip(primitive_, corners_);
  if (corners_.empty() || primitive_.layer >= fixed_.framebuffer.layers) return;
  if (list.size == 3) return addPolygon();

  // Vulkan spec, primsrast-depthbias-computation: lines and points may be biased too.
  if (choices_.biasesLinesAndPoints) {
    const Position along = difference(planePosition(corners_.back()), planePosition(corners_[0]));
    const double rate =
        squared(along) > 0 ? (corners_.back().z - corners_[0].z) / squared(along) : 0;
    primitive_.depthBias = depthBias({along[0] * rate, along[1] * rate});
  }
  if (list.size == 1) return addPoint(corners_[0], true);
  addLine(corners_[0], corners_[1]);
}

// The spec does not say whether data is interpolated between snapped vertices.
Position FigureSetup::planePosition(const Corner& corner) const {
  return choices_.unsnappedPlanes ? corner.exact : toPixels(corner.snapped);
}

// Vulkan spec, primsrast-depthbias-computation.
double FigureSetup::depthBias(const Position& gradient) const {
  if (!state_.depthBiasEnable) return 0;
  const double slope = choices_.biasByLength
                           ? std::sqrt(squared(gradient))
                           : std::max(std::abs(gradient[0]), std::abs(gradient[1]));
  const FormatInfo* format = fixed_.framebuffer.targets[Framebuffer::depth].format;
  double unit = std::numeric_limits<float>::min();
  if (format && !format->isFloat()) {
    unit = std::ldexp(choices_.biasUnit, -format->components[0].bits);
  } else {
    for (const Corner& corner : corners_) unit = bounded(std::abs(corner.z), unit, 0x1p127);
    unit = std::ldexp(1.0, std::ilogb(static_cast<float>(unit)) - 23);
  }
  const double bias = slope * state_.depthBiasSlopeFactor + unit * state_.depthBiasConstantFactor;
  const double limit = state_.depthBiasClamp;
  return limit > 0 ? std::min(bias, limit) : limit < 0 ? std::max(bias, limit) : bias;
}

// Vulkan spec, primsrast-polygons-basic.
void FigureSetup::addPolygon() {
  int64_t turn = 0;
  double exactTurn = 0, area = 0;
  Position gradient = {};
  const Corner& apex = corners_[0];
  for (size_t i = 2; i < corners_.size(); ++i) {
    const Corner &b = corners_[i - 1], &c = corners_[i];
    turn += turnOf(apex.snapped, b.snapped, c.snapped);
    exactTurn += cross(difference(b.exact, apex.exact), difference(c.exact, apex.exact));
    const Position toB = difference(planePosition(b), planePosition(apex));
    const Position toC = difference(planePosition(c), planePosition(apex));
    area += cross(toB, toC);
    gradient[0] += (b.z - apex.z) * toC[1] - (c.z - apex.z) * toB[1];
    gradient[1] += (c.z - apex.z) * toB[0] - (b.z - apex.z) * toC[0];
  }
  const double sign = choices_.unsnappedFacing ? exactTurn : static_cast<double>(turn);
  primitive_.backFacing = !(state_.frontFace == VK_FRONT_FACE_CLOCKWISE ? sign > 0 : sign < 0);
  if (state_.cullMode & (primitive_.backFacing ? VK_CULL_MODE_BACK_BIT : VK_CULL_MODE_FRONT_BIT)) {
    return;
  }
  primitive_.depthBias =
      depthBias(area == 0 ? Position{} : Position{gradient[0] / area, gradient[1] / area});
  if (state_.polygonMode != VK_POLYGON_MODE_FILL) return outlinePolygon();
  if (turn != 0) fillPolygon(turn);
}

// Snapping can dent a clipped polygon, so this cuts off ears: corners that turn the polygon's way
// and have no other corner inside. On a convex polygon they make a fan.
void FigureSetup::fillPolygon(int64_t turn) {
  if (choices_.clipFan == Which::last && corners_.size() > 3) {
    std::rotate(corners_.begin(), corners_.end() - 1, corners_.end());
  }
  const auto turns = [&](const Corner& a, const Corner& b, const Corner& c) {
    return turnOf(a.snapped, b.snapped, c.snapped) * (turn > 0 ? 1 : -1);
  };
  for (size_t tip = 1, misses = 0; corners_.size() >= 3 && misses < corners_.size();) {
    const size_t size = corners_.size();
    tip %= size;
    const Corner &a = corners_[(tip + size - 1) % size], &b = corners_[tip],
                 &c = corners_[(tip + 1) % size];
    const auto isInside = [&](const Corner& p) {
      return turns(a, b, p) > 0 && turns(b, c, p) > 0 && turns(c, a, p) > 0;
    };
    if (turns(a, b, c) < 0 || std::ranges::any_of(corners_, isInside)) {
      ++tip;
      ++misses;
      continue;
    }
    addTriangle(a, b, c);
    corners_.erase(corners_.begin() + static_cast<ptrdiff_t>(tip));
    misses = 0;
  }
}

// Vulkan spec, primsrast-polygon-barycentrics.
void FigureSetup::addTriangle(const Corner& a, const Corner& b, const Corner& c) {
  Figure figure{.primitive = primitive_, .corners = {a, b, c}};
  if (!figure.setOutline(std::array{a.snapped, b.snapped, c.snapped}, choices_.ties,
                         projection_->scissor())) {
    return;
  }
  std::ranges::copy(projection_->guardedSides(), figure.edges.begin() + 3);
  std::array<Position, 3> at = {planePosition(a), planePosition(b), planePosition(c)};
  if (cross(difference(at[1], at[0]), difference(at[2], at[0])) == 0) {
    at = {toPixels(a.snapped), toPixels(b.snapped), toPixels(c.snapped)};
  }
  const Position toB = difference(at[1], at[0]), toC = difference(at[2], at[0]);
  const double area = cross(toB, toC);
  figure.origin = at[0];
  figure.second = {toC[1] / area, -toC[0] / area};
  figure.third = {-toB[1] / area, toB[0] / area};
  figures_.push_back(figure);
}

// Vulkan spec, primsrast-polygonmode, which gives no order within a polygon.
void FigureSetup::outlinePolygon() {
  const size_t size = corners_.size();
  for (size_t n = 0; n < size; ++n) {
    const size_t i = choices_.reversesPolygonMode ? size - 1 - n : n;
    const Corner &a = corners_[i], &b = corners_[(i + 1) % size];
    stippleCounter_ = 0;
    if (state_.polygonMode == VK_POLYGON_MODE_POINT) {
      if (!choices_.hidesClipEdges || !a.isCut) addPoint(a, !choices_.polygonPointsOfOne);
    } else if (!choices_.hidesClipEdges || !isClipEdge(a, b)) {
      addLine(a, b);
    }
  }
}

int64_t FigureSetup::cornerOffset(double pixels) const {
  return choices_.snapsCorners ? projection_->snap(pixels) : std::llrint(pixels * finePixel);
}

double FigureSetup::supportedSize(double size, double least, double most) const {
  return roundFixed(bounded(size, least, most), choices_.sizeBits, Rounding::nearest);
}

// Vulkan spec, primsrast-lines-basic, primsrast-lines-bresenham and primsrast-lines-stipple.
void FigureSetup::addLine(const Corner& a, const Corner& b) {
  if (a.snapped == b.snapped) return;
  const double width = supportedSize(state_.lineWidth, 1, choices_.widestLine);
  const DefaultLines kind = lineKind(choices_.defaultLines, state_, width);
  const size_t major = majorAxis(a.snapped, b.snapped);
  Figure figure{.kind = Figure::Kind::line, .primitive = primitive_, .corners = {a, b, a}};
  const Position snapped = difference(toPixels(b.snapped), toPixels(a.snapped));
  double length = std::sqrt(squared(snapped));
  FinePoint from = a.snapped, to = b.snapped;
  Position side = {};
  if (kind == DefaultLines::rectangles) {
    side = {-snapped[1] / length * width / 2, snapped[0] / length * width / 2};
  } else if (kind == DefaultLines::parallelograms) {
    side[1 - major] = width / 2;
  } else {
    const auto whole =
        static_cast<int32_t>(std::round(bounded(state_.lineWidth, 1, choices_.widestLine)));
    figure.steps.emplace(from, to, whole, choices_.lineWalk);
    figure.replicatesData = choices_.interpolatesAlongMajorAxis && whole > 1;
    length = static_cast<double>(figure.steps->count());
    constexpr int64_t margin = 3;
    side[1 - major] = whole / 2.0 + 2 * margin;
    const int64_t beyond = (snapped[major] > 0 ? margin : -margin) * finePixel;
    from[major] -= beyond;
    to[major] += beyond;
  }

  figure.origin = planePosition(a);
  const Position along = difference(planePosition(b), figure.origin);
  if (kind == DefaultLines::parallelograms && choices_.interpolatesAlongMajorAxis) {
    figure.second[major] = 1 / (along[major] != 0 ? along[major] : snapped[major]);
  } else {
    figure.second = {along[0] / squared(along), along[1] / squared(along)};
  }

  if (a.isCut || b.isCut) stippleCounter_ += choices_.clippedStipplePhase;
  figure.stippleStart = stippleCounter_;
  stippleCounter_ += choices_.dropsStippleRemainder ? std::ceil(length) : length;

  const FinePoint left = {cornerOffset(side[0]), cornerOffset(side[1])},
                  right = {cornerOffset(-side[0]), cornerOffset(-side[1])};
  const std::array outline = {moved(from, left), moved(to, left), moved(to, right),
                              moved(from, right)};
  if (figure.setOutline(outline, choices_.ties, projection_->scissor())) figures_.push_back(figure);
}

// Vulkan spec, primsrast-points-basic.
void FigureSetup::addPoint(const Corner& centre, bool hasSize) {
  const uint32_t word = fixed_.pipeline.rasterLayout.pointSize;
  Figure figure{
      .kind = Figure::Kind::point, .primitive = primitive_, .corners = {centre, centre, centre}};
  if (hasSize && word != VertexLayout::absent) {
    figure.pointSize = supportedSize(primitive_.weigh(centre.perspective, word),
                                     choices_.smallPoints ? std::ldexp(1.0, -choices_.sizeBits) : 1,
                                     choices_.largestPoint);
  }
  const int64_t low = cornerOffset(-figure.pointSize / 2),
                high = cornerOffset(figure.pointSize / 2);
  const FinePoint& at = centre.snapped;
  const std::array outline = {moved(at, {low, low}), moved(at, {high, low}),
                              moved(at, {high, high}), moved(at, {low, high})};
  if (figure.setOutline(outline, choices_.ties, projection_->scissor())) figures_.push_back(figure);
}

}  // namespace refrast::model
