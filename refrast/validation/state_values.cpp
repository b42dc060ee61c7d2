#include <bit>
#include <cmath>

#include "refrast/state/dynamic_state.h"
#include "refrast/validation/checks.h"

namespace refrast::validation {
namespace {

void checkVertexInput(const GraphicsState& state) {
  uint32_t bindings = 0, locations = 0;
  for (const VertexBinding& each : state.vertexBindings) {
    require(each.binding < limits::vertexBindings, "VkVertexInputBindingDescription-binding-00618",
            "vertexBindingDescriptions: binding {} is not below the limit of {}", each.binding,
            limits::vertexBindings);
    require((bindings >> each.binding & 1) == 0,
            "VkPipelineVertexInputStateCreateInfo-pVertexBindingDescriptions-00616",
            "vertexBindingDescriptions has binding {} twice", each.binding);
    requireEnum(each.inputRate, "VkVertexInputBindingDescription", "inputRate");
    require(each.divisor == 1 || each.inputRate == VK_VERTEX_INPUT_RATE_INSTANCE,
            "VkVertexInputBindingDescription2EXT-divisor-06227",
            "binding {}: a divisor other than 1 needs inputRate INSTANCE", each.binding);
    bindings |= 1u << each.binding;
  }
  for (const VkVertexInputAttributeDescription& each : state.vertexAttributes) {
    require(each.location < limits::vertexAttributes,
            "VkVertexInputAttributeDescription-location-00620",
            "vertexAttributeDescriptions: location {} is not below the limit of {}", each.location,
            limits::vertexAttributes);
    require((locations >> each.location & 1) == 0,
            "VkPipelineVertexInputStateCreateInfo-pVertexAttributeDescriptions-00617",
            "vertexAttributeDescriptions has location {} twice", each.location);
    require(each.binding < limits::vertexBindings && (bindings >> each.binding & 1) != 0,
            "VkPipelineVertexInputStateCreateInfo-binding-00615",
            "vertexAttributeDescriptions: location {} uses binding {}, which is not in "
            "vertexBindingDescriptions",
            each.location, each.binding);
    require(each.format != VK_FORMAT_UNDEFINED && formatInfo(each.format).isColor() &&
                !formatInfo(each.format).isCompressed(),
            "VkVertexInputAttributeDescription-format-00623",
            "vertexAttributeDescriptions: format {} of location {} is no vertex format",
            shortEnumName(each.format), each.location);
    locations |= 1u << each.location;
  }
}

void checkViewport(const VkViewport& v) {
  const auto inBounds = [](float value) { return std::abs(value) <= limits::viewportBound; };
  require(v.width > 0, "VkViewport-width-01770", "viewports: width {} must be above 0", v.width);
  require(inBounds(v.x), "VkViewport-x-01774", "viewports: x {} is out of bounds", v.x);
  require(inBounds(v.y), "VkViewport-y-01775", "viewports: y {} is out of bounds", v.y);
  require(inBounds(v.x + v.width), "VkViewport-x-01232",
          "viewports: x + width is {}, over the limit of {}", v.x + v.width, limits::viewportBound);
  require(inBounds(v.y + v.height), "VkViewport-y-01233",
          "viewports: y + height is {}, beyond the limit of {}", v.y + v.height,
          limits::viewportBound);
  requireUnitDepth(v.minDepth, "viewports: minDepth", "VkViewport-minDepth-01234");
  requireUnitDepth(v.maxDepth, "viewports: maxDepth", "VkViewport-maxDepth-01235");
}

void checkScissor(const VkRect2D& scissor) {
  require(scissor.offset.x >= 0 && scissor.offset.y >= 0,
          "VkPipelineViewportStateCreateInfo-x-02821", "scissors: offset must not be negative");
  require(fits(scissor.offset.x, scissor.extent.width, INT32_MAX),
          "VkPipelineViewportStateCreateInfo-offset-02822",
          "scissors: offset + extent overflows in x");
  require(fits(scissor.offset.y, scissor.extent.height, INT32_MAX),
          "VkPipelineViewportStateCreateInfo-offset-02823",
          "scissors: offset + extent overflows in y");
}

void checkRasterization(const GraphicsState& state) {
  constexpr const char* owner = "VkPipelineRasterizationStateCreateInfo";
  requireEnum(state.polygonMode, owner, "polygonMode");
  requireEnum(state.frontFace, owner, "frontFace");
  require(state.cullMode <= VK_CULL_MODE_FRONT_AND_BACK,
          "VkPipelineRasterizationStateCreateInfo-cullMode-parameter",
          "cullMode has an unknown bit");
  requireEnum(state.lineRasterizationMode, "VkPipelineRasterizationLineStateCreateInfo",
              "lineRasterizationMode");
  requireEnum(state.provokingVertexMode, "VkPipelineRasterizationProvokingVertexStateCreateInfoEXT",
              "provokingVertexMode");
  const uint32_t samples = state.rasterizationSamples;
  require(samples == 0 || (std::has_single_bit(samples) && samples <= VK_SAMPLE_COUNT_64_BIT),
          "VkPipelineMultisampleStateCreateInfo-rasterizationSamples-parameter",
          "rasterizationSamples is {}; use 1, 2, 4, 8 or 16", samples);
  if (samples > limits::samples) failUnsupported("rasterizationSamples = {}", samples);
  require(inUnitRange(state.minSampleShading),
          "VkPipelineMultisampleStateCreateInfo-minSampleShading-00786",
          "minSampleShading = {} must be between 0 and 1", state.minSampleShading);
}

void checkDepthStencil(const GraphicsState& state) {
  requireEnum(state.depthCompareOp, "VkPipelineDepthStencilStateCreateInfo", "depthCompareOp");
  for (const VkStencilOpState& face : {state.front, state.back}) {
    requireEnum(face.failOp, "VkStencilOpState", "failOp");
    requireEnum(face.passOp, "VkStencilOpState", "passOp");
    requireEnum(face.depthFailOp, "VkStencilOpState", "depthFailOp");
    requireEnum(face.compareOp, "VkStencilOpState", "compareOp");
  }
  if (state.depthBoundsTestEnable) {
    constexpr const char* vuid = "VkGraphicsPipelineCreateInfo-pDynamicStates-02510";
    requireUnitDepth(state.minDepthBounds, "minDepthBounds", vuid);
    requireUnitDepth(state.maxDepthBounds, "maxDepthBounds", vuid);
  }
}

void checkBlend(const GraphicsState& state) {
  constexpr const char* owner = "VkPipelineColorBlendAttachmentState";
  require(!state.logicOpEnable || isValidEnum(state.logicOp),
          "VkPipelineColorBlendStateCreateInfo-logicOpEnable-00607", "logicOp is not a VkLogicOp");
  for (const VkPipelineColorBlendAttachmentState& blend : state.blendAttachments) {
    requireEnum(blend.srcColorBlendFactor, owner, "srcColorBlendFactor");
    requireEnum(blend.dstColorBlendFactor, owner, "dstColorBlendFactor");
    requireEnum(blend.colorBlendOp, owner, "colorBlendOp");
    requireEnum(blend.srcAlphaBlendFactor, owner, "srcAlphaBlendFactor");
    requireEnum(blend.dstAlphaBlendFactor, owner, "dstAlphaBlendFactor");
    requireEnum(blend.alphaBlendOp, owner, "alphaBlendOp");
    require(blend.colorWriteMask <= 0xF,
            "VkPipelineColorBlendAttachmentState-colorWriteMask-parameter",
            "colorWriteMask has an unknown bit");
  }
}

}  // namespace

void checkStateValues(const GraphicsState& state) {
  checkVertexInput(state);
  requireEnum(state.topology, "VkPipelineInputAssemblyStateCreateInfo", "topology");
  requireEnum(state.domainOrigin, "VkPipelineTessellationDomainOriginStateCreateInfo",
              "domainOrigin");
  checkRasterization(state);
  checkDepthStencil(state);
  checkBlend(state);
  if (state.rasterizerDiscardEnable) return;
  requireLimit(state.viewports.size(), limits::viewports, "the number of viewports");
  for (const VkViewport& viewport : state.viewports) checkViewport(viewport);
  for (const VkRect2D& scissor : state.scissors) checkScissor(scissor);
}

void checkSetState(const cmd::SetState& command) {
  GraphicsState state{.depthBoundsTestEnable = VK_TRUE, .logicOpEnable = VK_TRUE};
  state.viewports.assign(std::min(command.first, limits::viewports), {0, 0, 1, 1, 0, 1});
  applyState(command, state);
  checkStateValues(state);
}

}  // namespace refrast::validation
