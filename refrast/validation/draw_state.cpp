#include "refrast/assembly/input_assembly.h"
#include "refrast/assembly/vertex_input.h"
#include "refrast/command/primitive_class.h"
#include "refrast/state/scene_queries.h"
#include "refrast/validation/checks.h"

namespace refrast::validation {
namespace {

const Reflection* findStage(const Reflections& shaders, VkShaderStageFlagBits stage) {
  for (const auto& shader : shaders) {
    if (shader->stage == stage) return shader.get();
  }
  return nullptr;
}

void checkVertexShaderInputs(const Reflection& shader, const GraphicsState& state) {
  for (const InterfaceVariable& input : shader.inputs) {
    // A 64-bit vector takes two locations but one attribute.
    if (!input.used || input.bits == 64) continue;
    const std::optional<VertexAttribute> attribute = findVertexAttribute(state, input.location);
    require(
        attribute.has_value(), "VkGraphicsPipelineCreateInfo-Input-07904",
        "the vertex shader reads '{}' at location {}, which is not in vertexAttributeDescriptions",
        input.name, input.location);
    const FormatInfo& format = formatInfo(attribute->description.format);
    require(
        scalarType(format) == input.type, "VkGraphicsPipelineCreateInfo-Input-08733",
        "vertexAttributeDescriptions: location {} has format {}, but the vertex shader reads {}",
        input.location, shortEnumName(format.format), typeName(input.type));
    require(
        format.components[0].bits != 64, "VkGraphicsPipelineCreateInfo-pVertexInputState-08929",
        "vertexAttributeDescriptions: location {} has a 64-bit format, but its input is not 64-bit",
        input.location);
  }
}

uint32_t geometryInputSize(const Reflection& shader) {
  if (shader.findMode(SpvExecutionModeInputPoints)) return 1;
  if (shader.findMode(SpvExecutionModeInputLines)) return 2;
  if (shader.findMode(SpvExecutionModeInputLinesAdjacency)) return 4;
  return shader.findMode(SpvExecutionModeInputTrianglesAdjacency) ? 6 : 3;
}

void checkTopology(const Scene& scene, const PipelineState& pipeline, const Reflections& shaders,
                   const GraphicsState& state) {
  const bool tessellates = pipeline.find(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT) != nullptr;
  const bool patches = state.topology == VK_PRIMITIVE_TOPOLOGY_PATCH_LIST;
  require(patches || !tessellates, "VkGraphicsPipelineCreateInfo-pStages-08888",
          "with tessellation shaders, topology must be PATCH_LIST");
  require(tessellates || !patches, "VkGraphicsPipelineCreateInfo-topology-08889",
          "topology PATCH_LIST needs tessellation shaders");
  require(
      !patches || (state.patchControlPoints > 0 && state.patchControlPoints <= limits::patchSize),
      "VkPipelineTessellationStateCreateInfo-patchControlPoints-01214",
      "patchControlPoints is {}; it must be 1 to {}", state.patchControlPoints, limits::patchSize);
  if (const Reflection* geometry = findStage(shaders, VK_SHADER_STAGE_GEOMETRY_BIT)) {
    const uint32_t given = patches ? 1 + static_cast<uint32_t>(tessellatedClass(scene, pipeline))
                                   : Topology{state.topology}.size();
    require(geometryInputSize(*geometry) == given,
            patches ? "VkGraphicsPipelineCreateInfo-pStages-00739"
                    : "VkGraphicsPipelineCreateInfo-pStages-00738",
            "the geometry shader takes primitives of {} vertices, but topology {} gives it {}",
            geometryInputSize(*geometry), shortEnumName(state.topology), given);
  }
}

void checkFormats(const AttachmentFormats& declared, const AttachmentFormats& actual) {
  require(declared.color.size() == actual.color.size(), "vkCmdDraw-colorAttachmentCount-06179",
          "colorAttachmentFormats has {} entries, but the pass has {} colorAttachments",
          declared.color.size(), actual.color.size());
  const auto same = [](VkFormat wanted, VkFormat given, const char* member, const char* number) {
    require(wanted == given, std::string("vkCmdDraw-dynamicRenderingUnusedAttachments-") + number,
            "{} is {}, but the pass's attachment is {}", member, shortEnumName(wanted),
            shortEnumName(given));
  };
  for (size_t i = 0; i < actual.color.size(); ++i) {
    same(declared.color[i], actual.color[i], "colorAttachmentFormats", "08910");
  }
  same(declared.depth, actual.depth, "depthAttachmentFormat", "08914");
  same(declared.stencil, actual.stencil, "stencilAttachmentFormat", "08917");
}

bool usesSecondSource(const VkPipelineColorBlendAttachmentState& blend) {
  return blend.blendEnable &&
         std::max({blend.srcColorBlendFactor, blend.dstColorBlendFactor, blend.srcAlphaBlendFactor,
                   blend.dstAlphaBlendFactor}) >= VK_BLEND_FACTOR_SRC1_COLOR;
}

void checkBlendAttachments(const AttachmentFormats& formats, const Reflection* fragment,
                           const GraphicsState& state) {
  if (formats.color.empty()) return;
  require(state.blendAttachments.size() == formats.color.size(),
          "VkGraphicsPipelineCreateInfo-renderPass-06055",
          "colorBlendState.attachments has {} entries, but the pass has {} colorAttachments",
          state.blendAttachments.size(), formats.color.size());
  for (size_t i = 0; i < formats.color.size(); ++i) {
    const VkPipelineColorBlendAttachmentState& blend = state.blendAttachments[i];
    if (formats.color[i] == VK_FORMAT_UNDEFINED) continue;
    require(!blend.blendEnable || !formatInfo(formats.color[i]).isInteger(),
            "vkCmdDraw-blendEnable-04727",
            "blendEnable is set for attachment {}, but {} cannot blend", i,
            shortEnumName(formats.color[i]));
    if (fragment == nullptr || !usesSecondSource(blend)) continue;
    for (const InterfaceVariable& output : fragment->outputs) {
      require(!output.used || output.location == 0, "vkCmdDraw-maxFragmentDualSrcAttachments-09239",
              "with a SRC1 blend factor, the fragment shader may write location 0 only, not {}",
              output.location);
    }
  }
}

void checkLines(const GraphicsState& state) {
  require(
      !state.stippledLineEnable || (state.lineStippleFactor >= 1 && state.lineStippleFactor <= 256),
      "VkGraphicsPipelineCreateInfo-stippledLineEnable-02767",
      "lineStippleFactor is {}; it must be 1 to 256", state.lineStippleFactor);
  const bool coversWholePixels =
      state.lineRasterizationMode == VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT ||
      state.lineRasterizationMode == VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH_EXT;
  require(!coversWholePixels ||
              !(state.alphaToCoverageEnable || state.alphaToOneEnable || state.sampleShadingEnable),
          "VkGraphicsPipelineCreateInfo-lineRasterizationMode-02766",
          "lineRasterizationMode {} rules out alphaToCoverageEnable, alphaToOneEnable and "
          "sampleShadingEnable",
          shortEnumName(state.lineRasterizationMode));
}

}  // namespace

void checkDrawState(const Scene& scene, const Pass& pass, const PipelineState& pipeline,
                    const Reflections& shaders, const GraphicsState& state) {
  checkStateValues(state);
  checkVertexShaderInputs(*shaders.front(), state);
  checkTopology(scene, pipeline, shaders, state);
  if (state.rasterizerDiscardEnable) return;
  require(state.viewports.size() == state.scissors.size(),
          "VkPipelineViewportStateCreateInfo-scissorCount-04134",
          "there are {} viewports but {} scissors", state.viewports.size(), state.scissors.size());
  if (rasterizedClass(scene, pipeline, state) == PrimitiveClass::line) checkLines(state);
  const AttachmentFormats formats = attachmentFormats(scene, pass);
  if (pipeline.formats && pass.kind == PassKind::rendering)
    checkFormats(*pipeline.formats, formats);
  const uint32_t samples = attachmentSamples(scene, pass);
  require(outputAttachments(pass).empty() || state.rasterizationSamples == samples,
          "vkCmdDraw-multisampledRenderToSingleSampled-07285",
          "rasterizationSamples is {}, but the pass's attachments have {}",
          static_cast<uint32_t>(state.rasterizationSamples), samples);
  checkBlendAttachments(formats, findStage(shaders, VK_SHADER_STAGE_FRAGMENT_BIT), state);
}

}  // namespace refrast::validation
