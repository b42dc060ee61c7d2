#include "refrast/geometry/geometry_pipeline.h"

#include <numeric>

namespace refrast {

void GeometryPipeline::run(const DrawPiece& piece) {
  const FixedState& fixed = *piece.state->fixed;
  Assembled& assembled = assemble(piece);
  const auto perInstance = static_cast<uint32_t>(assembled.vertexIndices.size());
  if (perInstance == 0) return;
  vertexShading_.bind(piece, assembled.vertexIndices);
  if (fixed.pipeline.needsPrimitiveLists() || fixed.viewports.empty()) {
    return runThroughLists(piece, assembled.list, perInstance);
  }
  runDirectly(piece, assembled.list, perInstance);
}

GeometryPipeline::Assembled& GeometryPipeline::assemble(const DrawPiece& piece) {
  const PrimitiveAssembler::Rules& rules = piece.state->fixed->assembly;
  const uint32_t first = piece.cursor.primitiveId();
  // A mesh that is drawn once uses one entry, which then stays in cache.
  Assembled& kept =
      assembled_[piece.parameters.instanceCount > 1 ? piece.index % assembled_.size() : 0];
  if (kept.count == piece.primitiveCount && kept.firstPrimitive == first &&
      kept.sequence == piece.sequence && kept.rules == rules) {
    return kept;
  }
  assembler_.assemble(rules, piece.sequence, piece.cursor, piece.primitiveCount, kept.list);
  kept.vertexIndices.assign(assembler_.vertexIndices().begin(), assembler_.vertexIndices().end());
  kept.rules = rules;
  kept.sequence = piece.sequence;
  kept.firstPrimitive = first;
  kept.count = piece.primitiveCount;
  return kept;
}

// The vertex shader writes straight into the arena.
void GeometryPipeline::runDirectly(const DrawPiece& piece, PrimitiveList& assembled,
                                   uint32_t perInstance) {
  const FixedState& fixed = *piece.state->fixed;
  const uint32_t total = perInstance * piece.instanceCount,
                 words = fixed.pipeline.rasterLayout.words;
  if (checkpoint_) checkpoint_();
  uint32_t* vertices = post_.begin(*piece.state, 0, 0, total);
  for (uint32_t first = 0; first < total; first += batchLanes) {
    const uint32_t count = std::min(total - first, batchLanes);
    vertexShading_.shade(first, count, vertices + size_t{first} * words);
    post_.project(first, count);
  }
  PostProcessing::prepareIndices(
      assembled, fixed.assembly.provokingVertexMode != VK_PROVOKING_VERTEX_MODE_FIRST_VERTEX_EXT);
  for (uint32_t first = 0; first < total; first += perInstance) submit(assembled, first);
}

void GeometryPipeline::runThroughLists(const DrawPiece& piece, PrimitiveList& assembled,
                                       uint32_t perInstance) {
  const DrawState& state = *piece.state;
  const LinkedPipeline& pipeline = state.fixed->pipeline;
  const uint32_t total = perInstance * piece.instanceCount;
  const size_t words = pipeline.vertexLayout.words;
  shaded_.resize(paddedCount(total) * words);
  for (uint32_t first = 0; first < total; first += batchLanes) {
    vertexShading_.shade(first, std::min(total - first, batchLanes), &shaded_[first * words]);
  }
  const StageDraw draw = {*state.fixed->graphics,
                          *piece.pushConstants,
                          state.shaders->find(controlStage),
                          state.shaders->find(evaluationStage),
                          state.shaders->find(geometryStage),
                          &pipeline.rasterLayout};
  const PrimitiveSink sink = [&](const PrimitiveList& list) { postProcess(state, list); };
  assembled.layout = &pipeline.vertexLayout;
  for (uint32_t first = 0; first < total; first += perInstance) {
    const uint32_t* instance = &shaded_[first * words];
    assembled.vertices.assign(instance, instance + perInstance * words);
    if (pipeline.emitted) {
      stages_.run(draw, assembled, sink);
    } else {
      sink(assembled);
    }
  }
}

// Splits the list where the layer or the viewport changes; both come from the provoking vertex.
// Values out of range are undefined: here such a viewport is the first, and such a layer is empty.
void GeometryPipeline::postProcess(const DrawState& state, const PrimitiveList& list) {
  constexpr size_t longestRun = 256;
  const FixedState& fixed = *state.fixed;
  if (fixed.viewports.empty()) return;
  const auto destination = [&](size_t primitive) {
    const uint32_t* vertex = list.vertex(primitive, list.provoking[primitive]);
    const auto value = [&](uint32_t word) {
      return word == VertexLayout::absent ? 0 : vertex[word];
    };
    const uint32_t viewport = value(list.layout->viewportIndex);
    return std::pair(viewport < fixed.viewports.size() ? viewport : 0, value(list.layout->layer));
  };
  for (size_t first = 0, end = 0; first < list.count(); first = end) {
    const auto [viewport, layer] = destination(first);
    do {
      ++end;
    } while (end < list.count() && end - first < longestRun &&
             destination(end) == destination(first));
    if (layer < fixed.framebuffer.layers) postProcessRun(state, list, first, end, viewport, layer);
  }
}

// Each primitive gets its own vertices, since a shared one may go to two viewports.
void GeometryPipeline::postProcessRun(const DrawState& state, const PrimitiveList& list,
                                      size_t first, size_t end, uint32_t viewport, uint32_t layer) {
  const auto vertexCount = static_cast<uint32_t>((end - first) * list.size);
  const size_t words = list.layout->words;
  if (checkpoint_) checkpoint_();
  uint32_t* out = post_.begin(state, viewport, layer, vertexCount);
  for (size_t i = first; i < end; ++i) {
    for (uint32_t k = 0; k < list.size; ++k) out = std::copy_n(list.vertex(i, k), words, out);
  }
  std::fill_n(out, (paddedCount(vertexCount) - vertexCount) * words, 0);
  post_.project(0, vertexCount);

  const auto copyRun = [&](const auto& from, auto& to) {
    to.assign(from.begin() + std::min(first, from.size()),
              from.begin() + std::min(end, from.size()));
  };
  run_.size = list.size;
  run_.indices.resize(vertexCount);
  std::iota(run_.indices.begin(), run_.indices.end(), 0);
  copyRun(list.ids, run_.ids);
  copyRun(list.provoking, run_.provoking);
  copyRun(list.continuesStrip, run_.continuesStrip);
  PostProcessing::prepareIndices(run_, true);
  submit(run_, 0);
}

void GeometryPipeline::submit(const PrimitiveList& list, uint32_t firstVertex) {
  counts_.primitives += list.count();
  if (list.size == 3) counts_.triangles += list.count();
  post_.submit(list, firstVertex);
}

}  // namespace refrast
