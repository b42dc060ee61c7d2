#include "refrast/stages/geometry_shading.h"

#include <algorithm>

#include "refrast/base/fail.h"

namespace refrast {
namespace {

// The reference's maxGeometryOutputVertices and maxGeometryShaderInvocations.
constexpr uint32_t vertexLimit = 4096, invocationLimit = 128;
// The room for emitted vertices that one run may take.
constexpr size_t runWords = 1 << 20;

uint32_t modeOperand(const Reflection& shader, SpvExecutionMode which, const char* name,
                     uint32_t limit) {
  const ExecutionMode* mode = shader.findMode(which);
  const uint32_t value = mode ? mode->operands.at(0) : 1;
  if (value > limit)
    failUnsupported("a geometry shader with {} {}; the limit is {}", name, value, limit);
  return value;
}

Topology outputTopology(const Reflection& shader) {
  if (shader.findMode(SpvExecutionModeOutputPoints)) return {VK_PRIMITIVE_TOPOLOGY_POINT_LIST};
  if (shader.findMode(SpvExecutionModeOutputLineStrip)) return {VK_PRIMITIVE_TOPOLOGY_LINE_STRIP};
  return {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP};
}

}  // namespace

void GeometryShading::bind(const Bindings& bindings, const PushConstantBlock& pushConstants,
                           VkProvokingVertexModeEXT provokingMode, const VertexLayout& layout) {
  const Reflection& shader = *bindings.program().reflection;
  bindings_ = &bindings;
  executor_.bind(bindings, pushConstants);
  topology_ = outputTopology(shader);
  provokingMode_ = provokingMode;
  invocations_ = modeOperand(shader, SpvExecutionModeInvocations, "invocations", invocationLimit);
  maxVertices_ = modeOperand(shader, SpvExecutionModeOutputVertices, "max_vertices", vertexLimit);
  outputWords_ = vertexWords(layout, bindings.program().outputs);
  resetList(output_, layout, topology_.size());
}

// Vulkan spec, geometry-ordering: by input primitive, then by invocation, as the lanes are.
void GeometryShading::run(const PrimitiveList& input, const PrimitiveSink& sink) {
  inputWords_ = vertexWords(*input.layout, bindings_->program().inputs);
  const size_t laneWords = size_t{maxVertices_} * output_.layout->words;
  const uint64_t lanesPerRun = std::clamp<size_t>(runWords / (laneWords + 1), 1, batchLanes);
  const uint64_t total = uint64_t{invocations_} * input.count();
  for (uint64_t first = 0; first < total; first += lanesPerRun) {
    laneCount_ = static_cast<uint32_t>(std::min(lanesPerRun, total - first));
    resetList(output_, *output_.layout, output_.size);
    output_.vertices.resize(laneCount_ * laneWords);
    endsStrip_.assign(size_t{laneCount_} * maxVertices_, false);
    emitted_.fill(0);
    fillInputs(input, first);
    if (!executor_.run(laneCount_, nullptr, this)) throw stepBudgetError(*bindings_);
    uint32_t kept = 0;
    for (uint32_t lane = 0; lane < laneCount_; ++lane) {
      assembleLane(lane, kept, input.ids[(first + lane) / invocations_]);
      kept += emitted_[lane];
    }
    output_.vertices.resize(size_t{kept} * output_.layout->words);
    if (output_.count() != 0) sink(output_);
  }
}

void GeometryShading::fillInputs(const PrimitiveList& input, uint64_t firstInvocation) {
  const std::vector<ir::Slot>& slots = bindings_->program().inputs;
  for (uint32_t lane = 0; lane < laneCount_; ++lane) {
    const uint64_t primitive = (firstInvocation + lane) / invocations_;
    const auto invocation = static_cast<uint32_t>((firstInvocation + lane) % invocations_);
    for (uint32_t i = 0; i < slots.size(); ++i) {
      executor_.input(i)[lane] = slots[i].builtIn == SpvBuiltInInvocationId
                                     ? invocation
                                     : primitiveInput(input, primitive, slots[i], inputWords_[i]);
    }
  }
}

// Vertices past max_vertices are dropped.
void GeometryShading::emitVertex(const uint32_t* mask, std::span<const uint32_t* const> outputs) {
  for (uint32_t lane = 0; lane < laneCount_; ++lane) {
    if (!mask[lane] || emitted_[lane] == maxVertices_) continue;
    const size_t vertex = size_t{lane} * maxVertices_ + emitted_[lane]++;
    uint32_t* words = &output_.vertices[vertex * output_.layout->words];
    for (size_t i = 0; i < outputs.size(); ++i) {
      if (outputWords_[i] != VertexLayout::absent) words[outputWords_[i]] = outputs[i][lane];
    }
  }
}

void GeometryShading::endPrimitive(const uint32_t* mask) {
  for (uint32_t lane = 0; lane < laneCount_; ++lane) {
    if (mask[lane] && emitted_[lane] != 0)
      endsStrip_[lane * maxVertices_ + emitted_[lane] - 1] = true;
  }
}

// Moves the lane's vertices down to `firstVertex`, so that the list has no gaps.
void GeometryShading::assembleLane(uint32_t lane, uint32_t firstVertex, uint32_t id) {
  const size_t words = output_.layout->words, stored = size_t{lane} * maxVertices_;
  if (stored != firstVertex) {
    std::copy_n(output_.vertices.data() + stored * words, emitted_[lane] * words,
                output_.vertices.data() + firstVertex * words);
  }
  uint32_t start = 0;
  for (uint32_t end = 1; end <= emitted_[lane]; ++end) {
    if (end < emitted_[lane] && !endsStrip_[stored + end - 1]) continue;
    assembleStrip(firstVertex + start, end - start, id);
    start = end;
  }
}

void GeometryShading::assembleStrip(uint32_t firstVertex, uint32_t vertexCount, uint32_t id) {
  const uint32_t count = topology_.primitiveCount(vertexCount);
  for (uint32_t i = 0; i < count; ++i) {
    for (uint32_t k = 0; k < output_.size; ++k) {
      output_.indices.push_back(firstVertex + topology_.vertex(i, k, count));
    }
    output_.ids.push_back(id);
    output_.provoking.push_back(static_cast<uint8_t>(topology_.provoking(i, provokingMode_)));
    if (output_.size == 2) output_.continuesStrip.push_back(i > 0);
  }
}

}  // namespace refrast
