#include "refrast/draw/draw_state.h"

#include <cmath>

#include "refrast/base/fail.h"
#include "refrast/state/scene_queries.h"

namespace refrast {
namespace {

Shape shapeOf(const GraphicsState& state, PrimitiveClass primitives) {
  const bool polygons = primitives == PrimitiveClass::triangle;
  if (polygons && state.polygonMode == VK_POLYGON_MODE_FILL) return Shape::triangle;
  if (primitives == PrimitiveClass::point ||
      (polygons && state.polygonMode == VK_POLYGON_MODE_POINT)) {
    return Shape::point;
  }
  if (state.lineRasterizationMode == VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH_EXT &&
      !state.rasterizerDiscardEnable) {
    failUnsupported("lineRasterizationMode VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH_EXT");
  }
  return state.lineRasterizationMode == VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT
             ? Shape::bresenhamLine
             : Shape::rectangularLine;
}

RasterRules rasterRules(const LinkedPipeline& pipeline, const GraphicsState& state,
                        PrimitiveClass primitives) {
  RasterRules rules{.shape = shapeOf(state, primitives)};
  if (state.rasterizerDiscardEnable) return rules;
  rules.samples = state.rasterizationSamples;
  rules.sampleMask = state.sampleMask & ((1u << rules.samples) - 1);
  if (rules.shape == Shape::rectangularLine || rules.shape == Shape::bresenhamLine) {
    rules.lineWidth = state.lineWidth > 1 ? std::min(state.lineWidth, maxPrimitiveWidth) : 1;
    if (rules.shape == Shape::bresenhamLine) rules.lineWidth = std::round(rules.lineWidth);
    rules.stippled = state.stippledLineEnable;
    rules.stippleFactor = std::max(state.lineStippleFactor, 1u);
    rules.stipplePattern = state.lineStipplePattern;
  }
  rules.biased = state.depthBiasEnable && primitives == PrimitiveClass::triangle;
  rules.exactPointCentres = rules.shape == Shape::point && pipeline.fragment.readsPointCoord;
  rules.pointSizeWord = pipeline.rasterLayout.pointSize;
  return rules;
}

// The reach of points differs for each one, so here it is the greatest.
CullRules cullRules(const GraphicsState& state, const RasterRules& raster) {
  const float width = raster.shape == Shape::point           ? maxPrimitiveWidth
                      : raster.shape == Shape::bresenhamLine ? raster.lineWidth + 2
                                                             : raster.lineWidth;
  const auto margin =
      raster.shape == Shape::triangle ? 0 : static_cast<int32_t>(width * (0.5f * subpixels)) + 1;
  const SampleReach reach = sampleReach(raster.coverageSamples());
  return {.frontIsClockwise = state.frontFace == VK_FRONT_FACE_CLOCKWISE,
          .cullsFront = (state.cullMode & VK_CULL_MODE_FRONT_BIT) != 0,
          .cullsBack = (state.cullMode & VK_CULL_MODE_BACK_BIT) != 0,
          .cullsZeroArea = raster.shape == Shape::triangle,
          .reach = {reach.low - margin, reach.high + margin}};
}

// Vulkan spec, fxvertex-attrib-location: 64-bit components are not converted. Each is two words,
// and the third and fourth lie in the next location.
FetchedAttribute attributeAt(const GraphicsState& state, uint32_t location) {
  std::optional<VertexAttribute> attribute = findVertexAttribute(state, location);
  const bool secondHalf = !attribute && location > 0;
  if (secondHalf) attribute = findVertexAttribute(state, location - 1);
  const FormatInfo* format = attribute ? &formatInfo(attribute->description.format) : nullptr;
  if (!format || (secondHalf && format->texelBytes <= 16)) {
    failInvalid("no vertex attribute is described at location {}", location);
  }
  if (format->components[0].bits == 64) {
    const uint32_t skipped = secondHalf ? 16 : 0;
    attribute->description.location = location;
    attribute->description.offset += skipped;
    format = &formatInfo(format->texelBytes - skipped == 8 ? VK_FORMAT_R32G32_UINT
                                                           : VK_FORMAT_R32G32B32A32_UINT);
  }
  constexpr uint32_t absent = VertexLayout::absent;
  return {*attribute, format, {absent, absent, absent, absent}};
}

std::vector<FetchedAttribute> fetchedAttributes(const ir::Program& program,
                                                const GraphicsState& state) {
  std::vector<FetchedAttribute> attributes;
  for (uint32_t i = 0; i < program.inputs.size(); ++i) {
    const ir::Slot& slot = program.inputs[i];
    if (slot.builtIn != noBuiltIn) continue;
    auto fetched = std::find_if(attributes.begin(), attributes.end(), [&](const auto& each) {
      return each.attribute.description.location == slot.location;
    });
    if (fetched == attributes.end()) {
      fetched = attributes.insert(fetched, attributeAt(state, slot.location));
    }
    fetched->inputs[slot.component] = i;
  }
  return attributes;
}

bool isOutputOf(const MemoryTable& memory, const Pass& pass, const ImageView& view) {
  if (view.image >= memory.images.size()) return false;
  const VkImageSubresourceRange range =
      resolveView(*memory.images[view.image].image, view).subresourceRange;
  const auto overlaps = [&](const ImageView& output) {
    const uint32_t level = output.subresourceRange.baseMipLevel;
    return output.image == view.image && level - range.baseMipLevel < range.levelCount;
  };
  for (const Attachment* attachment : outputAttachments(pass)) {
    if (overlaps(attachment->view)) return true;
  }
  return false;
}

}  // namespace

FixedState::FixedState(const LinkedPipeline& pipeline,
                       std::shared_ptr<const GraphicsState> sharedGraphics,
                       const Framebuffer& framebuffer, bool countsSamples)
    : pipeline(pipeline),
      graphics(std::move(sharedGraphics)),
      framebuffer(framebuffer),
      countsSamples(countsSamples),
      assembly{{graphics->topology, graphics->patchControlPoints},
               graphics->provokingVertexMode,
               pipeline.emitted.has_value()},
      primitiveClass(pipeline.emitted.value_or(topologyClass(graphics->topology))),
      attributes(fetchedAttributes(programOf(*pipeline.executables[vertexStage]), *graphics)),
      fragment(*graphics, rasterRules(pipeline, *graphics, primitiveClass), pipeline.fragment,
               framebuffer, countsSamples),
      cull(cullRules(*graphics, fragment.raster)) {
  if (graphics->rasterizerDiscardEnable) return;
  for (uint32_t i = 0; i < std::min(graphics->viewports.size(), graphics->scissors.size()); ++i) {
    viewports.emplace_back(*graphics, i, framebuffer.area,
                           fragment.raster.shape == Shape::triangle);
  }
}

BoundShaders::BoundShaders(const LinkedPipeline& pipeline, const ShaderResources& resources) {
  const Pass& pass = *resources.pass;
  for (int stage = 0; stage < stageCount; ++stage) {
    if (!pipeline.executables[stage]) continue;
    stages[stage].emplace(pipeline.executables[stage], resources);
    for (const DescriptorInfo& info : stages[stage]->program().reflection->descriptors) {
      if (!info.used) continue;
      auto bound = resources.descriptors.lower_bound({info.set, info.binding, 0});
      for (; bound != resources.descriptors.end() && bound->first.set == info.set &&
             bound->first.binding == info.binding;
           ++bound) {
        readsAttachments |= isOutputOf(resources.memory, pass, bound->second.view);
      }
    }
  }
  for (const Attachment& input : pass.inputAttachments) {
    readsOwnPixels |=
        pipeline.readsInputAttachments && isOutputOf(resources.memory, pass, input.view);
  }
}

}  // namespace refrast
