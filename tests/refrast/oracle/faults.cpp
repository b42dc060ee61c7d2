#include "tests/refrast/oracle/faults.h"

#include <cmath>

namespace refrast::test {
namespace {

using Plant = std::function<void(Sketch&)>;
using Blend = VkPipelineColorBlendAttachmentState;

Plant inState(const std::function<void(GraphicsState&)>& change) {
  return [change](Sketch& sketch) {
    for (SketchDraw& draw : sketch.draws) change(draw.state);
  };
}

template <class T, class Value>
Plant set(T GraphicsState::*member, Value value) {
  return inState([=](GraphicsState& state) { state.*member = value; });
}

Plant inBlend(const std::function<void(Blend&)>& change) {
  return inState([change](GraphicsState& state) { change(state.blendAttachments[0]); });
}

Plant inStencil(const std::function<void(VkStencilOpState&)>& change) {
  return inState([change](GraphicsState& state) {
    change(state.front);
    change(state.back);
  });
}

Plant inVertexShader(const char* code) {
  return [code](Sketch& sketch) { sketch.vertexCode += code; };
}

Plant inFragmentShader(const char* code) {
  return [code](Sketch& sketch) { sketch.fragmentCode += code; };
}

Plant shiftedBy(float pixels) {
  return [pixels](Sketch& sketch) {
    for (SketchDraw& draw : sketch.draws) {
      for (SketchVertex& vertex : draw.vertices)
        vertex.position[0] += 2 * pixels / Sketch::size * vertex.position[3];
    }
  };
}

// Moves every other triangle by one subpixel, which each may do alone. The tie on the edge that it
// shares with the one before then goes to both or to neither.
Plant unevenlySnapped(float subpixels) {
  return [subpixels](Sketch& sketch) {
    std::vector<SketchVertex>& vertices = sketch.draws[0].vertices;
    for (size_t i = 0; i < vertices.size(); ++i) {
      const bool moves = (i / 3 % 2 == 1) == (subpixels > 0);
      if (moves) vertices[i].position[0] += 2 * std::abs(subpixels) / 256 / Sketch::size;
    }
  };
}

template <class Enum>
Enum next(Enum value, Enum last) {
  return static_cast<Enum>((value + 1) % (last + 1));
}

void dropLastPrimitive(Sketch& sketch) { sketch.draws.back().vertices.pop_back(); }

void addGeometryFaults(std::vector<Fault>& faults) {
  faults.insert(
      faults.end(),
      {
          {"AttributeSwizzled", Family::cull, "shader", inVertexShader("tint = color.bgra;")},
          {"LastTriangleDropped", Family::flat, "coverage", dropLastPrimitive},
          {"LastLineDropped", Family::lines, "coverage", dropLastPrimitive},
          {"BresenhamLinesDropped", Family::bresenham, "coverage",
           [](Sketch& sketch) { sketch.draws.pop_back(); }},
          {"LastPointDropped", Family::points, "coverage", dropLastPrimitive},
          {"ProvokingVertexLast", Family::flat, "flat shading",
           set(&GraphicsState::provokingVertexMode, VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT)},
          {"DepthClipMissing", Family::clip, "clipping",
           set(&GraphicsState::depthClampEnable, true)},
          {"ClipDistanceIgnored", Family::clipDistance, "clipping",
           inVertexShader("gl_ClipDistance[0] = 1.0;")},
          {"ViewportOffByOne", Family::viewport, "",
           inState([](GraphicsState& state) { state.viewports[0].x += 1; })},
          {"DepthRangeShort", Family::depth, "depth", inState([](GraphicsState& state) {
             state.viewports = {{0, 0, Sketch::size, Sketch::size, 0, 0.99f}};
           })},
          {"WindingFlipped", Family::cull, "culling", inState([](GraphicsState& state) {
             state.frontFace = next(state.frontFace, VK_FRONT_FACE_CLOCKWISE);
           })},
          {"CullModeIgnored", Family::cull, "culling",
           set(&GraphicsState::cullMode, VK_CULL_MODE_NONE)},
      });
}

void addRasterizationFaults(std::vector<Fault>& faults) {
  faults.insert(
      faults.end(),
      {
          {"QuarterPixelShift", Family::flat, "coverage", shiftedBy(0.25f)},
          {"LinesHalfPixelShift", Family::lines, "", shiftedBy(0.5f)},
          {"BresenhamThreePixelShift", Family::bresenham, "", shiftedBy(3)},
          {"Crack", Family::mesh, "coverage", unevenlySnapped(1)},
          {"DoubleHit", Family::mesh, "coverage", unevenlySnapped(-1)},
          {"LineWidthIgnored", Family::wideLines, "coverage", set(&GraphicsState::lineWidth, 1.0f)},
          {"BresenhamTooWide", Family::bresenham, "coverage", set(&GraphicsState::lineWidth, 2.0f)},
          {"StippleIgnored", Family::stipple, "", set(&GraphicsState::stippledLineEnable, false)},
          {"PointSizeOneLess", Family::points, "", inVertexShader("gl_PointSize -= 1.0;")},
          {"PointCoordFlipped", Family::points, "shader",
           inFragmentShader("result.y = 1.0 - result.y;")},
          {"PolygonModeIgnored", Family::wireframe, "",
           set(&GraphicsState::polygonMode, VK_POLYGON_MODE_FILL)},
          {"AffineInterpolation", Family::clipDistance, "interpolation",
           [](Sketch& sketch) {
             sketch.qualifier = sketch.qualifier.empty() ? "noperspective" : "flat";
           }},
          {"BiasConstantIgnored", Family::bias, "depth",
           set(&GraphicsState::depthBiasConstantFactor, 0.0f)},
          {"BiasSlopeHalved", Family::bias, "depth",
           inState([](GraphicsState& state) { state.depthBiasSlopeFactor /= 2; })},
          {"BiasClampIgnored", Family::bias, "depth", set(&GraphicsState::depthBiasClamp, 0.0f)},
          {"DecalBiasIgnored", Family::decal, "depth", set(&GraphicsState::depthBiasEnable, false)},
      });
}

// Takes four pixels off the end of each draw's last line, or a third of a short one.
void shortenLines(Sketch& sketch) {
  for (SketchDraw& draw : sketch.draws) {
    std::array<float, 4>& end = draw.vertices.back().position;
    const std::array<float, 4>& start = draw.vertices[draw.vertices.size() - 2].position;
    const float run = std::max(std::abs(end[0] / end[3] - start[0] / start[3]),
                               std::abs(end[1] / end[3] - start[1] / start[3]));
    const float share = std::min(2 * 4.0f / Sketch::size / run, 1.0f / 3);
    const float t = share * end[3] / (share * end[3] + (1 - share) * start[3]);
    SketchVertex& last = draw.vertices.back();
    for (int c = 0; c < 4; ++c) {
      end[c] += t * (start[c] - end[c]);
      if (sketch.qualifier != "flat")
        last.color[c] += t * (draw.vertices[draw.vertices.size() - 2].color[c] - last.color[c]);
    }
  }
}

void addLineFaults(std::vector<Fault>& faults) {
  const Plant dropDraw = [](Sketch& sketch) { sketch.draws.pop_back(); };
  const Plant multisampled = [](Sketch& sketch) { sketch.samples = VK_SAMPLE_COUNT_4_BIT; };
  const Plant bresenham =
      set(&GraphicsState::lineRasterizationMode, VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT);
  const Plant invertStipple =
      inState([](GraphicsState& state) { state.lineStipplePattern ^= 0xFFFF; });
  faults.insert(
      faults.end(),
      {
          {"WireframeDropped", Family::wireframe, "", dropDraw},
          {"WideLineDropped", Family::wideLines, "", dropLastPrimitive},
          {"MultisampledLineDropped", Family::lines, "", dropLastPrimitive, multisampled},
          {"StippledLineDropped", Family::stipple, "", dropLastPrimitive},
          {"LinesShortened", Family::lines, "", shortenLines},
          {"BresenhamShortened", Family::bresenham, "", shortenLines},
          {"LinesDoubled", Family::lines, "", set(&GraphicsState::lineWidth, 2.0f)},
          {"WideBresenhamNarrowed", Family::wideLines, "",
           inState([](GraphicsState& state) { state.lineWidth -= 1; }),
           [=](Sketch& sketch) {
             bresenham(sketch);
             for (SketchDraw& draw : sketch.draws)
               draw.state.lineWidth = std::ceil(draw.state.lineWidth);
           }},
          {"StippleInverted", Family::stipple, "", invertStipple},
          {"BresenhamStippleFactorWrong", Family::stipple, "",
           inState([](GraphicsState& state) { state.lineStippleFactor *= 2; }), bresenham},
      });
}

void addShadingFaults(std::vector<Fault>& faults) {
  faults.insert(
      faults.end(),
      {
          {"DimmedTwoPercent", Family::cull, "shader", inFragmentShader("result *= 0.98;")},
          {"DiscardIgnored", Family::discard, "",
           [](Sketch& sketch) {
             sketch.fragmentCode.replace(sketch.fragmentCode.find("discard"), 7, "");
           }},
          {"FilterSwapped", Family::texture, "sampling",
           [](Sketch& sketch) {
             sketch.sampler.magFilter = sketch.sampler.minFilter =
                 next(sketch.sampler.magFilter, VK_FILTER_LINEAR);
           }},
          {"AddressModeWrong", Family::texture, "sampling",
           [](Sketch& sketch) {
             sketch.sampler.addressModeU =
                 next(sketch.sampler.addressModeU, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER);
           }},
          {"MipLevelTwoOff", Family::texture, "sampling",
           [](Sketch& sketch) { sketch.sampler.mipLodBias = 2; }},
          {"RenderedTextureOffByOne", Family::twoPasses, "sampling",
           [](Sketch& sketch) {
             sketch.postProcess.replace(sketch.postProcess.find("uv.yx"), 5, "uv.yx + 0.02");
           }},
      });
}

void addTestFaults(std::vector<Fault>& faults) {
  faults.insert(
      faults.end(),
      {
          {"ScissorShort", Family::viewport, "scissor",
           inState([](GraphicsState& state) { state.scissors[0].extent.width -= 1; })},
          {"SampleMaskIgnored", Family::multisample, "sample mask",
           set(&GraphicsState::sampleMask, ~0u)},
          {"AlphaToCoverageIgnored", Family::alphaToCoverage, "alpha to coverage",
           set(&GraphicsState::alphaToCoverageEnable, false)},
          {"DepthCompareAlways", Family::depth, "depth",
           set(&GraphicsState::depthCompareOp, VK_COMPARE_OP_ALWAYS)},
          {"DepthTieFails", Family::decal, "depth",
           set(&GraphicsState::depthCompareOp, VK_COMPARE_OP_LESS)},
          {"DepthWriteLost", Family::depth, "depth", set(&GraphicsState::depthWriteEnable, false)},
          {"DepthClampIgnored", Family::clamp, "", set(&GraphicsState::depthClampEnable, false)},
          {"StencilFacesSwapped", Family::stencil, "",
           inState([](GraphicsState& state) { std::swap(state.front, state.back); })},
          {"StencilOpWrong", Family::stencil, "stencil", inStencil([](VkStencilOpState& face) {
             face.passOp = next(face.passOp, VK_STENCIL_OP_DECREMENT_AND_WRAP);
           })},
          {"StencilCompareMaskIgnored", Family::stencil, "stencil",
           inStencil([](VkStencilOpState& face) { face.compareMask = 255; })},
          {"StencilWriteMaskIgnored", Family::stencil, "stencil",
           inStencil([](VkStencilOpState& face) { face.writeMask = 255; })},
      });
}

void addFramebufferFaults(std::vector<Fault>& faults) {
  faults.insert(faults.end(),
                {
                    {"BlendFactorWrong", Family::blend, "blending", inBlend([](Blend& blend) {
                       blend.dstColorBlendFactor =
                           next(blend.dstColorBlendFactor, VK_BLEND_FACTOR_SRC_ALPHA_SATURATE);
                     })},
                    {"BlendOpWrong", Family::blend, "blending", inBlend([](Blend& blend) {
                       blend.colorBlendOp = next(blend.colorBlendOp, VK_BLEND_OP_MAX);
                     })},
                    {"BlendConstantsLost", Family::blend, "blending",
                     set(&GraphicsState::blendConstants, std::array<float, 4>{})},
                    {"FloatBlendAlphaAsColor", Family::floatTarget, "blending",
                     inBlend([](Blend& blend) { blend.alphaBlendOp = blend.colorBlendOp; })},
                    {"WriteMaskIgnored", Family::blend, "write mask",
                     inBlend([](Blend& blend) { blend.colorWriteMask = 15; })},
                    {"LogicOpWrong", Family::logicOp, "logic op", inState([](GraphicsState& state) {
                       state.logicOp = next(state.logicOp, VK_LOGIC_OP_SET);
                     })},
                    {"SrgbNotEncoded", Family::srgb, "",
                     [](Sketch& sketch) { sketch.colorFormat = VK_FORMAT_R8G8B8A8_UNORM; }},
                    {"ClearTwoStepsOff", Family::flat, "clear",
                     [](Sketch& sketch) { sketch.clearColor[1] += 2.0f / 255; }},
                    {"ResolveTakesOneSample", Family::multisample, "",
                     [](Sketch& sketch) { sketch.samples = VK_SAMPLE_COUNT_1_BIT; }},
                });
}

}  // namespace

std::span<const Fault> allFaults() {
  static const std::vector<Fault> faults = [] {
    std::vector<Fault> all;
    addGeometryFaults(all);
    addRasterizationFaults(all);
    addLineFaults(all);
    addShadingFaults(all);
    addTestFaults(all);
    addFramebufferFaults(all);
    return all;
  }();
  return faults;
}

}  // namespace refrast::test
