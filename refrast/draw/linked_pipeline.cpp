#include "refrast/draw/linked_pipeline.h"

#include "refrast/base/float_mode.h"
#include "refrast/stages/stage_interface.h"

namespace refrast {
namespace {

constexpr uint32_t absent = VertexLayout::absent;

constexpr std::array<VkShaderStageFlagBits, stageCount> stageBits = {
    VK_SHADER_STAGE_VERTEX_BIT, VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT,
    VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, VK_SHADER_STAGE_GEOMETRY_BIT,
    VK_SHADER_STAGE_FRAGMENT_BIT};

VertexLayout padded(VertexLayout layout) {
  layout.words = (layout.words + 3) / 4 * 4;
  return layout;
}

// The varyings that the fragment shader reads, in its order, and then the built-ins.
VertexLayout layoutForRaster(const VertexLayout& written, std::span<const ir::Slot> inputs) {
  VertexLayout layout;
  layout.components.assign(written.components.size(), absent);
  for (const ir::Slot& slot : inputs) {
    if (slot.builtIn != noBuiltIn || vertexWord(written, slot) == absent) continue;
    layout.components[4 * slot.location + slot.component] = layout.words++;
  }
  const auto keep = [&](uint32_t VertexLayout::*member, uint32_t count) {
    if (written.*member == absent) return;
    layout.*member = layout.words;
    layout.words += count;
  };
  keep(&VertexLayout::pointSize, 1);
  keep(&VertexLayout::layer, 1);
  keep(&VertexLayout::viewportIndex, 1);
  keep(&VertexLayout::primitiveId, 1);
  keep(&VertexLayout::clipDistance, layout.clipDistances = written.clipDistances);
  keep(&VertexLayout::cullDistance, layout.cullDistances = written.cullDistances);
  return padded(layout);
}

std::vector<Interpolation> modesOf(const VertexLayout& layout, std::span<const ir::Slot> inputs) {
  std::vector<Interpolation> modes(layout.words, Interpolation::perspective);
  for (const ir::Slot& slot : inputs) {
    const uint32_t word = vertexWord(layout, slot);
    if (word == absent) continue;
    modes[word] = slot.type == ScalarType::floating ? slot.interpolation : Interpolation::flat;
  }
  return modes;
}

}  // namespace

LinkedPipeline::LinkedPipeline(const Scene& scene, const PipelineState& pipeline,
                               const ShaderCompiler& compiler) {
  const DefaultFloatMode floats;
  if (pipeline.bindPoint == VK_PIPELINE_BIND_POINT_COMPUTE) {
    compute = compiler(scene, pipeline.stages.at(0));
    return;
  }
  const ir::Program* last = nullptr;
  for (int stage = 0; stage < stageCount; ++stage) {
    const ShaderStage* shader = pipeline.find(stageBits[stage]);
    if (!shader) continue;
    executables[stage] = compiler(scene, *shader);
    const ir::Program& program = programOf(*executables[stage]);
    hasSideEffects |= program.sideEffects;
    readsInputAttachments |= program.readsInputAttachments;
    if (stage != fragmentStage) last = &program;
  }
  const ir::Program& vertex = programOf(*executables[vertexStage]);
  if (executables[evaluationStage] || executables[geometryStage]) {
    emitted = emittedClass(scene, pipeline, pipeline.graphics);
  }

  const ir::Program* shading =
      executables[fragmentStage] ? &programOf(*executables[fragmentStage]) : nullptr;
  const std::span<const ir::Slot> inputs = shading ? shading->inputs : std::span<const ir::Slot>();
  rasterLayout = layoutForRaster(outputLayout(*last), inputs);
  rasterModes = modesOf(rasterLayout, inputs);
  if (shading) fragment = FragmentInterface(*shading, rasterLayout);

  vertexLayout = emitted ? padded(outputLayout(vertex)) : rasterLayout;
  vertexOutputs.assign(vertexLayout.words, absent);
  for (uint32_t i = 0; i < vertex.outputs.size(); ++i) {
    const uint32_t word = vertexWord(vertexLayout, vertex.outputs[i]);
    if (word != absent) vertexOutputs[word] = i;
  }
}

LinkedPipelines linkPipelines(const Scene& scene, const ShaderCompiler& compiler,
                              const std::vector<bool>& skipped) {
  LinkedPipelines linked(scene.pipelines.size());
  for (const Pass& pass : scene.passes) {
    for (const Command& command : pass.commands) {
      const auto* bind = command.as<cmd::BindPipeline>();
      if (!bind || linked[bind->pipeline]) continue;
      if (bind->pipeline < skipped.size() && skipped[bind->pipeline]) continue;
      const Pipeline& pipeline = scene.pipelines[bind->pipeline];
      try {
        linked[bind->pipeline] =
            std::make_shared<const LinkedPipeline>(scene, *pipeline.state, compiler);
      } catch (const Error& error) {
        throw error.at(scene.path, pipeline.line);
      }
    }
  }
  return linked;
}

}  // namespace refrast
