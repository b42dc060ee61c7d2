#include "compare/scene/scene_writer.h"
#include "refrast/state/state_structs.h"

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
  TomlValue table, next = writeChained(VkPipelineVertexInputDivisorStateCreateInfoEXT{});
  table.setUnlessEmpty("vertexBindingDescriptions", encode(bindingsOf(state)));
  table.setUnlessEmpty("vertexAttributeDescriptions", encode(state.vertexAttributes));
  next.setUnlessEmpty("vertexBindingDivisors", encode(divisorsOf(state)));
  chain(table, std::move(next));
  return table;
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
  TomlValue table = encode(rasterizationInfo(state));
  if (state.depthClipEnable) {
    chain(table,
          writeChained(VkPipelineRasterizationDepthClipStateCreateInfoEXT{
              .depthClipEnable = *state.depthClipEnable}),
          true);
  }
  chain(table, writeChained(lineInfo(state)));
  chain(table, writeChained(VkPipelineRasterizationProvokingVertexStateCreateInfoEXT{
                   .provokingVertexMode = state.provokingVertexMode}));
  return table;
}

TomlValue multisampleState(const GraphicsState& state) {
  TomlValue table = encode(multisampleInfo(state));
  setIfChanged(table, "sampleMask", std::vector{state.sampleMask}, {~VkSampleMask{0}});
  return table;
}

TomlValue colorBlendState(const GraphicsState& state) {
  TomlValue table = encode(colorBlendInfo(state)),
            next = writeChained(VkPipelineColorWriteCreateInfoEXT{});
  table.setUnlessEmpty("attachments", encode(state.blendAttachments));
  next.setUnlessEmpty("colorWriteEnables", booleans(state.colorWriteEnables));
  chain(table, std::move(next));
  return table;
}

void writeGraphics(const PipelineState& pipeline, TomlValue& table) {
  const GraphicsState& state = pipeline.graphics;
  table.setUnlessEmpty("vertexInputState", vertexInputState(state));
  table.setUnlessEmpty("inputAssemblyState", encode(inputAssemblyInfo(state)));
  table.setUnlessEmpty("tessellationState", tessellationState(state));
  table.setUnlessEmpty("viewportState", viewportState(pipeline));
  table.setUnlessEmpty("rasterizationState", rasterizationState(state));
  table.setUnlessEmpty("multisampleState", multisampleState(state));
  table.setUnlessEmpty("depthStencilState", encode(depthStencilInfo(state)));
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
