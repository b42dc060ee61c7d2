#include "refrast/fragment/fragment_interface.h"

#include "refrast/stages/stage_interface.h"

namespace refrast {
namespace {

// Vulkan spec, primsrast-sampleshading. Static use counts, even if the value is never needed.
bool usesSampleInputs(const Reflection& reflection) {
  const auto atSample = [](const InterfaceVariable& input) {
    return input.used && input.at == InterpolationLocation::sample;
  };
  return reflection.findInput(SpvBuiltInSampleId) ||
         reflection.findInput(SpvBuiltInSamplePosition) ||
         std::any_of(reflection.inputs.begin(), reflection.inputs.end(), atSample);
}

void addOutput(FragmentInterface& interface, const ir::Slot& slot, uint32_t index) {
  if (slot.builtIn == SpvBuiltInFragDepth) interface.depth = index;
  if (slot.builtIn == SpvBuiltInSampleMask && slot.component == 0) interface.sampleMask = index;
  if (slot.builtIn != noBuiltIn || slot.location >= limits::colorAttachments) return;
  if (slot.index != 0) {
    if (slot.location == 0) interface.secondSource[slot.component] = index;
    return;
  }
  interface.colors[slot.location][slot.component] = index;
  if (slot.location == 0) interface.floatAlpha = slot.type == ScalarType::floating;
}

}  // namespace

FragmentInterface::FragmentInterface(const ir::Program& program, const VertexLayout& layout)
    : FragmentInterface() {
  const Reflection& reflection = *program.reflection;
  this->program = &program;
  earlyTests = reflection.findMode(SpvExecutionModeEarlyFragmentTests);
  postDepthCoverage = reflection.findMode(SpvExecutionModePostDepthCoverage);
  forcesSampleShading = usesSampleInputs(reflection);
  readsPushConstants = reflection.pushConstantSize != 0;
  readsCoverage = program.interpolatesAt;
  for (const ir::Slot& slot : program.inputs) {
    const bool varies = slot.builtIn == noBuiltIn || slot.builtIn == SpvBuiltInClipDistance ||
                        slot.builtIn == SpvBuiltInCullDistance;
    inputWords.push_back(varies ? vertexWord(layout, slot) : absent);
    readsCoverage |=
        slot.builtIn == SpvBuiltInSampleMask || slot.at == InterpolationLocation::centroid;
    readsPrimitiveId |= slot.builtIn == SpvBuiltInPrimitiveId;
    readsPointCoord |= slot.builtIn == SpvBuiltInPointCoord;
  }
  for (uint32_t i = 0; i < program.outputs.size(); ++i) addOutput(*this, program.outputs[i], i);
  // Vulkan spec, fragops: tests that run early cannot see the shader's depth.
  if (earlyTests) depth = absent;
}

}  // namespace refrast
