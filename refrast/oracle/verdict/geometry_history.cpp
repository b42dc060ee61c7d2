// What became of a primitive before it made a fragment.
#include <fmt/core.h>

#include "refrast/oracle/geometry/clipping.h"
#include "refrast/oracle/verdict/history.h"
#include "refrast/oracle/verdict/value_text.h"
#include "refrast/registry/enums.h"

namespace refrast::oracle {
namespace {

using Event = Explanation::Event;

void explainVertices(const Primitive& primitive, uint32_t viewport, Event& event) {
  const ClipPrimitive clip(primitive, viewport);
  std::string text;
  for (uint32_t i = 0; i < primitive.size(); ++i) {
    const Projected at = clip.project(vertexWeights(i), false);
    text += i == 0 ? "" : "  ";
    text += clip.w.value[i] > 0
                ? fmt::format("({:.3f}, {:.3f}, z {:.5g}, w {:.4g})", at.x, at.y, at.z, at.w)
                : fmt::format("(behind the eye, w {:.4g})", clip.w.value[i]);
  }
  event.steps.push_back({"vertices", text, "vertexpostproc-viewport"});
}

void explainRejection(const Primitive& primitive, Rejection rejection, Event& event) {
  const GraphicsState& state = *primitive.draw->state;
  switch (rejection) {
    case Rejection::cullDistance:
      event.outcome = "culled";
      event.steps.push_back(
          {"culling", "a cull distance is negative at every vertex", "vertexpostproc-clipping"});
      break;
    case Rejection::clipped:
      event.outcome = "clipped";
      event.steps.push_back(
          {"clipping", "it lies outside the clip volume", "vertexpostproc-clipping"});
      break;
    case Rejection::facing:
      event.outcome = "culled";
      event.steps.push_back({"culling",
                             fmt::format("cullMode {} takes it, with frontFace {}",
                                         flagNames<VkCullModeFlagBits>(state.cullMode),
                                         shortEnumName(state.frontFace)),
                             "primsrast-polygons-basic"});
      break;
    default: event.outcome = "has no area";
  }
}

// The boundary that a point is furthest beyond, or least inside, and its distance in pixels.
struct Nearest {
  const Boundary* boundary = nullptr;
  double inside = Interval::whole().hi, doubt = 0;
};

Nearest nearestBoundary(std::span<const Boundary> boundaries, const Box& at) {
  Nearest nearest;
  for (const Boundary& each : boundaries) {
    const double scale = std::hypot(each.f.dx, each.f.dy);
    if (scale == 0 || !std::isfinite(each.outer + each.inner)) continue;
    const double inside = (each.f.at(at.x, at.y) - (each.outer + each.inner) / 2) / scale;
    if (inside < nearest.inside) nearest = {&each, inside, (each.inner - each.outer) / 2 / scale};
  }
  return nearest;
}

std::string describeCoverage(const Shape& shape, std::span<const Boundary> boundaries,
                             const Box& at, const Coverage& coverage) {
  constexpr std::array kinds = {"its edge", "the viewport's edge", "the near or far plane",
                                "a clip distance's zero"};
  constexpr std::array truths = {"not covered", "may be covered", "covered"};
  std::string text = truths[static_cast<size_t>(coverage.truth())];
  const Nearest nearest = nearestBoundary(boundaries, at);
  if (nearest.boundary) {
    text += fmt::format(": {:.3f} px {} {}, which may move by {:.3f}", std::abs(nearest.inside),
                        nearest.inside < 0 ? "outside" : "inside",
                        kinds[static_cast<size_t>(nearest.boundary->kind)], nearest.doubt);
  }
  if (coverage.doubts != 0 && shape.pointSize.hi == 0)
    text += "; a polygon across that edge must do the opposite";
  if (!shape.stippleStart.isEmpty()) text += "; stippled";
  return text;
}

// Whether it may cover a sample.
bool explainCoverage(const Shapes& shapes, const Shape& shape, const Pixel& pixel, Event& event) {
  const Draw& draw = shape.draw();
  bool covers = false;
  for (uint32_t s = 0; s < draw.samples(); ++s) {
    Box at = sampleLocation(*draw.latitude, shape.wholePixels ? 1 : draw.samples(), s);
    at.x += pixel.x;
    at.y += pixel.y;
    const std::span<const Boundary> boundaries = shapes.boundariesOf(shape);
    const Coverage coverage =
        shape.bounds.contains(pixel.x, pixel.y) ? coverSample(shape, boundaries, at) : Coverage{};
    const Nearest nearest = nearestBoundary(boundaries, at);
    if (shapes.list.size() > 1 && nearest.inside < -2) continue;
    const std::string prefix = draw.samples() > 1 ? fmt::format("sample {} ", s) : "";
    if (coverage.possible && (draw.state->sampleMask >> s & 1) == 0) {
      event.steps.push_back({"sample mask",
                             fmt::format("{}is not in {:#x}", prefix, draw.state->sampleMask),
                             "fragops-samplemask"});
      event.outcome = "fails the sample mask test";
      continue;
    }
    event.steps.push_back(
        {"coverage", prefix + describeCoverage(shape, boundaries, at, coverage), "primsrast"});
    if (!coverage.possible && nearest.boundary && nearest.boundary->kind != Boundary::Kind::edge)
      event.outcome = "clipped here";
    covers |= coverage.possible;
  }
  return covers;
}

}  // namespace

void explainGeometry(const Primitive& primitive, const Pixel& pixel, Event& event) {
  Shapes shapes;
  const Rejection rejection = setUp(primitive, 0, {}, shapes);
  if (!shapes.list.empty() && shapes.list.front().cause) {
    const Cause& cause = *shapes.list.front().cause;
    event.steps.push_back({"geometry", cause.text, cause.anchor});
    event.outcome = "leaves what it may write unknown";
    return;
  }
  const uint32_t viewport = shapes.list.empty() ? 0 : shapes.list.front().viewport;
  if (primitive.draw->linkage->viewportIndex == unwritten || !shapes.list.empty())
    explainVertices(primitive, viewport, event);
  if (shapes.list.empty())
    return explainRejection(primitive,
                            rejection == Rejection::none ? Rejection::clipped : rejection, event);

  const Shape& first = shapes.list.front();
  if (primitive.kind == Primitive::Kind::triangle) {
    constexpr std::array faces = {"back", "either: snapping may flip it", "front"};
    event.steps.push_back(
        {"facing", faces[static_cast<size_t>(first.front)], "primsrast-polygons-basic"});
  }
  const VkRect2D scissor = primitive.draw->state->scissors[viewport];
  if (!Rect::of(scissor).contains(pixel.x, pixel.y)) {
    event.steps.push_back({"scissor test",
                           fmt::format("outside {}x{} at ({}, {})", scissor.extent.width,
                                       scissor.extent.height, scissor.offset.x, scissor.offset.y),
                           "fragops-scissor"});
    event.outcome = "fails the scissor test";
    return;
  }
  event.outcome = "misses the pixel";
  bool covers = false;
  for (const Shape& shape : shapes.list) covers |= explainCoverage(shapes, shape, pixel, event);
  if (!covers) return;
  event.outcome.clear();
  if (first.depth.bias != Interval(0)) {
    event.steps.push_back(
        {"depth bias", describe(first.depth.bias), "primsrast-depthbias-computation"});
  }
}

}  // namespace refrast::oracle
