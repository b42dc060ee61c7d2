#include <algorithm>

#include "refrast/state/dynamic_state.h"
#include "refrast/validation/checks.h"

namespace refrast::validation {
namespace {

void checkSpecialization(const ShaderStage& stage) {
  for (const VkSpecializationMapEntry& entry : stage.mapEntries) {
    require(fits(entry.offset, entry.size, stage.specializationData.size()),
            "VkSpecializationInfo-pMapEntries-00774",
            "mapEntries: constantID {} lies outside the {} bytes of data", entry.constantID,
            stage.specializationData.size());
    const auto same = [&](const auto& other) { return other.constantID == entry.constantID; };
    require(std::count_if(stage.mapEntries.begin(), stage.mapEntries.end(), same) == 1,
            "VkSpecializationInfo-constantID-04911", "mapEntries: constantID {} is there twice",
            entry.constantID);
  }
}

void checkGraphicsStageSet(const PipelineState& pipeline) {
  VkShaderStageFlags seen = 0;
  for (const ShaderStage& stage : pipeline.stages) {
    require(stage.stage != VK_SHADER_STAGE_COMPUTE_BIT,
            "VkGraphicsPipelineCreateInfo-pStages-06896",
            "stages: a graphics pipeline takes no compute shader");
    if ((stage.stage & VK_SHADER_STAGE_ALL_GRAPHICS) != stage.stage) {
      failUnsupported("stage {}", enumName(stage.stage));
    }
    require((seen & stage.stage) == 0, "VkGraphicsPipelineCreateInfo-stage-06897",
            "stages has two {} shaders", shortEnumName(stage.stage));
    seen |= stage.stage;
  }
  const bool control = seen & VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT;
  const bool evaluation = seen & VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT;
  require(seen & VK_SHADER_STAGE_VERTEX_BIT, "VkGraphicsPipelineCreateInfo-stage-02096",
          "stages has no vertex shader");
  require(!control || evaluation, "VkGraphicsPipelineCreateInfo-pStages-00729",
          "stages has a tessellation control shader but no evaluation shader");
  require(!evaluation || control, "VkGraphicsPipelineCreateInfo-pStages-00730",
          "stages has a tessellation evaluation shader but no control shader");
}

const InterfaceVariable* findOutput(const Reflection& shader, uint32_t location,
                                    uint32_t component) {
  for (const InterfaceVariable& output : shader.outputs) {
    if (output.location == location &&
        overlaps(output.component, output.componentCount, component, 1)) {
      return &output;
    }
  }
  return nullptr;
}

// interfaces-iointerfaces-matching. An input that is never read cannot affect the picture.
void checkInterface(const Reflection& producer, const Reflection& consumer) {
  const std::string from = shortEnumName(producer.stage), to = shortEnumName(consumer.stage);
  for (const InterfaceVariable& input : consumer.inputs) {
    for (uint32_t i = 0; input.used && i < input.componentCount; ++i) {
      const InterfaceVariable* output = findOutput(producer, input.location, input.component + i);
      require(output != nullptr && output->patch == input.patch, "RuntimeSpirv-OpEntryPoint-08743",
              "stages: the {} shader reads '{}' at location {}, component {}, where the {} shader "
              "has no matching output",
              to, input.name, input.location, input.component + i, from);
      require(output->type == input.type && output->bits == input.bits,
              "RuntimeSpirv-OpEntryPoint-07754",
              "stages: location {} is {}{} in the {} shader but {}{} in the {} shader",
              input.location, typeName(output->type), output->bits, from, typeName(input.type),
              input.bits, to);
    }
  }
}

void checkTessellationModes(const Reflection& control, const Reflection& evaluation) {
  int domains = 0;
  for (SpvExecutionMode mode :
       {SpvExecutionModeTriangles, SpvExecutionModeQuads, SpvExecutionModeIsolines}) {
    domains += control.findMode(mode) != nullptr || evaluation.findMode(mode) != nullptr;
  }
  require(domains > 0, "VkGraphicsPipelineCreateInfo-pStages-00732",
          "stages: no tessellation shader chooses triangles, quads or isolines");
  require(domains == 1, "VkGraphicsPipelineCreateInfo-pStages-00733",
          "stages: the tessellation shaders choose different domains");
  const ExecutionMode* size = control.findMode(SpvExecutionModeOutputVertices);
  const ExecutionMode* other = evaluation.findMode(SpvExecutionModeOutputVertices);
  require(size != nullptr || other != nullptr, "VkGraphicsPipelineCreateInfo-pStages-00734",
          "stages: no tessellation shader gives the output patch size");
  require(size == nullptr || other == nullptr || size->operands == other->operands,
          "VkGraphicsPipelineCreateInfo-pStages-00735",
          "stages: the tessellation shaders give different output patch sizes");
  const uint32_t vertices = (size != nullptr ? size : other)->operands.at(0);
  require(vertices > 0 && vertices <= limits::patchSize,
          "VkPipelineShaderStageCreateInfo-stage-00713",
          "stages: the output patch size is {}; it must be 1 to {}", vertices, limits::patchSize);
}

void checkDynamicStates(const PipelineState& pipeline) {
  const std::vector<VkDynamicState>& states = pipeline.dynamicStates;
  for (VkDynamicState state : states) {
    if (findDynamicState(state) == nullptr) failUnsupported("{}", enumName(state));
    require(std::count(states.begin(), states.end(), state) == 1,
            "VkPipelineDynamicStateCreateInfo-pDynamicStates-01442", "dynamicStates has {} twice",
            shortEnumName(state));
  }
  require(!pipeline.isDynamic(VK_DYNAMIC_STATE_VIEWPORT) ||
              !pipeline.isDynamic(VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT),
          "VkGraphicsPipelineCreateInfo-pDynamicStates-04132",
          "dynamicStates has both VIEWPORT and VIEWPORT_WITH_COUNT");
  require(!pipeline.isDynamic(VK_DYNAMIC_STATE_SCISSOR) ||
              !pipeline.isDynamic(VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT),
          "VkGraphicsPipelineCreateInfo-pDynamicStates-04133",
          "dynamicStates has both SCISSOR and SCISSOR_WITH_COUNT");
}

}  // namespace

Reflections checkStages(const Scene& scene, const PipelineState& pipeline) {
  if (pipeline.bindPoint == VK_PIPELINE_BIND_POINT_COMPUTE) {
    require(pipeline.stages.size() == 1 && pipeline.find(VK_SHADER_STAGE_COMPUTE_BIT) != nullptr,
            "VkComputePipelineCreateInfo-stage-00701", "stage must be one compute shader");
  } else {
    require(pipeline.parts == allPipelineParts, "VkGraphicsPipelineCreateInfo-flags-08901",
            "its libraries lack {}",
            flagNames<VkGraphicsPipelineLibraryFlagBitsEXT>(allPipelineParts & ~pipeline.parts));
    checkGraphicsStageSet(pipeline);
    checkDynamicStates(pipeline);
  }
  Reflections shaders;
  for (const ShaderStage& stage : pipeline.stages) {
    checkSpecialization(stage);
    shaders.push_back(reflect(scene, stage));
  }
  std::sort(shaders.begin(), shaders.end(),
            [](const auto& a, const auto& b) { return a->stage < b->stage; });
  for (size_t i = 1; i < shaders.size(); ++i) {
    checkInterface(*shaders[i - 1], *shaders[i]);
    if (shaders[i]->stage == VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT) {
      checkTessellationModes(*shaders[i - 1], *shaders[i]);
    }
    if (shaders[i]->stage == VK_SHADER_STAGE_FRAGMENT_BIT &&
        shaders[i - 1]->stage == VK_SHADER_STAGE_GEOMETRY_BIT) {
      require(!shaders[i]->findInput(SpvBuiltInPrimitiveId) ||
                  shaders[i - 1]->findOutput(SpvBuiltInPrimitiveId),
              "VkGraphicsPipelineCreateInfo-pStages-00740",
              "stages: the fragment shader reads PrimitiveId, which the geometry shader does not "
              "write");
    }
  }
  return shaders;
}

}  // namespace refrast::validation
