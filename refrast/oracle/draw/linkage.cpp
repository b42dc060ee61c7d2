#include "refrast/oracle/draw/linkage.h"

#include "refrast/oracle/base/keys.h"
#include "refrast/oracle/draw/invariant_key.h"

namespace refrast::oracle {
namespace {

template <class Predicate>
Output findOutput(std::span<const ir::Slot> outputs, Predicate matches) {
  const auto found = std::find_if(outputs.begin(), outputs.end(), matches);
  return found == outputs.end() ? unwritten : static_cast<Output>(found - outputs.begin());
}

std::vector<Output> findArray(std::span<const ir::Slot> outputs, SpvBuiltIn builtIn) {
  std::vector<Output> all;
  for (size_t i = 0; i < outputs.size(); ++i) {
    if (outputs[i].builtIn == builtIn) all.push_back(static_cast<Output>(i));
  }
  return all;
}

Linkage::ColorOutputs findColor(std::span<const ir::Slot> outputs, uint32_t location,
                                uint32_t index) {
  Linkage::ColorOutputs color;
  for (uint32_t c = 0; c < 4; ++c) {
    color[c] = findOutput(outputs, [&](const ir::Slot& slot) {
      return slot.builtIn == noBuiltIn && slot.location == location && slot.index == index &&
             slot.component == c;
    });
  }
  return color;
}

// Vulkan spec, primsrast-sampleshading.
bool hasSampleInput(const ir::Program& program) {
  return std::any_of(program.inputs.begin(), program.inputs.end(),
                     [](const ir::Slot& slot) { return slot.at == InterpolationLocation::sample; });
}

std::vector<bool> findNarrowInputs(const ir::Program& program) {
  std::vector<bool> narrow(program.inputs.size());
  for (const ir::Instruction& in : program.code) {
    const bool reads = in.op == ir::Op::input || (in.op >= ir::Op::interpolateAtCentroid &&
                                                  in.op <= ir::Op::interpolateAtOffset);
    if (reads && in.flags & (ir::relaxedPrecision | ir::halfPrecision)) narrow[in.index] = true;
  }
  return narrow;
}

}  // namespace

Output findBuiltIn(std::span<const ir::Slot> outputs, SpvBuiltIn builtIn, uint32_t component) {
  return findOutput(outputs, [&](const ir::Slot& slot) {
    return slot.builtIn == builtIn && slot.component == component;
  });
}

Output findSource(std::span<const ir::Slot> outputs, const ir::Slot& input, uint32_t vertex) {
  return findOutput(outputs, [&](const ir::Slot& slot) {
    return slot.builtIn == input.builtIn && slot.component == input.component &&
           (input.builtIn != noBuiltIn ||
            (slot.location == input.location && slot.patch == input.patch)) &&
           (!slot.perVertex || slot.vertex == vertex);
  });
}

Linkage::Linkage(ShaderCache& shaders, const PipelineState& pipeline) {
  const auto stage = [&](VkShaderStageFlagBits bit) {
    const ShaderStage* found = pipeline.find(bit);
    return found ? &shaders.shader(*found) : nullptr;
  };
  vertex = stage(VK_SHADER_STAGE_VERTEX_BIT);
  control = stage(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT);
  evaluation = stage(VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT);
  geometry = stage(VK_SHADER_STAGE_GEOMETRY_BIT);
  fragment = stage(VK_SHADER_STAGE_FRAGMENT_BIT);

  last = &programOf(geometry ? *geometry : evaluation ? *evaluation : *vertex);
  for (uint32_t c = 0; c < 4; ++c) position[c] = findBuiltIn(last->outputs, SpvBuiltInPosition, c);
  positionKey = reinterpret_cast<uintptr_t>(last);
  if (const std::optional<uint64_t> key = geometry ? std::nullopt : invariantKey(*last, position)) {
    positionKey = *key;
    // What these give the evaluation shader need not be invariant.
    for (const IntervalShader* earlier : {vertex, control}) {
      if (evaluation)
        positionKey =
            mixKey(positionKey, uint64_t{reinterpret_cast<uintptr_t>(&programOf(*earlier))});
    }
  }
  pointSize = findBuiltIn(last->outputs, SpvBuiltInPointSize);
  layer = findBuiltIn(last->outputs, SpvBuiltInLayer);
  viewportIndex = findBuiltIn(last->outputs, SpvBuiltInViewportIndex);
  clipDistances = findArray(last->outputs, SpvBuiltInClipDistance);
  cullDistances = findArray(last->outputs, SpvBuiltInCullDistance);

  static const ir::Program noProgram;
  fragmentProgram = fragment ? &programOf(*fragment) : &noProgram;
  for (const ir::Slot& input : fragmentProgram->inputs) {
    inputSources.push_back(findSource(last->outputs, input));
  }
  const std::vector<ir::Slot>& outputs = fragmentProgram->outputs;
  for (uint32_t i = 0; i < colors.size(); ++i) colors[i] = findColor(outputs, i, 0);
  secondColor = findColor(outputs, 0, 1);
  fragDepth = findBuiltIn(outputs, SpvBuiltInFragDepth);
  sampleMask = findBuiltIn(outputs, SpvBuiltInSampleMask);
  if (!fragment) return;
  narrowInputs = findNarrowInputs(*fragmentProgram);
  const auto has = [&](SpvExecutionMode mode) {
    return fragmentProgram->reflection->findMode(mode) != nullptr;
  };
  neverLessDepth = has(SpvExecutionModeDepthGreater) || has(SpvExecutionModeDepthUnchanged);
  neverGreaterDepth = has(SpvExecutionModeDepthLess) || has(SpvExecutionModeDepthUnchanged);
  earlyTests = has(SpvExecutionModeEarlyFragmentTests);
  if (earlyTests) fragDepth = unwritten;
  readsFragCoord = fragmentProgram->reflection->findInput(SpvBuiltInFragCoord) != nullptr;
  shadesEachSample = fragmentProgram->reflection->findInput(SpvBuiltInSampleId) ||
                     fragmentProgram->reflection->findInput(SpvBuiltInSamplePosition);
  interpolatesAtSamples = hasSampleInput(*fragmentProgram);
}

}  // namespace refrast::oracle
