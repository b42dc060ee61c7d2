#include "refrast/geometry/vertex_shading.h"

#include "refrast/base/fail.h"
#include "refrast/geometry/vertex_kernels.h"

namespace refrast {
namespace {

constexpr uint32_t absent = VertexLayout::absent;
constexpr std::array<uint32_t, batchLanes> zeros = {};
constexpr uint32_t fourWords = 16;

}  // namespace

void VertexShading::bind(const DrawPiece& piece, std::span<const uint32_t> vertexIndices) {
  piece_ = &piece;
  vertexIndices_ = vertexIndices;
  executor_.bind(*piece.state->shaders->stages[vertexStage], *piece.pushConstants);
  outputRows_.clear();
  for (uint32_t output : piece.state->fixed->pipeline.vertexOutputs) {
    outputRows_.push_back(output == absent ? zeros.data() : executor_.output(output));
  }
}

void VertexShading::shade(uint32_t first, uint32_t count, uint32_t* out) {
  const DrawState& state = *piece_->state;
  const Bindings& bindings = *state.shaders->stages[vertexStage];
  fillIndices(first, count);
  const std::vector<ir::Slot>& inputs = bindings.program().inputs;
  for (uint32_t i = 0; i < inputs.size(); ++i) {
    if (inputs[i].builtIn != noBuiltIn) fillBuiltIn(inputs[i].builtIn, count, executor_.input(i));
  }
  for (size_t i = 0; i < state.attributeBytes.size(); ++i) {
    fetch(state.fixed->attributes[i], state.attributeBytes[i], paddedCount(count));
  }
  if (!executor_.run(count)) throw stepBudgetError(bindings);
  storeVertices(outputRows_, count, out);
}

// The padding repeats the last vertex.
void VertexShading::fillIndices(uint32_t first, uint32_t count) {
  const auto perInstance = static_cast<uint32_t>(vertexIndices_.size());
  uint32_t instance =
      piece_->parameters.firstInstance + piece_->firstInstance + first / perInstance;
  for (uint32_t lane = 0, vertex = first % perInstance; lane < count; vertex = 0, ++instance) {
    const uint32_t run = std::min(count - lane, perInstance - vertex);
    std::copy_n(&vertexIndices_[vertex], run, &vertexIndex_[lane]);
    uint32_t* instances = &instanceIndex_[lane];
#pragma omp simd
    for (uint32_t i = 0; i < run; ++i) instances[i] = instance;
    lane += run;
  }
  for (uint32_t lane = count; lane < paddedCount(count); ++lane) {
    vertexIndex_[lane] = vertexIndex_[count - 1];
    instanceIndex_[lane] = instanceIndex_[count - 1];
  }
}

void VertexShading::fillBuiltIn(SpvBuiltIn builtIn, uint32_t count, uint32_t* row) const {
  const DrawParameters& draw = piece_->parameters;
  switch (builtIn) {
    case SpvBuiltInVertexIndex: std::copy_n(vertexIndex_.data(), count, row); break;
    case SpvBuiltInInstanceIndex: std::copy_n(instanceIndex_.data(), count, row); break;
    case SpvBuiltInBaseVertex: std::fill_n(row, count, draw.baseVertex()); break;
    case SpvBuiltInBaseInstance: std::fill_n(row, count, draw.firstInstance); break;
    case SpvBuiltInDrawIndex: std::fill_n(row, count, draw.drawIndex); break;
    default: failUnsupported("vertex input built-in {}", static_cast<int>(builtIn));
  }
}

void VertexShading::fetch(const FetchedAttribute& fetched, ByteSpan bound, uint32_t count) {
  const FormatInfo& format = *fetched.format;
  Channels rows = {};
  bool readsMissingComponent = false;
  for (uint32_t c = 0; c < 4; ++c) {
    if (fetched.inputs[c] != absent) rows[c] = executor_.input(fetched.inputs[c]);
    readsMissingComponent |= rows[c] && c >= format.componentCount;
  }
  const VertexAttribute& attribute = fetched.attribute;
  const uint32_t firstInstance = piece_->parameters.firstInstance;
  const auto offsetOf = [&](uint32_t lane) {
    return attribute.offset(vertexIndex_[lane], instanceIndex_[lane], firstInstance);
  };
  uint64_t furthest = 0;
  if (attribute.binding.inputRate == VK_VERTEX_INPUT_RATE_VERTEX) {
    const uint32_t largest = scaleIndices(vertexIndex_.data(), count, attribute.binding.stride,
                                          attribute.description.offset, offsets_.data());
    furthest = attribute.offset(largest, 0, 0);
  } else {
    for (uint32_t lane = 0; lane < count; ++lane) {
      offsets_[lane] = static_cast<uint32_t>(offsetOf(lane));
      furthest = std::max(furthest, offsetOf(lane));
    }
  }

  if (format.components[0].bits == 32 && attributeBytes(bound, furthest, fourWords)) {
    loadRows(bound.data(), offsets_.data(), count, rows);
    for (uint32_t c = format.componentCount; c < 4 && readsMissingComponent; ++c) {
      if (rows[c]) std::fill_n(rows[c], count, defaultTexel(format)[c]);
    }
  } else if (attributeBytes(bound, furthest, format.texelBytes)) {
    gatherTexels(format, bound.data(), offsets_.data(), count, rows);
  } else {
    for (uint32_t lane = 0; lane < count; ++lane) {
      const uint8_t* bytes = attributeBytes(bound, offsetOf(lane), format.texelBytes);
      const Texel texel =
          decodeTexel(format, bytes ? bytes : reinterpret_cast<const uint8_t*>(zeros.data()));
      for (uint32_t c = 0; c < 4; ++c) {
        if (rows[c]) rows[c][lane] = texel[c];
      }
    }
  }
}

}  // namespace refrast
