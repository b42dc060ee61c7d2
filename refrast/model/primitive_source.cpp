#include "refrast/model/primitive_source.h"

#include "refrast/geometry/vertex_kernels.h"
#include "refrast/model/tessellation.h"

namespace refrast::model {
namespace {

constexpr uint32_t primitivesAtOnce = 1024;
static_assert(primitivesAtOnce * limits::patchSize <= PrimitiveAssembler::maxVertices);

// Vulkan spec, fxvertex-input-extraction: sRGB attributes need not be decoded.
std::shared_ptr<const DrawState> withRawSrgb(std::shared_ptr<const DrawState> state) {
  const auto isSrgb = [](const FetchedAttribute& each) { return each.format->isSrgb(); };
  if (std::ranges::none_of(state->fixed->attributes, isSrgb)) return state;
  constexpr int fromUnorm = VK_FORMAT_R8_SRGB - VK_FORMAT_R8_UNORM;
  FixedState fixed = *state->fixed;
  for (FetchedAttribute& each : fixed.attributes) {
    if (isSrgb(each)) each.format = &formatInfo(VkFormat(each.format->format - fromUnorm));
  }
  DrawState changed = *state;
  changed.fixed = std::make_shared<const FixedState>(std::move(fixed));
  for (FragmentState& each : changed.fragmentStates) each.rules = &changed.fixed->fragment;
  return std::make_shared<const DrawState>(std::move(changed));
}

}  // namespace

PrimitiveSource::PrimitiveSource(const Choices& choices)
    : choices_(choices),
      tessellation_([&choices](const TessellationMode& mode, const TessellationLevels& levels) {
        return modelTessellation(choices, mode, levels);
      }) {}

void PrimitiveSource::run(DrawPiece draw, const PrimitiveSink& sink) {
  if (choices_.rawSrgbAttributes) draw.state = withRawSrgb(draw.state);
  const PrimitiveAssembler::Rules& rules = draw.state->fixed->assembly;
  draw.instanceCount = 1;
  for (; draw.firstInstance < draw.parameters.instanceCount; ++draw.firstInstance) {
    for (PrimitiveCursor cursor(rules.topology, draw.sequence);;) {
      const PrimitiveCursor start = cursor;
      const uint32_t count = cursor.take(rules.topology, draw.sequence, primitivesAtOnce).count;
      if (cursor.primitiveId() == 0) return;
      if (count == 0) break;
      assembler_.assemble(rules, draw.sequence, start, count, assembled_);
      shadeVertices(draw);
      runStages(draw, sink);
    }
  }
}

void PrimitiveSource::shadeVertices(const DrawPiece& piece) {
  const auto count = static_cast<uint32_t>(assembler_.vertexIndices().size());
  assembled_.layout = &piece.state->fixed->pipeline.vertexLayout;
  const size_t words = assembled_.layout->words;
  assembled_.vertices.resize(paddedCount(count) * words);
  vertexShading_.bind(piece, assembler_.vertexIndices());
  for (uint32_t first = 0; first < count; first += batchLanes) {
    vertexShading_.shade(first, std::min(count - first, batchLanes),
                         &assembled_.vertices[first * words]);
  }
}

void PrimitiveSource::runStages(const DrawPiece& piece, const PrimitiveSink& sink) {
  const FixedState& fixed = *piece.state->fixed;
  const BoundShaders& shaders = *piece.state->shaders;
  const VertexLayout& layout = fixed.pipeline.rasterLayout;
  const Bindings *evaluation = shaders.find(evaluationStage),
                 *geometry = shaders.find(geometryStage);
  const PrimitiveSink toGeometry = [&](const PrimitiveList& list) { runGeometry(list, sink); };
  if (geometry) {
    geometry_.bind(*geometry, *piece.pushConstants, fixed.graphics->provokingVertexMode, layout);
  }
  const PrimitiveSink& next = geometry ? toGeometry : sink;
  if (!evaluation) return next(assembled_);
  tessellation_.bind(*shaders.find(controlStage), *evaluation, *piece.pushConstants,
                     fixed.graphics->domainOrigin);
  const VertexLayout between = outputLayout(evaluation->program());
  tessellation_.run(assembled_, geometry ? between : layout, next);
}

// Vulkan spec, geometry-input: a triangle may start at any of its vertices. By geometry-invocations
// the shader runs at least as often as it is asked to.
void PrimitiveSource::runGeometry(PrimitiveList input, const PrimitiveSink& sink) {
  for (size_t i = 0; i < input.count() && input.size % 3 == 0; ++i) {
    uint32_t* first = &input.indices[i * input.size];
    std::rotate(first, first + choices_.geometryRotation * input.size / 3, first + input.size);
  }
  if (choices_.repeatsGeometry) geometry_.run(input, [](const PrimitiveList&) {});
  geometry_.run(input, sink);
}

}  // namespace refrast::model
