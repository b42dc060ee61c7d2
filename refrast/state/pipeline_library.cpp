#include "refrast/state/pipeline_library.h"

#include "refrast/base/fail.h"
#include "refrast/state/dynamic_state.h"

namespace refrast {
namespace {

// Members that cannot be dynamic, and arrays, whose length a dynamic state does not carry.
void linkRemainingMembers(const PipelineState& library, PipelineState& pipeline) {
  const GraphicsState& from = library.graphics;
  GraphicsState& to = pipeline.graphics;
  if (library.parts & vertexInputPart) {
    to.vertexBindings = from.vertexBindings;
    to.vertexAttributes = from.vertexAttributes;
  }
  if (library.parts & preRasterizationPart) {
    to.viewports = from.viewports;
    to.scissors = from.scissors;
    to.depthClipEnable = from.depthClipEnable;
  }
  if ((library.parts & (fragmentShaderPart | fragmentOutputPart)) && from.sampleShadingEnable) {
    to.sampleShadingEnable = from.sampleShadingEnable;
    to.minSampleShading = from.minSampleShading;
  }
  if (library.parts & fragmentOutputPart) pipeline.formats = library.formats;
}

}  // namespace

void linkLibrary(const PipelineState& library, PipelineState& pipeline) {
  if (library.parts & pipeline.parts) {
    failInvalid(
        "libraries: a part of the pipeline is given twice "
        "(VUID-VkGraphicsPipelineCreateInfo-pLibraries-06611)");
  }
  GraphicsState values = library.graphics;
  for (const DynamicStateInfo& info : dynamicStateTable()) {
    if ((info.parts & library.parts) == 0) continue;
    if (library.isDynamic(info.state) && !pipeline.isDynamic(info.state)) {
      pipeline.dynamicStates.push_back(info.state);
    }
    // Multisample state is in both fragment parts, but only the output part must give it.
    const bool owned =
        (info.parts & fragmentOutputPart) == 0 || (library.parts & fragmentOutputPart);
    if (owned && info.shape != DynamicStateInfo::Shape::other) {
      const uint32_t elements = lowBits(elementCount(info.state, library.graphics));
      copyDynamicState(info.state, elements, values, pipeline.graphics);
    }
  }
  linkRemainingMembers(library, pipeline);
  pipeline.stages.insert(pipeline.stages.end(), library.stages.begin(), library.stages.end());
  pipeline.parts |= library.parts;
}

}  // namespace refrast
