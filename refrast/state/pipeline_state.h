// The deep copy of a create-info struct: Vulkan's members, with no pointers.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <vector>

#include "refrast/scene.h"

namespace refrast {

inline constexpr VkPipelineColorBlendAttachmentState defaultBlendAttachment = {
    .srcColorBlendFactor = VK_BLEND_FACTOR_ONE,
    .srcAlphaBlendFactor = VK_BLEND_FACTOR_ONE,
    .colorWriteMask = 0xF};

inline constexpr VkStencilOpState defaultStencilOps = {.compareMask = 255, .writeMask = 255};

// Fixed-function state, with the defaults of scene files. "From the pass" values are filled in
// by resolveForPass, so they never occur in the state of a draw.
struct GraphicsState {
  std::vector<VertexBinding> vertexBindings;
  std::vector<VkVertexInputAttributeDescription> vertexAttributes;
  VkPrimitiveTopology topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
  VkBool32 primitiveRestartEnable = false;

  uint32_t patchControlPoints = 0;
  VkTessellationDomainOrigin domainOrigin = VK_TESSELLATION_DOMAIN_ORIGIN_UPPER_LEFT;

  // Empty: from the pass. In a pipeline where they are dynamic, only their number counts.
  std::vector<VkViewport> viewports;
  std::vector<VkRect2D> scissors;
  VkBool32 negativeOneToOne = false;

  VkBool32 depthClampEnable = false;
  std::optional<VkBool32> depthClipEnable;  // See clipsDepth().
  VkBool32 rasterizerDiscardEnable = false;
  VkPolygonMode polygonMode = VK_POLYGON_MODE_FILL;
  VkCullModeFlags cullMode = VK_CULL_MODE_NONE;
  VkFrontFace frontFace = VK_FRONT_FACE_COUNTER_CLOCKWISE;
  VkBool32 depthBiasEnable = false;
  float depthBiasConstantFactor = 0, depthBiasClamp = 0, depthBiasSlopeFactor = 0;
  float lineWidth = 1;
  VkLineRasterizationModeEXT lineRasterizationMode = VK_LINE_RASTERIZATION_MODE_DEFAULT_EXT;
  VkBool32 stippledLineEnable = false;
  uint32_t lineStippleFactor = 0, lineStipplePattern = 0;
  VkProvokingVertexModeEXT provokingVertexMode = VK_PROVOKING_VERTEX_MODE_FIRST_VERTEX_EXT;

  VkSampleCountFlagBits rasterizationSamples = {};  // 0: from the pass.
  VkBool32 sampleShadingEnable = false;
  float minSampleShading = 0;
  VkSampleMask sampleMask = ~VkSampleMask{0};
  VkBool32 alphaToCoverageEnable = false, alphaToOneEnable = false;

  VkBool32 depthTestEnable = false, depthWriteEnable = false;
  VkCompareOp depthCompareOp = VK_COMPARE_OP_NEVER;
  VkBool32 depthBoundsTestEnable = false, stencilTestEnable = false;
  VkStencilOpState front = defaultStencilOps, back = defaultStencilOps;
  float minDepthBounds = 0, maxDepthBounds = 1;

  VkBool32 logicOpEnable = false;
  VkLogicOp logicOp = VK_LOGIC_OP_CLEAR;
  std::vector<VkPipelineColorBlendAttachmentState> blendAttachments;  // Empty: from the pass.
  std::vector<VkBool32> colorWriteEnables;                            // Empty: all true.
  std::array<float, 4> blendConstants = {};

  bool clipsDepth() const { return depthClipEnable.value_or(!depthClampEnable); }
};

struct ShaderStage {
  VkShaderStageFlagBits stage = VK_SHADER_STAGE_VERTEX_BIT;
  Id shader = noId;
  std::string entryPoint = "main";
  std::vector<VkSpecializationMapEntry> mapEntries;
  Bytes specializationData;
};

// VkPipelineRenderingCreateInfo.
struct AttachmentFormats {
  std::vector<VkFormat> color;
  VkFormat depth = VK_FORMAT_UNDEFINED, stencil = VK_FORMAT_UNDEFINED;
};

inline constexpr VkGraphicsPipelineLibraryFlagsEXT allPipelineParts = 0xF;

struct PipelineState {
  VkPipelineBindPoint bindPoint = VK_PIPELINE_BIND_POINT_GRAPHICS;
  VkPipelineCreateFlags flags = 0;  // With LIBRARY_BIT it can be linked but not bound.
  VkGraphicsPipelineLibraryFlagsEXT parts = allPipelineParts;  // Libraries are merged in.
  std::vector<ShaderStage> stages;
  GraphicsState graphics;
  std::vector<VkDynamicState> dynamicStates;
  std::optional<AttachmentFormats> formats;  // Absent: from the pass.

  // Null when the pipeline has no such stage.
  const ShaderStage* find(VkShaderStageFlagBits stage) const {
    for (const ShaderStage& each : stages) {
      if (each.stage == stage) return &each;
    }
    return nullptr;
  }

  bool isDynamic(VkDynamicState state) const {
    return std::find(dynamicStates.begin(), dynamicStates.end(), state) != dynamicStates.end();
  }
};

// Appends a pipeline that was filled in directly.
Id addPipeline(Scene& scene, const std::string& name, PipelineState state, int line = 0);

AttachmentFormats attachmentFormats(const Scene& scene, const Pass& pass);

// The pipeline with every "from the pass" value filled in, `formats` and `colorWriteEnables` too.
PipelineState resolveForPass(const Scene& scene, const PipelineState& pipeline, const Pass& pass);

}  // namespace refrast
