#include <algorithm>
#include <cmath>
#include <cstring>

#include "refrast/base/fail.h"
#include "vk/device/plan/needs.h"

namespace refrast {
namespace {

void needVertexInput(Needs& needs, const GraphicsState& state) {
  const VkPhysicalDeviceLimits& limits = needs.limits();
  for (const VertexBinding& each : state.vertexBindings) {
    needs.atMost(each.binding + 1, limits.maxVertexInputBindings, "maxVertexInputBindings");
    needs.atMost(each.stride, limits.maxVertexInputBindingStride, "maxVertexInputBindingStride");
    if (each.divisor == 1) continue;
    needs.feature("vertexAttributeInstanceRateDivisor");
    needs.featureIf(each.divisor == 0, "vertexAttributeInstanceRateZeroDivisor");
    needs.atMost(each.divisor, static_cast<double>(needs.context().value("maxVertexAttribDivisor")),
                 "maxVertexAttribDivisor");
  }
  for (const VkVertexInputAttributeDescription& each : state.vertexAttributes) {
    needs.atMost(each.location + 1, limits.maxVertexInputAttributes, "maxVertexInputAttributes");
    needs.atMost(each.offset, limits.maxVertexInputAttributeOffset,
                 "maxVertexInputAttributeOffset");
    needs.bufferFormat(each.format, VK_FORMAT_FEATURE_VERTEX_BUFFER_BIT);
  }
}

void needInputAssembly(Needs& needs, const GraphicsState& state) {
  switch (state.topology) {
    case VK_PRIMITIVE_TOPOLOGY_PATCH_LIST:
      needs.feature("tessellationShader");
      needs.atMost(state.patchControlPoints, needs.limits().maxTessellationPatchSize,
                   "maxTessellationPatchSize");
      return needs.featureIf(state.primitiveRestartEnable, "primitiveTopologyPatchListRestart");
    case VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY:
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY:
      return needs.feature("geometryShader");
    case VK_PRIMITIVE_TOPOLOGY_LINE_LIST_WITH_ADJACENCY:
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY:
      needs.feature("geometryShader");
      [[fallthrough]];
    case VK_PRIMITIVE_TOPOLOGY_POINT_LIST:
    case VK_PRIMITIVE_TOPOLOGY_LINE_LIST:
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST:
      return needs.featureIf(state.primitiveRestartEnable, "primitiveTopologyListRestart");
    default: return;
  }
}

void needViewports(Needs& needs, const GraphicsState& state) {
  const VkPhysicalDeviceLimits& limits = needs.limits();
  needs.featureIf(state.viewports.size() > 1, "multiViewport");
  needs.atMost(countOf(state.viewports), limits.maxViewports, "maxViewports");
  needs.featureIf(state.negativeOneToOne, "depthClipControl");
  for (const VkViewport& each : state.viewports) {
    needs.atMost(each.width, limits.maxViewportDimensions[0], "maxViewportDimensions[0]");
    needs.atMost(std::fabs(each.height), limits.maxViewportDimensions[1],
                 "maxViewportDimensions[1]");
    for (float edge : {each.x, each.y, each.x + each.width, each.y + each.height}) {
      if (edge >= limits.viewportBoundsRange[0] && edge <= limits.viewportBoundsRange[1]) continue;
      failUnsupported("the device's viewportBoundsRange does not reach {}", edge);
    }
    needs.depthInRange(each.minDepth);
    needs.depthInRange(each.maxDepth);
  }
}

void needLines(Needs& needs, const GraphicsState& state) {
  const bool stippled = state.stippledLineEnable;
  needs.featureIf(state.lineWidth != 1, "wideLines");
  switch (state.lineRasterizationMode) {
    case VK_LINE_RASTERIZATION_MODE_RECTANGULAR_EXT:
      needs.feature("rectangularLines");
      return needs.featureIf(stippled, "stippledRectangularLines");
    case VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT:
      needs.feature("bresenhamLines");
      return needs.featureIf(stippled, "stippledBresenhamLines");
    case VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH_EXT:
      needs.feature("smoothLines");
      return needs.featureIf(stippled, "stippledSmoothLines");
    default:
      needs.featureIf(stippled, "stippledRectangularLines");
      if (stippled && !needs.limits().strictLines) failUnsupported("the device lacks strictLines");
  }
}

void needRasterization(Needs& needs, const GraphicsState& state) {
  needs.featureIf(state.depthClampEnable, "depthClamp");
  needs.featureIf(state.clipsDepth() == bool(state.depthClampEnable), "depthClipEnable");
  needs.featureIf(state.polygonMode != VK_POLYGON_MODE_FILL, "fillModeNonSolid");
  needs.featureIf(state.depthBiasClamp != 0, "depthBiasClamp");
  needs.featureIf(state.provokingVertexMode == VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT,
                  "provokingVertexLast");
  needs.featureIf(state.sampleShadingEnable, "sampleRateShading");
  needs.featureIf(state.alphaToOneEnable, "alphaToOne");
  if (state.depthBoundsTestEnable) {
    needs.feature("depthBounds");
    needs.depthInRange(state.minDepthBounds);
    needs.depthInRange(state.maxDepthBounds);
  }
}

void needBlending(Needs& needs, const GraphicsState& state, const AttachmentFormats& formats) {
  needs.featureIf(state.logicOpEnable, "logicOp");
  for (VkBool32 enable : state.colorWriteEnables) needs.featureIf(!enable, "colorWriteEnable");
  for (size_t i = 0; i < state.blendAttachments.size(); ++i) {
    const VkPipelineColorBlendAttachmentState& each = state.blendAttachments[i];
    needs.featureIf(std::memcmp(&each, state.blendAttachments.data(), sizeof each) != 0,
                    "independentBlend");
    if (std::max({each.srcColorBlendFactor, each.dstColorBlendFactor, each.srcAlphaBlendFactor,
                  each.dstAlphaBlendFactor}) >= VK_BLEND_FACTOR_SRC1_COLOR) {
      needs.feature("dualSrcBlend");
      needs.atMost(each.blendEnable ? i + 1 : 0, needs.limits().maxFragmentDualSrcAttachments,
                   "maxFragmentDualSrcAttachments");
    }
    needs.featureIf(std::max(each.colorBlendOp, each.alphaBlendOp) > VK_BLEND_OP_MAX,
                    VK_EXT_BLEND_OPERATION_ADVANCED_EXTENSION_NAME);
    if (each.blendEnable && i < formats.color.size() && formats.color[i] != VK_FORMAT_UNDEFINED) {
      needs.imageFormat(formats.color[i], VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BLEND_BIT);
    }
  }
}

}  // namespace

void needDrawState(Needs& needs, const GraphicsState& state, const AttachmentFormats& formats) {
  needVertexInput(needs, state);
  needInputAssembly(needs, state);
  needViewports(needs, state);
  needRasterization(needs, state);
  needLines(needs, state);
  needBlending(needs, state, formats);
  const VkPhysicalDeviceLimits& limits = needs.limits();
  const bool noAttachments = formats.depth == VK_FORMAT_UNDEFINED &&
                             formats.stencil == VK_FORMAT_UNDEFINED && formats.color.empty();
  if (noAttachments &&
      !(limits.framebufferNoAttachmentsSampleCounts & state.rasterizationSamples)) {
    failUnsupported("the device's framebufferNoAttachmentsSampleCounts lacks {} samples",
                    int{state.rasterizationSamples});
  }
}

}  // namespace refrast
