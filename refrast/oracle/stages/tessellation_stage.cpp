#include "refrast/oracle/stages/tessellation_stage.h"

#include "refrast/oracle/base/bounds.h"
#include "refrast/stages/tessellation_shading.h"

namespace refrast::oracle {
namespace {

using Coordinate = std::array<float, 3>;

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
  if (geometry_) return sink_.addUnknown(causes::triangulation);
  if (triangles && levels.discards == Truth::no && isPlanar(patch, fixed))
    return emit(patch, input.id, true);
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
