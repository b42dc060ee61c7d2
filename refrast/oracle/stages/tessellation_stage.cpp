#include "refrast/oracle/stages/tessellation_stage.h"

#include "refrast/oracle/base/bounds.h"
#include "refrast/oracle/stages/patch_projection.h"
#include "refrast/stages/tessellation_shading.h"

namespace refrast::oracle {
namespace {

using Coordinate = std::array<float, 3>;

constexpr size_t maxCandidates = 5000, maxCandidatesInDraw = 1 << 20;
constexpr double maxBoxesAcross = 48;
constexpr size_t fewCells = 1024;     // The first patches of a draw get finer boxes.
constexpr uint32_t borderBoxes = 32;  // On each side.

// Vulkan spec, tessellation-tessellator-spacing: the number of segments.
double segments(double level, TessellationSpacing spacing) {
  switch (spacing) {
    case TessellationSpacing::equal: return std::ceil(std::max(level, 1.0));
    case TessellationSpacing::fractionalEven: return 2 * std::ceil(std::max(level, 2.0) / 2);
    default: return 2 * std::ceil((std::max(level, 1.0) - 1) / 2) + 1;
  }
}

ValueSet tessCoord(float value) {
  if (value == 0 || value == 1) return ValueSet::exactFloat(value);
  return ValueSet::between(clamp(widen(value, bounds::tessCoord.value), 0, 1));
}

bool isFiniteFloat(const ValueSet& value) {
  return !value.floatCause() && value.floats().isFinite();
}

// Whether an output is an affine function of the coordinates. The first three are (0, 0), (1, 0)
// and (0, 1).
bool isAffine(const Vertices& vertices, std::span<const Coordinate> coordinates, size_t output) {
  for (uint32_t i = 0; i < vertices.count; ++i) {
    if (!isFiniteFloat(vertices[i][output])) return false;
    if (i < 3) continue;
    const double u = coordinates[i][0], v = coordinates[i][1];
    const Interval expected = vertices[0][output].floats() * (1 - u - v) +
                              vertices[1][output].floats() * u + vertices[2][output].floats() * v;
    const double error = bounds::cancellation.value * expected.magnitude();
    if (!widen(expected, error).overlaps(vertices[i][output].floats())) return false;
  }
  return true;
}

bool isConstant(const Vertices& vertices, size_t output) {
  for (uint32_t i = 1; i < vertices.count; ++i) {
    if (vertices[i][output] != vertices[0][output]) return false;
  }
  return true;
}

// Whether every position and distance is a finite range, and all go to one layer and viewport.
bool hasOnePlace(const Draw& draw, const Vertices& vertices) {
  const Linkage& linkage = *draw.linkage;
  for (const Output output : {linkage.layer, linkage.viewportIndex}) {
    if (output != unwritten && !isConstant(vertices, output)) return false;
  }
  for (const std::span<const Output> outputs :
       {std::span<const Output>(linkage.position), std::span(linkage.clipDistances),
        std::span(linkage.cullDistances)}) {
    for (const Output output : outputs) {
      for (uint32_t i = 0; i < vertices.count; ++i) {
        if (!isFiniteFloat(readOutput(vertices[i], output))) return false;
      }
    }
  }
  return true;
}

// A guess at how far the vertices lie apart, which bears only on how tight the bounds are.
double sizeInPixels(const Draw& draw, const Vertices& vertices) {
  if (!hasOnePlace(draw, vertices)) return 0;
  Interval x = Interval::none(), y = Interval::none();
  for (uint32_t i = 0; i < vertices.count; ++i) {
    const auto at = [&](int c) { return vertices[i][draw.linkage->position[c]].floats().middle(); };
    if (!(at(3) > 0)) continue;
    x = hull(x, std::clamp(at(0) / at(3), -1.5, 1.5));
    y = hull(y, std::clamp(at(1) / at(3), -1.5, 1.5));
  }
  if (x.isEmpty()) return 0;
  const VkViewport& viewport = draw.state->viewports[0];
  return std::max(x.width() * viewport.width, y.width() * std::abs(viewport.height)) / 2;
}

}  // namespace

TessellationStage::TessellationStage(const StageInputs& inputs, Primitives& sink,
                                     GeometryStage* geometry)
    : sink_(sink),
      geometry_(geometry),
      control_(programOf(inputs.control->shader())),
      evaluation_(programOf(inputs.evaluation->shader())),
      controlLink_(programOf(inputs.vertex->shader()), control_),
      evaluationLink_(control_, evaluation_),
      mode_(tessellationMode(*control_.reflection, *evaluation_.reflection,
                             sink.draw().state->domainOrigin)) {
  controlRunner_.bind(*inputs.control, sink.draw().pushConstants);
  evaluationRunner_.bind(*inputs.evaluation, sink.draw().pushConstants);
  for (const ir::Program* program : {&evaluation_, &control_}) {
    if (const ExecutionMode* mode = program->reflection->findMode(SpvExecutionModeOutputVertices)) {
      outputVertices_ = mode->operands[0];
    }
  }
}

void TessellationStage::run(const StagePrimitive& input) {
  runControl(input);
  const Levels levels = readLevels();
  if (levels.discards == Truth::yes) return;
  if (levels.cause) return sink_.addUnknown(*levels.cause);
  const TessellatedPatch patch = tessellate(mode_, levels.most);
  const bool fixed = levels.fixVertices && levels.discards == Truth::no;
  const bool triangles = mode_.primitiveVertices() == 3;
  const auto isCorner = [](const Coordinate& at) {
    return std::ranges::all_of(at, [](float each) { return each == 0 || each == 1; });
  };
  if (sink_.draw().latitude->isLifted() &&
      !(fixed && std::ranges::all_of(patch.coordinates, isCorner) &&
        (!triangles || patch.indices.size() == 3))) {
    return sink_.addUnknown(causes::onlyAssumed);
  }
  if (fixed && (!triangles || patch.indices.size() == 3)) return emit(patch, input.id, false);
  if (!geometry_ && triangles && levels.discards == Truth::no && isPlanar(patch, fixed))
    return emit(patch, input.id, true);
  if (triangles && fixed && emitCandidates(patch, input.id)) return;
  if (geometry_) return sink_.addUnknown(causes::triangulation);
  if (triangles && emitCells(patch, levels, input.id)) return;
  emitRegion(patch, fixed);
}

void TessellationStage::runControl(const StagePrimitive& patch) {
  controlLink_.fill(patch, controlRunner_.inputs());
  controlRunner_.runPatch();
  // The outputs of the whole patch stand as one vertex, for each index of the next stage's arrays.
  Vertices outputs;
  outputs.append(controlRunner_.outputs());
  const std::vector<uint32_t> indices(outputVertices_, 0);
  evaluationLink_.fill({outputs, indices, patch.id}, evaluationRunner_.inputs());
}

TessellationStage::Levels TessellationStage::readLevels() const {
  const bool quads = mode_.domain == TessellationDomain::quads;
  const bool isolines = mode_.domain == TessellationDomain::isolines;
  const uint32_t outerCount = quads ? 4 : isolines ? 2 : 3, innerCount = outerCount - 2;
  Levels levels;
  for (uint32_t i = 0; i < outerCount; ++i)
    levels.most.outer[i] = readLevel(SpvBuiltInTessLevelOuter, i, levels);
  for (uint32_t i = 0; i < innerCount; ++i)
    levels.most.inner[i] = readLevel(SpvBuiltInTessLevelInner, i, levels);
  // An inner level of 1 counts as just over 1 in a patch that is divided, which under fractional
  // spacing makes short segments.
  if (mode_.spacing == TessellationSpacing::fractionalOdd && !isolines) {
    const std::span<const float> inner(levels.most.inner.data(), innerCount);
    const bool divided =
        std::max(*std::max_element(inner.begin(), inner.end()),
                 *std::max_element(levels.most.outer.begin(), levels.most.outer.end())) > 1;
    if (divided && *std::min_element(inner.begin(), inner.end()) <= 1) levels.fixVertices = false;
  }
  return levels;
}

float TessellationStage::readLevel(SpvBuiltIn builtIn, uint32_t index, Levels& levels) const {
  const ValueSet value =
      readOutput(controlRunner_.outputs().data(), findBuiltIn(control_.outputs, builtIn, index));
  if (value.floatCause()) {
    levels.cause = value.floatCause();
    return 1;
  }
  const bool outer = builtIn == SpvBuiltInTessLevelOuter;
  if (outer) {
    levels.discards =
        std::max(levels.discards, truthOf(value.lowFloat() <= 0, value.highFloat() > 0));
  }
  const bool countsLines = outer && index == 0 && mode_.domain == TessellationDomain::isolines;
  const TessellationSpacing spacing = countsLines ? TessellationSpacing::equal : mode_.spacing;
  const Interval most = sink_.draw().latitude->maxTessellationLevel;
  const Interval level =
      min(value.floats(), spacing == TessellationSpacing::fractionalOdd ? most - 1 : most);
  const double count = segments(level.hi, spacing);
  const bool even = spacing == TessellationSpacing::equal || level.lo == count ||
                    level.hi <= segments(0, spacing);
  if (count != segments(level.lo, spacing) || !even || count > limits::tessellationLevel)
    levels.fixVertices = false;
  // Fractional spacing may make two of the segments as short as it likes.
  const bool isEven = spacing == TessellationSpacing::equal || (even && level.isPoint());
  (outer ? levels.longest.outer[index] : levels.longest.inner[index]) =
      1 / std::max(segments(level.lo, spacing) - (isEven ? 0 : 2), 1.0);
  return value.highFloat();
}

void TessellationStage::evaluate(std::span<const Coordinate> coordinates, Vertices& out) {
  out.stride = static_cast<uint32_t>(evaluation_.outputs.size());
  for (const Coordinate& coordinate : coordinates) {
    for (uint32_t c = 0; c < 3; ++c) {
      evaluationLink_.set(SpvBuiltInTessCoord, c, tessCoord(coordinate[c]),
                          evaluationRunner_.inputs());
    }
    evaluationRunner_.run();
    out.append(evaluationRunner_.outputs());
  }
}

void TessellationStage::evaluate(const DomainBox& box, Vertices& out) {
  const bool triangles = mode_.domain == TessellationDomain::triangles;
  const std::array<Interval, 3> ranges = {box.u, box.v,
                                          triangles ? Interval(1) - box.u - box.v : 0};
  for (uint32_t c = 0; c < 3; ++c) {
    const Interval range = clamp(ranges[c], 0, 1);
    const bool isExact = range == Interval(0) || range == Interval(1);
    evaluationLink_.set(SpvBuiltInTessCoord, c,
                        isExact
                            ? ValueSet::exactFloat(static_cast<float>(range.lo))
                            : ValueSet::between(clamp(widen(range, bounds::tessCoord.value), 0, 1)),
                        evaluationRunner_.inputs());
  }
  evaluationRunner_.run();
  out.stride = static_cast<uint32_t>(evaluation_.outputs.size());
  out.append(evaluationRunner_.outputs());
}

bool TessellationStage::isPlanar(const TessellatedPatch& patch, bool fixedVertices) {
  const Draw& draw = sink_.draw();
  if (draw.state->polygonMode != VK_POLYGON_MODE_FILL || !draw.linkage->cullDistances.empty())
    return false;
  std::vector<Coordinate> coordinates = {{0, 0}, {1, 0}, {0, 1}};
  if (!fixedVertices)
    coordinates.insert(coordinates.end(), {{0.17f, 0.29f}, {0.61f, 0.23f}, {0.07f, 0.79f}});
  for (Coordinate& each : coordinates) {
    if (mode_.domain == TessellationDomain::triangles) each[2] = 1 - each[0] - each[1];
  }
  coordinates.insert(coordinates.end(), patch.coordinates.begin(), patch.coordinates.end());
  Vertices vertices;
  evaluate(coordinates, vertices);
  for (size_t i = 0; i < vertices.stride; ++i) {
    if (isConstant(vertices, i)) continue;
    if (evaluation_.outputs[i].type != ScalarType::floating ||
        showsTriangles(static_cast<Output>(i)) || !isAffine(vertices, coordinates, i)) {
      return false;
    }
  }
  return true;
}

// Whether the fragment shader reads this output in a way that shows where triangles end.
bool TessellationStage::showsTriangles(Output output) const {
  const Linkage& linkage = *sink_.draw().linkage;
  for (size_t i = 0; i < linkage.inputSources.size(); ++i) {
    const Interpolation interpolation = linkage.fragmentProgram->inputs[i].interpolation;
    const bool isLinear =
        interpolation == Interpolation::noPerspective && output == linkage.position[3];
    if (isLinear || (linkage.inputSources[i] == output && interpolation == Interpolation::flat))
      return true;
  }
  return false;
}

void TessellationStage::emit(const TessellatedPatch& patch, uint32_t id, bool standsIn) {
  Vertices own;
  Vertices& vertices = geometry_ ? own : sink_.draw().vertices;
  const uint32_t base = vertices.count, size = mode_.primitiveVertices();
  evaluate(patch.coordinates, vertices);
  // Vulkan spec, tessellation-primitive-order. The triangles of a planar patch do not overlap.
  if (size < 3) sink_.beginGroup();
  for (size_t first = 0; first < patch.indices.size(); first += size) {
    Primitive primitive{.kind = Primitive::withVertices(size),
                        .provoking = Primitive::anyVertex,
                        .standsIn = standsIn,
                        .id = id};
    for (uint32_t k = 0; k < size; ++k) primitive.vertices[k] = base + patch.indices[first + k];
    if (geometry_) {
      geometry_->run({vertices, {primitive.vertices.data(), size}, id, true});
    } else {
      sink_.add(primitive);
    }
  }
  sink_.endGroup();
}

bool TessellationStage::emitCandidates(const TessellatedPatch& patch, uint32_t id) {
  Draw& draw = sink_.draw();
  if (sink_.primitives().size() > maxCandidatesInDraw) return false;
  // Cells cost less, but they cannot stand for the edges or the input of a later stage.
  const bool filled = draw.state->polygonMode == VK_POLYGON_MODE_FILL;
  const std::optional<PatchTriangles> all =
      findPatchTriangles(patch, mode_, filled && !geometry_ ? maxCandidates : 16 * maxCandidates);
  if (!all) return false;
  Vertices own;
  evaluate(patch.coordinates, own);
  if (!geometry_ && !hasOnePlace(draw, own)) return false;

  const uint32_t base = draw.vertices.count, group = sink_.beginGroup(Primitive::Role::candidate);
  std::vector<uint32_t> border;
  if (geometry_) {
    KeptMesh mesh;
    geometry_->mesh = &mesh;
    for (const PatchTriangles::Triangle& each : all->triangles)
      geometry_->run({own, each.vertices, id, true});
    geometry_->mesh = nullptr;
    for (size_t i = 0; mesh.holds && i < all->border.size(); ++i) {
      border.push_back(draw.vertices.count);
      draw.vertices.append(mesh.vertices[all->border[i]]);
    }
  } else {
    for (uint32_t i = 0; i < own.count; ++i) draw.vertices.append({own[i], own.stride});
    const bool drawsEdges = !filled && draw.state->cullMode == VK_CULL_MODE_NONE &&
                            !draw.state->stippledLineEnable && isUncut(draw, base, true);
    for (const auto& [vertices, hasSureEdge] : all->triangles) {
      sink_.add({.kind = Primitive::Kind::triangle,
                 .provoking = Primitive::anyVertex,
                 .hasSureEdge = hasSureEdge && drawsEdges,
                 .id = id,
                 .vertices = {base + vertices[0], base + vertices[1], base + vertices[2]}});
    }
    for (const uint32_t vertex : all->border) border.push_back(base + vertex);
  }
  sink_.endGroup();
  if (filled && !border.empty() && isUncut(draw, base, false))
    draw.borders[group] = findBorder(draw, std::array{BorderSide{border}});
  return true;
}

// The patch's vertices, or else small boxes that fill its domain.
DomainSamples TessellationStage::sampleDomain(const TessellatedPatch& patch, bool fixedVertices) {
  DomainSamples samples;
  if (fixedVertices) {
    for (const Coordinate& at : patch.coordinates) samples.boxes.push_back({at[0], at[1]});
    evaluate(patch.coordinates, samples.values);
    return samples;
  }
  Vertices coarse;
  for (const DomainBox& box : divideDomain(mode_.domain, 2)) evaluate({box.u.lo, box.v.hi}, coarse);
  const double size = sizeInPixels(sink_.draw(), coarse);
  const bool hasFew = sink_.primitives().size() < fewCells;
  const double count = std::clamp(hasFew ? 2 * size : size / 2, 8.0, maxBoxesAcross);
  samples.boxes = divideDomain(mode_.domain, static_cast<uint32_t>(count));
  for (const DomainBox& box : samples.boxes) evaluate(box, samples.values);
  return samples;
}

bool TessellationStage::emitCells(const TessellatedPatch& patch, const Levels& levels,
                                  uint32_t id) {
  Draw& draw = sink_.draw();
  const Linkage& linkage = *draw.linkage;
  const bool readsMask = linkage.fragment && draw.samples() > 1 &&
                         linkage.fragmentProgram->reflection->findInput(SpvBuiltInSampleMask);
  if (draw.state->polygonMode != VK_POLYGON_MODE_FILL || readsMask ||
      linkage.fragmentProgram->sideEffects)
    return false;
  const bool fixed = levels.fixVertices;
  const DomainSamples samples = sampleDomain(patch, fixed);
  if (!hasOnePlace(draw, samples.values) ||
      (showsTriangles(linkage.position[3]) && !isConstant(samples.values, linkage.position[3])))
    return false;
  std::vector<bool> unmixed(samples.values.stride);
  for (size_t i = 0; i < unmixed.size(); ++i) {
    unmixed[i] = evaluation_.outputs[i].type != ScalarType::floating ||
                 evaluation_.outputs[i].builtIn == SpvBuiltInCullDistance ||
                 showsTriangles(static_cast<Output>(i));
  }
  const uint32_t base = draw.vertices.count, group = sink_.beginGroup(Primitive::Role::cell);
  for (const DomainCell& cell : findCells(mode_.domain, levels.longest)) {
    const uint32_t first = draw.vertices.count;
    fitCell(cell, samples, evaluation_.outputs, unmixed, draw.vertices);
    for (uint32_t k = first + 2; k < draw.vertices.count; ++k) {
      sink_.add({.kind = Primitive::Kind::triangle,
                 .provoking = Primitive::anyVertex,
                 .id = id,
                 .vertices = {first, k - 1, k}});
    }
  }
  sink_.endGroup();
  if (levels.discards != Truth::no) return true;

  // Each chord of the border spans at most one segment, wherever its ends may lie.
  std::vector<BorderSide> sides;
  for (const DomainSide& side : sidesOf(mode_)) {
    BorderSide& added = sides.emplace_back();
    added.span =
        1 + static_cast<uint32_t>(std::ceil(levels.longest.outer[side.level] * borderBoxes));
    for (uint32_t i = 0; i < borderBoxes; ++i) {
      added.vertices.push_back(draw.vertices.count);
      evaluate(side.part(i, borderBoxes), draw.vertices);
    }
  }
  if (isUncut(draw, base, false)) draw.borders[group] = findBorder(draw, sides);
  return true;
}

void TessellationStage::emitRegion(const TessellatedPatch& patch, bool fixedVertices) {
  Draw& draw = sink_.draw();
  if (draw.linkage->viewportIndex != unwritten) return sink_.addUnknown(causes::triangulation);
  const uint32_t first = draw.vertices.count;
  evaluate(patch.coordinates, draw.vertices);
  if (!fixedVertices) {
    // The device's vertices lie elsewhere on the same surface.
    constexpr float fine = 24;
    const bool triangles = mode_.domain == TessellationDomain::triangles;
    const TessellationMode grid{triangles ? mode_.domain : TessellationDomain::quads};
    evaluate(tessellate(grid, {{fine, fine, fine, fine}, {fine, fine}}).coordinates, draw.vertices);
  }
  sink_.add({.kind = Primitive::Kind::region,
             .vertices = {first, draw.vertices.count - first},
             .cause = &causes::triangulation});
}

}  // namespace refrast::oracle
