#include "refrast/oracle/stages/geometry_stage.h"

#include "refrast/oracle/base/bounds.h"

namespace refrast::oracle {
namespace {

using Words = std::span<ValueSet>;

// Makes `into` hold `other` too. False, with `into` unchanged, when some word differs by more than
// rounding.
bool absorbWords(Words into, std::span<const ValueSet> other) {
  for (size_t i = 0; i < into.size(); ++i) {
    const bool near = into[i].isFloatRange() && other[i].isFloatRange() &&
                      into[i].floats().overlaps(other[i].floats());
    if (into[i] != other[i] && !near) return false;
  }
  for (size_t i = 0; i < into.size(); ++i) into[i] = hullFloats(into[i], other[i]);
  return true;
}

// The same for all that two invocations emit. A lone triangle may start at any vertex, and then
// `rotated` is set.
bool absorbEmission(Emission& into, Emission other, size_t stride, bool triangles, bool& rotated) {
  if (into.primitiveEnds != other.primitiveEnds) return false;
  size_t first = 0;
  for (const size_t end : into.primitiveEnds) {
    const Words own = Words(into.outputs).subspan(first * stride, (end - first) * stride);
    const Words theirs = Words(other.outputs).subspan(first * stride, own.size());
    for (int turn = 1; !absorbWords(own, theirs); ++turn) {
      if (!triangles || end - first != 3 || turn == 3) return false;
      std::rotate(theirs.begin(), theirs.begin() + static_cast<ptrdiff_t>(stride), theirs.end());
      rotated = true;
    }
    first = end;
  }
  return true;
}

}  // namespace

GeometryStage::GeometryStage(const StageInputs& inputs, Primitives& sink)
    : sink_(sink),
      link_(programOf((inputs.evaluation ? inputs.evaluation : inputs.vertex)->shader()),
            programOf(inputs.geometry->shader())) {
  runner_.bind(*inputs.geometry, sink.draw().pushConstants);
  const Reflection& reflection = *programOf(inputs.geometry->shader()).reflection;
  topology_.type = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP;
  if (reflection.findMode(SpvExecutionModeOutputPoints))
    topology_.type = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
  if (reflection.findMode(SpvExecutionModeOutputLineStrip))
    topology_.type = VK_PRIMITIVE_TOPOLOGY_LINE_STRIP;
  if (const ExecutionMode* mode = reflection.findMode(SpvExecutionModeInvocations)) {
    invocations_ = mode->operands[0];
  }
}

void GeometryStage::run(const StagePrimitive& primitive) {
  for (uint32_t invocation = 0; invocation < invocations_; ++invocation) {
    if (primitive.mayRotate) {
      runRotated(primitive, invocation);
    } else {
      emit(invoke(primitive, invocation), {.id = primitive.id});
    }
  }
}

const Emission& GeometryStage::invoke(const StagePrimitive& primitive, uint32_t invocation) {
  link_.fill(primitive, runner_.inputs());
  link_.set(SpvBuiltInInvocationId, 0, ValueSet::exact(invocation), runner_.inputs());
  const Emission& emission = runner_.runGeometry();
  if (mesh && invocation == 0) follow(primitive, emission);
  return emission;
}

void GeometryStage::follow(const StagePrimitive& primitive, const Emission& emission) const {
  const Draw& draw = sink_.draw();
  mesh->holds = mesh->holds && !emission.cause && topology_.size() == 3 &&
                !emission.primitiveEnds.empty() && emission.primitiveEnds[0] >= 3;
  for (size_t k = 0; k < 3 && mesh->holds; ++k) {
    const ValueSet* emitted = emission.outputs.data() + k * draw.vertices.stride;
    std::vector<ValueSet>& kept = mesh->vertices[primitive.indices[k]];
    if (kept.empty()) kept.assign(emitted, emitted + draw.vertices.stride);
    for (const Output output : draw.linkage->position)
      mesh->holds = mesh->holds && readOutput(kept.data(), output) == readOutput(emitted, output);
  }
}

// Vulkan spec, geometry-input: the vertices keep their winding, but not their absolute order.
void GeometryStage::runRotated(const StagePrimitive& primitive, uint32_t invocation) {
  std::vector<Emission> emissions;
  std::vector<uint32_t> indices(primitive.indices.begin(), primitive.indices.end());
  const size_t step = std::max<size_t>(indices.size() / 3, 1);
  for (size_t turn = 0; turn < indices.size(); turn += step) {
    emissions.push_back(invoke({primitive.vertices, indices, primitive.id}, invocation));
    if (emissions.back().cause) return sink_.addUnknown(*emissions.back().cause);
    std::rotate(indices.begin(), indices.begin() + static_cast<ptrdiff_t>(step), indices.end());
  }
  Emission common = emissions.front();
  bool rotated = false;
  const bool agree = std::all_of(emissions.begin() + 1, emissions.end(), [&](const Emission& each) {
    return absorbEmission(common, each, sink_.draw().vertices.stride, topology_.size() == 3,
                          rotated);
  });
  if (agree)
    return emit(common,
                {.provoking = rotated ? Primitive::anyVertex : uint8_t{0}, .id = primitive.id});
  // The device draws one of them, which is one way to choose among them all.
  for (const Emission& each : emissions) emit(each, {.optional = true, .id = primitive.id});
}

void GeometryStage::emit(const Emission& emission, const Primitive& like) {
  if (emission.cause) return sink_.addUnknown(*emission.cause);
  Vertices& vertices = sink_.draw().vertices;
  if (emission.outputs.empty()) return;
  const uint32_t base = vertices.count;
  vertices.values.insert(vertices.values.end(), emission.outputs.begin(), emission.outputs.end());
  vertices.count = static_cast<uint32_t>(vertices.values.size() / vertices.stride);
  uint32_t first = 0;
  for (const uint32_t end : emission.primitiveEnds) {
    const uint32_t count = topology_.primitiveCount(end - first);
    for (uint32_t i = 0; i < count; ++i) {
      const uint32_t provoking = topology_.provoking(i, sink_.draw().state->provokingVertexMode);
      Primitive primitive = like;
      primitive.kind = Primitive::withVertices(topology_.size());
      primitive.continuesStrip = i > 0;
      if (like.provoking != Primitive::anyVertex)
        primitive.provoking = static_cast<uint8_t>(provoking);
      for (uint32_t k = 0; k < topology_.size(); ++k) {
        primitive.vertices[k] = base + first + topology_.vertex(i, k, count);
      }
      sink_.add(primitive);
    }
    first = end;
  }
}

}  // namespace refrast::oracle
