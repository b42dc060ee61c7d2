#include <algorithm>

#include "compare/scene/scene_writer.h"
#include "refrast/state/pipeline_state.h"

namespace refrast {
namespace {

// Adds the struct to the table's `next` list, unless all its members are the default.
void chain(TomlValue& table, TomlValue chained, bool always = false) {
  if (chained.items.size() == 1 && !always) return;
  if (!table.find("next")) table.set("next", TomlValue::ofArray());
  table.items.back().items.push_back(std::move(chained));
}

// A list of VkBool32, which C++ cannot tell from numbers.
TomlValue booleans(const std::vector<VkBool32>& values) {
  TomlValue list = TomlValue::ofArray();
  for (const VkBool32 value : values) list.items.push_back(encode(value != 0));
  return list;
}

TomlValue writeStage(SceneWriter& writer, const ShaderStage& stage, const std::string& pipeline) {
  TomlValue table;
  table.set("module", encode(writer.name(ObjectKind::shader, stage.shader)));
  setIfChanged(table, "stage", stage.stage, writer.scene.shaders[stage.shader].stage);
  setIfChanged<std::string>(table, "name", stage.entryPoint, "main");
  if (!stage.mapEntries.empty()) {
    TomlValue specialization;
    specialization.set("mapEntries", encode(stage.mapEntries));
    writer.addContents(specialization, stage.specializationData, pipeline);
    table.set("specializationInfo", std::move(specialization));
  }
  return table.items.size() == 1 ? table.items[0] : table;
}

TomlValue vertexInputState(const GraphicsState& state) {
  std::vector<VkVertexInputBindingDescription> bindings;
  std::vector<VkVertexInputBindingDivisorDescriptionEXT> divisors;
  for (const VertexBinding& each : state.vertexBindings) {
    bindings.push_back({each.binding, each.stride, each.inputRate});
    if (each.divisor != 1) divisors.push_back({each.binding, each.divisor});
  }
  TomlValue table, next = writeChained(VkPipelineVertexInputDivisorStateCreateInfoEXT{});
  table.setUnlessEmpty("vertexBindingDescriptions", encode(bindings));
  table.setUnlessEmpty("vertexAttributeDescriptions", encode(state.vertexAttributes));
  next.setUnlessEmpty("vertexBindingDivisors", encode(divisors));
  chain(table, std::move(next));
  return table;
}

TomlValue inputAssemblyState(const GraphicsState& state) {
  return encode(VkPipelineInputAssemblyStateCreateInfo{
      .topology = state.topology, .primitiveRestartEnable = state.primitiveRestartEnable});
}

TomlValue tessellationState(const GraphicsState& state) {
  TomlValue table;
  setIfChanged(table, "patchControlPoints", state.patchControlPoints);
  chain(table, writeChained(VkPipelineTessellationDomainOriginStateCreateInfo{
                   .domainOrigin = state.domainOrigin}));
  return table;
}

TomlValue viewportState(const PipelineState& pipeline) {
  const GraphicsState& state = pipeline.graphics;
  TomlValue table;
  if (!pipeline.isDynamic(VK_DYNAMIC_STATE_VIEWPORT)) {
    table.setUnlessEmpty("viewports", encode(state.viewports));
  } else if (!state.viewports.empty()) {
    table.set("viewportCount", encode(state.viewports.size()));
  }
  if (!pipeline.isDynamic(VK_DYNAMIC_STATE_SCISSOR)) {
    table.setUnlessEmpty("scissors", encode(state.scissors));
  } else if (!state.scissors.empty()) {
    table.set("scissorCount", encode(state.scissors.size()));
  }
  chain(table, writeChained(VkPipelineViewportDepthClipControlCreateInfoEXT{
                   .negativeOneToOne = state.negativeOneToOne}));
  return table;
}

TomlValue rasterizationState(const GraphicsState& state) {
  TomlValue table = encode(VkPipelineRasterizationStateCreateInfo{
      .depthClampEnable = state.depthClampEnable,
      .rasterizerDiscardEnable = state.rasterizerDiscardEnable,
      .polygonMode = state.polygonMode,
      .cullMode = state.cullMode,
      .frontFace = state.frontFace,
      .depthBiasEnable = state.depthBiasEnable,
      .depthBiasConstantFactor = state.depthBiasConstantFactor,
      .depthBiasClamp = state.depthBiasClamp,
      .depthBiasSlopeFactor = state.depthBiasSlopeFactor,
      .lineWidth = state.lineWidth});
  if (state.depthClipEnable) {
    chain(table,
          writeChained(VkPipelineRasterizationDepthClipStateCreateInfoEXT{
              .depthClipEnable = *state.depthClipEnable}),
          true);
  }
  chain(table, writeChained(VkPipelineRasterizationLineStateCreateInfoEXT{
                   .lineRasterizationMode = state.lineRasterizationMode,
                   .stippledLineEnable = state.stippledLineEnable,
                   .lineStippleFactor = state.lineStippleFactor,
                   .lineStipplePattern = static_cast<uint16_t>(state.lineStipplePattern)}));
  chain(table, writeChained(VkPipelineRasterizationProvokingVertexStateCreateInfoEXT{
                   .provokingVertexMode = state.provokingVertexMode}));
  return table;
}

TomlValue multisampleState(const GraphicsState& state) {
  TomlValue table = encode(
      VkPipelineMultisampleStateCreateInfo{.rasterizationSamples = state.rasterizationSamples,
                                           .sampleShadingEnable = state.sampleShadingEnable,
                                           .minSampleShading = state.minSampleShading,
                                           .alphaToCoverageEnable = state.alphaToCoverageEnable,
                                           .alphaToOneEnable = state.alphaToOneEnable});
  setIfChanged(table, "sampleMask", std::vector{state.sampleMask}, {~VkSampleMask{0}});
  return table;
}

TomlValue depthStencilState(const GraphicsState& state) {
  return encode(
      VkPipelineDepthStencilStateCreateInfo{.depthTestEnable = state.depthTestEnable,
                                            .depthWriteEnable = state.depthWriteEnable,
                                            .depthCompareOp = state.depthCompareOp,
                                            .depthBoundsTestEnable = state.depthBoundsTestEnable,
                                            .stencilTestEnable = state.stencilTestEnable,
                                            .front = state.front,
                                            .back = state.back,
                                            .minDepthBounds = state.minDepthBounds,
                                            .maxDepthBounds = state.maxDepthBounds});
}

TomlValue colorBlendState(const GraphicsState& state) {
  VkPipelineColorBlendStateCreateInfo info = {.logicOpEnable = state.logicOpEnable,
                                              .logicOp = state.logicOp};
  std::copy(state.blendConstants.begin(), state.blendConstants.end(), info.blendConstants);
  TomlValue table = encode(info), next = writeChained(VkPipelineColorWriteCreateInfoEXT{});
  table.setUnlessEmpty("attachments", encode(state.blendAttachments));
  next.setUnlessEmpty("colorWriteEnables", booleans(state.colorWriteEnables));
  chain(table, std::move(next));
  return table;
}

void writeGraphics(const PipelineState& pipeline, TomlValue& table) {
  const GraphicsState& state = pipeline.graphics;
  table.setUnlessEmpty("vertexInputState", vertexInputState(state));
  table.setUnlessEmpty("inputAssemblyState", inputAssemblyState(state));
  table.setUnlessEmpty("tessellationState", tessellationState(state));
  table.setUnlessEmpty("viewportState", viewportState(pipeline));
  table.setUnlessEmpty("rasterizationState", rasterizationState(state));
  table.setUnlessEmpty("multisampleState", multisampleState(state));
  table.setUnlessEmpty("depthStencilState", depthStencilState(state));
  table.setUnlessEmpty("colorBlendState", colorBlendState(state));
  TomlValue dynamic;
  dynamic.setUnlessEmpty("dynamicStates", encode(pipeline.dynamicStates));
  table.setUnlessEmpty("dynamicState", std::move(dynamic));

  if (pipeline.formats) {
    TomlValue formats = writeChained(
        VkPipelineRenderingCreateInfo{.depthAttachmentFormat = pipeline.formats->depth,
                                      .stencilAttachmentFormat = pipeline.formats->stencil});
    formats.setUnlessEmpty("colorAttachmentFormats", encode(pipeline.formats->color));
    chain(table, std::move(formats), true);
  }
  if (pipeline.parts != allPipelineParts || (pipeline.flags & VK_PIPELINE_CREATE_LIBRARY_BIT_KHR)) {
    chain(table, writeChained(VkGraphicsPipelineLibraryCreateInfoEXT{.flags = pipeline.parts}),
          true);
  }
}

}  // namespace

TomlValue writePipeline(SceneWriter& writer, Id id) {
  const PipelineState& pipeline = *writer.scene.pipelines[id].state;
  TomlValue table, stages = TomlValue::ofArray();
  for (const ShaderStage& stage : pipeline.stages) {
    stages.items.push_back(writeStage(writer, stage, writer.name(ObjectKind::pipeline, id)));
  }
  table.setUnlessEmpty("stages", std::move(stages));
  if (pipeline.flags != 0)
    table.set("flags", encodeFlags<VkPipelineCreateFlagBits>(pipeline.flags));
  if (pipeline.bindPoint == VK_PIPELINE_BIND_POINT_GRAPHICS) writeGraphics(pipeline, table);
  return table;
}

}  // namespace refrast
