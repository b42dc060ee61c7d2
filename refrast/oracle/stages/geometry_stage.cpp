#include "refrast/oracle/stages/geometry_stage.h"

#include "refrast/oracle/base/bounds.h"

namespace refrast::oracle {
namespace {

// Whether both are the same triangle, from any first vertex.
bool isRotation(const Emission& a, const Emission& b, size_t stride) {
  if (a.outputs.size() != 3 * stride || a.primitiveEnds != b.primitiveEnds) return false;
  std::vector<ValueSet> rotated = b.outputs;
  for (int turn = 0; turn < 3 && rotated != a.outputs; ++turn) {
    std::rotate(rotated.begin(), rotated.begin() + static_cast<ptrdiff_t>(stride), rotated.end());
  }
  return rotated == a.outputs;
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
      emit(invoke(primitive, invocation), primitive.id, false);
    }
  }
}

const Emission& GeometryStage::invoke(const StagePrimitive& primitive, uint32_t invocation) {
  link_.fill(primitive, runner_.inputs());
  link_.set(SpvBuiltInInvocationId, 0, ValueSet::exact(invocation), runner_.inputs());
  return runner_.runGeometry();
}

// Vulkan spec, geometry-input: the vertices keep their winding, but not their absolute order.
void GeometryStage::runRotated(const StagePrimitive& primitive, uint32_t invocation) {
  const Emission first = invoke(primitive, invocation);
  std::vector<uint32_t> indices(primitive.indices.begin(), primitive.indices.end());
  const size_t step = std::max<size_t>(indices.size() / 3, 1);
  bool rotates = false;
  for (size_t turn = step; turn < indices.size(); turn += step) {
    std::rotate(indices.begin(), indices.begin() + static_cast<ptrdiff_t>(step), indices.end());
    const Emission& other = invoke({primitive.vertices, indices, primitive.id}, invocation);
    if (other.cause) return sink_.addUnknown(*other.cause);
    if (other.outputs == first.outputs && other.primitiveEnds == first.primitiveEnds) continue;
    if (topology_.size() != 3 || !isRotation(first, other, sink_.draw().vertices.stride)) {
      return sink_.addUnknown(causes::vertexOrder);
    }
    rotates = true;
  }
  emit(first, primitive.id, rotates);
}

void GeometryStage::emit(const Emission& emission, uint32_t id, bool anyProvokes) {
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
      Primitive primitive{
          .kind = Primitive::withVertices(topology_.size()),
          .provoking = anyProvokes ? Primitive::anyVertex : static_cast<uint8_t>(provoking),
          .continuesStrip = i > 0,
          .id = id};
      for (uint32_t k = 0; k < topology_.size(); ++k) {
        primitive.vertices[k] = base + first + topology_.vertex(i, k, count);
      }
      sink_.add(primitive);
    }
    first = end;
  }
}

}  // namespace refrast::oracle
